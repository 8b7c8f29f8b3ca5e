//===- ExpandDivision.cpp - Divide by a constant with shifts and adds -----===//
//
// PISA cannot multiply, so the usual magic number is no help. The dividend is
// shifted by each digit of 1/d instead, which underestimates the quotient by a
// little, and the small remainder then says by how much:
//
//     n / 10   =>   q = (n - (n >> 2) + (n >> 4) - ...) >> 3
//                   q + ((n - 10 * q) * 13 >> 7)
//
// One expression replaces another of equal value, so direction does not matter.
//
//===----------------------------------------------------------------------===//

#include "Target/SignedDigits.h"
#include "rpl/IR/Builder.h"
#include "rpl/PISA/Passes.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

/// \p Rest / \p Divisor, for a \p Rest from 0 to just under \p Bound times it.
static Value *divideSmall(IRBuilderBase &B, Value *Rest, uint32_t Divisor,
                          uint32_t Bound) {
  constexpr uint32_t MostComparisons = 2;
  if (Bound - 1 <= MostComparisons) {
    Value *Sum = B.getInt32(0);
    for (uint32_t Multiple = 1; Multiple < Bound; ++Multiple)
      Sum = B.CreateAdd(
          Sum, B.CreateZExt(
                   B.CreateICmpSGT(Rest, B.getInt32(Multiple * Divisor - 1)),
                   B.getInt32Ty()));
    return Sum;
  }
  // Exact once the rounding error, times the largest Rest, is below one unit.
  for (unsigned Shift = 0;; ++Shift) {
    uint32_t Factor = divideCeil(1U << Shift, Divisor);
    if ((Factor * Divisor - (1U << Shift)) * Bound * Divisor < 1U << Shift)
      return B.CreateAShr(B.CreateMul(Rest, B.getInt32(Factor)), Shift);
  }
}

static Value *divideNonNegative(IRBuilderBase &B, Value *N, uint32_t Divisor) {
  unsigned Scale = Log2_32(Divisor);
  auto Digits = signedDigits((uint64_t(1) << (31 + Scale)) / Divisor);
  // Each shift is off by less than one. Allowing for those that are subtracted
  // keeps the estimate from ever being too large.
  Value *Sum =
      B.getInt32(-count_if(Digits, [](SignedDigit D) { return D.Negative; }));
  for (auto [Shift, Negative] : Digits) {
    Value *Part = B.CreateAShr(N, 31 - Shift);
    Sum = Negative ? B.CreateSub(Sum, Part) : B.CreateAdd(Sum, Part);
  }
  Value *Estimate = B.CreateAShr(Sum, Scale);
  Value *Rest = B.CreateSub(N, B.CreateMul(Estimate, B.getInt32(Divisor)));
  uint32_t Bound = ((Digits.size() + 1) >> Scale) + 2;
  return B.CreateAdd(Estimate, divideSmall(B, Rest, Divisor, Bound));
}

static Value *expand(CallInst &Call, int32_t Divisor) {
  IRBuilder<InstSimplifyFolder> B(Call.getContext(),
                                  InstSimplifyFolder(Call.getDataLayout()));
  B.SetInsertPoint(&Call);
  Value *N = Call.getArgOperand(0);
  uint32_t Magnitude = std::abs(Divisor);
  bool NonNegative = isKnownNonNegative(N, Call.getDataLayout());
  auto SignOf = [&](Value *V) {
    return NonNegative ? B.getInt32(0) : B.CreateAShr(V, 31);
  };

  // Truncating is rounding down, once a negative dividend is biased.
  Value *Bias = B.CreateAnd(SignOf(N), Magnitude - 1);
  Value *Biased = B.CreateAdd(N, Bias), *Quotient;
  bool WantsQuotient = classify(&Call) == Op::Div;
  if (!isPowerOf2_32(Magnitude)) {
    Value *Sign = SignOf(Biased);
    Quotient = B.CreateXor(
        divideNonNegative(B, B.CreateXor(Biased, Sign), Magnitude), Sign);
  } else if (WantsQuotient) {
    Quotient = B.CreateAShr(Biased, Log2_32(Magnitude));
  } else {
    return B.CreateSub(B.CreateAnd(Biased, Magnitude - 1), Bias);
  }
  if (WantsQuotient)
    return Divisor < 0 ? B.CreateNeg(Quotient) : Quotient;
  return B.CreateSub(N, B.CreateMul(Quotient, B.getInt32(Magnitude)));
}

PreservedAnalyses ExpandDivisionPass::run(Module &M, ModuleAnalysisManager &) {
  // Above this the remainder could overflow, and the routine needs few turns.
  constexpr int64_t LargestDivisor = 1 << 28;
  if (!usesAny(M, {Op::Div, Op::Rem}))
    return PreservedAnalyses::all();
  bool Changed = false;
  for (Function &F : M) {
    for (Instruction &I : make_early_inc_range(instructions(F))) {
      Op Kind = classify(&I);
      auto *Divisor = Kind == Op::Div || Kind == Op::Rem
                          ? dyn_cast<ConstantInt>(I.getOperand(1))
                          : nullptr;
      if (!Divisor || Divisor->isZero() ||
          std::abs(Divisor->getSExtValue()) > LargestDivisor)
        continue;
      I.replaceAllUsesWith(expand(cast<CallInst>(I), Divisor->getSExtValue()));
      Changed = true;
    }
    eraseDeadExpressions(F);
  }
  return preservedUnless(Changed);
}
