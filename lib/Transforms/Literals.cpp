//===- Literals.cpp - A condition as a conjunction of tests ---------------===//

#include "Literals.h"
#include "llvm/IR/ConstantRange.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

/// Comparing the literals of two conditions takes the square of their number.
constexpr unsigned DeepestSplit = 8;

/// Whether \p V is 0 or 1. ROOPL++ computes `a < b & c` on words.
static bool isTruthValue(Value *V, unsigned Depth) {
  Value *A, *B;
  if (V->getType()->isIntegerTy(1) || isa<ZExtInst>(V))
    return true;
  return Depth < DeepestSplit &&
         match(V, m_CombineOr(m_And(m_Value(A), m_Value(B)),
                              m_Or(m_Value(A), m_Value(B)))) &&
         isTruthValue(A, Depth + 1) && isTruthValue(B, Depth + 1);
}

/// Returns false, and may have added some, if \p V is a word that is no
/// conjunction.
static bool split(Value *V, bool Holds, unsigned Depth,
                  SmallVectorImpl<Literal> &Literals) {
  Value *A, *B;
  ICmpInst::Predicate Predicate;
  bool IsBit = V->getType()->isIntegerTy(1);
  size_t Before = Literals.size();
  auto Descend = [&](Value *Part, bool PartHolds) {
    return Depth < DeepestSplit && split(Part, PartHolds, Depth + 1, Literals);
  };
  bool WasSplit = false;
  if (match(V, m_ZExt(m_Value(A))))
    WasSplit = Descend(A, Holds);
  else if (IsBit && match(V, m_Not(m_Value(A))))
    WasSplit = Descend(A, !Holds);
  else if (match(V, m_ICmp(Predicate, m_Value(A), m_Zero())) &&
           ICmpInst::isEquality(Predicate) && isTruthValue(A, Depth))
    WasSplit = Descend(A, Holds == (Predicate == CmpInst::ICMP_NE));
  else if (Holds ? match(V, m_And(m_Value(A), m_Value(B)))
                 : match(V, m_Or(m_Value(A), m_Value(B))))
    WasSplit = Descend(A, Holds) && Descend(B, Holds);
  if (WasSplit || !IsBit)
    return WasSplit;
  Literals.truncate(Before);
  Literals.push_back({V, Holds});
  return true;
}

SmallVector<Literal, 2> rpl::literalsOf(const CallInst &Control, bool Holds) {
  SmallVector<Literal, 2> Literals;
  split(conditionOf(Control), Holds, 0, Literals);
  return Literals;
}

static CmpInst::Predicate predicateOf(const ICmpInst &Compare, bool Holds) {
  return Holds ? Compare.getPredicate() : Compare.getInversePredicate();
}

bool Literal::implies(Literal Other) const {
  auto *Own = dyn_cast<ICmpInst>(Test),
       *Theirs = dyn_cast<ICmpInst>(Other.Test);
  if (!Own || !Theirs)
    return Holds == Other.Holds && sameExpression(Test, Other.Test);
  CmpInst::Predicate Known = predicateOf(*Own, Holds);
  CmpInst::Predicate Wanted = predicateOf(*Theirs, Other.Holds);
  Value *Left = Theirs->getOperand(0), *Right = Theirs->getOperand(1);
  if (!sameExpression(Own->getOperand(0), Left)) {
    std::swap(Left, Right);
    Wanted = CmpInst::getSwappedPredicate(Wanted);
  }
  if (!sameExpression(Own->getOperand(0), Left))
    return false;
  const APInt *OwnBound, *TheirBound;
  if (match(Own->getOperand(1), m_APInt(OwnBound)) &&
      match(Right, m_APInt(TheirBound)))
    return ConstantRange::makeExactICmpRegion(Known, *OwnBound)
        .icmp(Wanted, *TheirBound);
  return sameExpression(Own->getOperand(1), Right) &&
         CmpInst::isImpliedTrueByMatchingCmp(Known, Wanted);
}

Value *Literal::cellThatIs(bool Nil) const {
  Value *Cell;
  ICmpInst::Predicate Predicate;
  if (!match(Test, m_c_ICmp(Predicate, m_Load(m_Value(Cell)), m_Zero())) ||
      !ICmpInst::isEquality(Predicate))
    return nullptr;
  return (Holds == (Predicate == CmpInst::ICMP_EQ)) == Nil ? Cell : nullptr;
}
