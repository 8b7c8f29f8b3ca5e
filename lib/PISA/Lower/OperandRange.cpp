//===- OperandRange.cpp - The values that an operand can have -------------===//
//
// LLVM's computeConstantRange looks at one instruction, and neither it nor
// computeKnownBits knows rpl.div and rpl.rem, so this walks the expression.
//
//===----------------------------------------------------------------------===//

#include "OperandRange.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/ConstantRange.h"

using namespace rpl;

static ConstantRange rangeOf(const Value *V, unsigned Depth) {
  ConstantRange Own = computeConstantRange(V, /*ForSigned=*/true);
  auto *I = dyn_cast<Instruction>(V);
  if (!I || Depth == MaxAnalysisRecursionDepth)
    return Own;
  auto Operand = [&](unsigned N) {
    return rangeOf(I->getOperand(N), Depth + 1);
  };
  if (isa<ZExtInst, SExtInst>(I))
    return Operand(0).castOp(cast<CastInst>(I)->getOpcode(), Own.getBitWidth());
  if (auto *Binary = dyn_cast<BinaryOperator>(I))
    return Own.intersectWith(
        Operand(0).binaryOp(Binary->getOpcode(), Operand(1)),
        ConstantRange::Signed);
  Op Kind = classify(I);
  if (Kind != Op::Div && Kind != Op::Rem)
    return Own;
  ConstantRange Dividend = Operand(0), Divisor = Operand(1);
  // LLVM leaves out the one quotient that overflows, but ours wraps.
  if (Kind == Op::Div && Dividend.getSignedMin().isMinSignedValue() &&
      Divisor.contains(APInt::getAllOnes(Own.getBitWidth())))
    return Own;
  ConstantRange Result =
      Kind == Op::Div ? Dividend.sdiv(Divisor) : Dividend.srem(Divisor);
  // Behind a false `&&` the divisor may be zero, and the routine gives zero.
  APInt Zero = APInt::getZero(Own.getBitWidth());
  return Divisor.contains(Zero) ? Result.unionWith(Zero, ConstantRange::Signed)
                                : Result;
}

Interval rpl::operandRange(const Value *V, const DataLayout &Layout) {
  ConstantRange Range = rangeOf(V, 0);
  if (KnownBits Bits = computeKnownBits(V, Layout); !Bits.hasConflict())
    Range = Range.intersectWith(
        ConstantRange::fromKnownBits(Bits, /*IsSigned=*/true),
        ConstantRange::Signed);
  // An invalid expression, such as a shift by too much, still has some value.
  if (Range.isEmptySet())
    return {INT32_MIN, INT32_MAX};
  return {Range.getSignedMin().getSExtValue(),
          Range.getSignedMax().getSExtValue()};
}
