//===- Conditions.cpp - Tests as branches ---------------------------------===//
//
// A branch compares two registers for equality, or one with zero; only `a < b`
// needs a flag. A conjunction or disjunction of such tests, written with && or
// with &, becomes a net of branches and needs none either. The right side is
// evaluated regardless, so fusing changes which paths exist but no value.
//
//===----------------------------------------------------------------------===//

#include "TermTable.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;
using namespace llvm::PISA;

unsigned rpl::countTests(Value *V, unsigned Limit) {
  Value *A, *B;
  ICmpInst::Predicate Predicate;
  if (!Limit)
    return 1;
  if (match(V, m_ZExt(m_Value(A))) ||
      (V->getType()->isIntegerTy(1) && match(V, m_Not(m_Value(A)))))
    return countTests(A, Limit);
  if (match(V, m_ICmp(Predicate, m_Value(A), m_Zero())) &&
      ICmpInst::isEquality(Predicate))
    return std::max(countTests(A, Limit), 1U);
  if (!match(V, m_And(m_Value(A), m_Value(B))) &&
      !match(V, m_Or(m_Value(A), m_Value(B))))
    return V->getType()->isIntegerTy(1);
  unsigned Left = countTests(A, Limit - 1);
  if (!Left || Left > Limit)
    return Left;
  unsigned Right = countTests(B, Limit - Left);
  return Right ? Left + Right : 0;
}

const Condition *TermTable::atom(unsigned Branch, Term *A, Term *B,
                                 bool Negated) {
  // One order, so that ThreadBranches knows a test when it sees it again.
  if ((Branch == BEQ || Branch == BNE) && A->Reg.id() < B->Reg.id())
    std::swap(A, B);
  return &P.Conditions.emplace_back(
      Condition{Condition::Atom, Negated ? getOpposite(Branch) : Branch, A, B});
}

// The net for `a && b` tests `a` twice: to part the paths, and to join the two
// on which it is false. So `(a && b) && c` becomes `a && (b && c)`.
const Condition *TermTable::combine(Condition::KindType Kind,
                                    const Condition *First,
                                    const Condition *Second) {
  if (First->Kind == Kind)
    return combine(Kind, First->First, combine(Kind, First->Second, Second));
  if (First->Kind != Condition::Atom && Second->Kind == Condition::Atom)
    std::swap(First, Second);
  return &P.Conditions.emplace_back(
      Condition{Kind, 0, nullptr, nullptr, First, Second});
}

const Condition *TermTable::comparison(ICmpInst &Compare, bool Negated) {
  Value *Left = Compare.getOperand(0), *Right = Compare.getOperand(1);
  CmpInst::Predicate Predicate = Compare.getPredicate();
  if (Compare.isEquality())
    return atom(Predicate == CmpInst::ICMP_EQ ? BEQ : BNE, valueOf(Left),
                valueOf(Right), Negated);

  if (CmpInst::isNonStrictPredicate(Predicate)) {
    Predicate = CmpInst::getInversePredicate(Predicate);
    Negated = !Negated;
  }
  if (ICmpInst::isGT(Predicate))
    std::swap(Left, Right);
  if (Compare.isSigned()) {
    if (match(Right, m_Zero()) || match(Right, m_One()))
      return atom(match(Right, m_One()) ? BLEZ : BLTZ, valueOf(Left), ZeroTerm,
                  Negated);
    if (match(Left, m_Zero()) || match(Left, m_AllOnes()))
      return atom(match(Left, m_Zero()) ? BGTZ : BGEZ, valueOf(Right), ZeroTerm,
                  Negated);
  }
  return atom(BNE, less(valueOf(Left), valueOf(Right), Compare.isSigned()),
              ZeroTerm, Negated);
}

const Condition *TermTable::conditionOf(Value *V, bool Negated,
                                        unsigned MaxAtoms) {
  Value *A, *B;
  ICmpInst::Predicate Predicate;
  if (match(V, m_ZExt(m_Value(A))))
    return conditionOf(A, Negated, MaxAtoms);
  if (V->getType()->isIntegerTy(1) && match(V, m_Not(m_Value(A))))
    return conditionOf(A, !Negated, MaxAtoms);
  if (match(V, m_ICmp(Predicate, m_Value(A), m_Zero())) &&
      ICmpInst::isEquality(Predicate))
    return conditionOf(A, Negated != (Predicate == CmpInst::ICMP_EQ), MaxAtoms);
  if (auto *Compare = dyn_cast<ICmpInst>(V);
      Compare && !Compare->getOperand(0)->getType()->isIntegerTy(1))
    return comparison(*Compare, Negated);

  bool IsAnd = match(V, m_And(m_Value(A), m_Value(B)));
  if (IsAnd || match(V, m_Or(m_Value(A), m_Value(B))))
    if (unsigned Atoms = countTests(V, MaxAtoms); Atoms && Atoms <= MaxAtoms) {
      const Condition *First = conditionOf(A, Negated, MaxAtoms);
      return combine(IsAnd != Negated ? Condition::Both : Condition::Either,
                     First, conditionOf(B, Negated, MaxAtoms));
    }
  return atom(BNE, valueOf(V), ZeroTerm, Negated);
}
