//===- CheapenChecks.cpp - Put checks in the form that a branch tests -----===//
//
// A branch tests for equality or for a sign in one step. Any other claim must
// be computed into a register and uncomputed, and an unsigned comparison takes
// three such values. So a claim is taken apart:
//
//     check a && b         =>   check a   check b
//     check a || b         =>   if !a then check b fi !a
//     check i <u length    =>   check i >= 0   check i < length
//     check i <u 16        =>   check i & -16 = 0
//
// Each piece has the message of the whole, and may be proved by itself.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Facts.h"
#include "rpl/IR/Checks.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

static Remarks Said("cheapen", "checks taken apart");

namespace {
class Cheapener : public Cloner {
public:
  Cheapener(Builder &B, const Facts &Known) : Cloner(B), Known(Known) {}

private:
  void cloneNode(const Node &N) override;
  void require(CallInst &Check, Value *Claim, bool Wanted, unsigned Depth);
  void requireInBounds(CallInst &Check, Value *Index, Value *Length);
  void write(CallInst &Check, function_ref<Value *()> Claim);

  const Facts &Known;
};
} // namespace

static bool isBoundsTest(Value *Claim, const Facts &Known) {
  auto *Compare = dyn_cast<ICmpInst>(Claim);
  if (!Compare || Compare->getPredicate() != CmpInst::ICMP_ULT)
    return false;
  return Known.rangeOf(Compare->getOperand(1)).isAllNonNegative();
}

/// Whether any rule applies. Each piece reads anew what the whole has read, so
/// a large claim, whose parts may be shared, is left alone.
static bool isDivisible(CallInst &Check, const Facts &Known) {
  constexpr unsigned Largest = 64;
  Value *Claim = Check.getArgOperand(0);
  if (Value * Negated; match(Claim, m_Not(m_Value(Negated))))
    Claim = Negated;
  if (!match(Claim, m_And(m_Value(), m_Value())) &&
      !match(Claim, m_Or(m_Value(), m_Value())) && !isBoundsTest(Claim, Known))
    return false;
  unsigned Size = 0;
  walkExpression(Claim, [&](Instruction &) { ++Size; });
  return Size <= Largest;
}

void Cheapener::write(CallInst &Check, function_ref<Value *()> Claim) {
  begin(Check);
  cloneCheck(Check, Claim());
}

void Cheapener::requireInBounds(CallInst &Check, Value *Index, Value *Length) {
  ConstantRange OfIndex = Known.rangeOf(Index);
  bool MayBeAbove = !OfIndex.icmp(CmpInst::ICMP_SLT, Known.rangeOf(Length));
  if (const APInt * Fixed; MayBeAbove && match(Length, m_Power2(Fixed)))
    return write(Check, [&] {
      return B.CreateIsNull(B.CreateAnd(clone(Index), -*Fixed));
    });
  if (!OfIndex.isAllNonNegative())
    write(Check, [&] { return B.CreateIsNotNeg(clone(Index)); });
  // An index that can be at most the length is too large only if it is that.
  bool IsAtMost = OfIndex.icmp(CmpInst::ICMP_SLE, Known.rangeOf(Length));
  if (MayBeAbove)
    write(Check, [&] {
      Value *Copy = clone(Index);
      return B.CreateICmp(IsAtMost ? CmpInst::ICMP_NE : CmpInst::ICMP_SLT, Copy,
                          clone(Length));
    });
}

/// Writes checks that \p Claim, a part of that of \p Check, is as wanted.
void Cheapener::require(CallInst &Check, Value *Claim, bool Wanted,
                        unsigned Depth) {
  auto Is = [&](Value *Part, bool Truth) {
    return Truth ? clone(Part) : B.CreateNot(clone(Part));
  };
  Value *Left, *Right;
  if (match(Claim, m_Not(m_Value(Left))))
    return require(Check, Left, !Wanted, Depth);
  if (Wanted && isBoundsTest(Claim, Known))
    return requireInBounds(Check, cast<User>(Claim)->getOperand(0),
                           cast<User>(Claim)->getOperand(1));
  bool IsAnd = match(Claim, m_And(m_Value(Left), m_Value(Right)));
  if (!Depth || (!IsAnd && !match(Claim, m_Or(m_Value(Left), m_Value(Right)))))
    return write(Check, [&] { return Is(Claim, Wanted); });

  if (IsAnd == Wanted) {
    require(Check, Left, Wanted, Depth - 1);
    return require(Check, Right, Wanted, Depth - 1);
  }
  auto RightDecides = [&] {
    begin(Check);
    return Is(Left, !Wanted);
  };
  B.conditional(
      RightDecides, [&] { require(Check, Right, Wanted, Depth - 1); }, [] {},
      RightDecides);
}

void Cheapener::cloneNode(const Node &N) {
  constexpr unsigned Deepest = 4;
  if (N.Kind != Op::Check || !isDivisible(*N.Open, Known))
    return Cloner::cloneNode(N);
  Said.passed(*N.Open,
              "a check is taken apart into tests that are one branch each");
  require(*N.Open, N.Open->getArgOperand(0), true, Deepest);
}

PreservedAnalyses CheapenChecksPass::run(Module &M,
                                         ModuleAnalysisManager &Analyses) {
  if (!isCheckedProgram(M) || !usesAny(M, Op::Check))
    return PreservedAnalyses::all();
  const Facts &Known = Analyses.getResult<FactsAnalysis>(M);
  SmallSetVector<Function *, 16> Wanted;
  for (CallInst *Check : checksOf(M))
    if (isDivisible(*Check, Known))
      Wanted.insert(Check->getFunction());
  for (Function *F : Wanted) {
    Builder B(*F);
    Cheapener(B, Known).cloneFunction(*F);
  }
  return preservedUnless(!Wanted.empty());
}
