//===- OperandRange.cpp - The values that an operand can have -------------===//
//
// LLVM's computeConstantRange looks at one instruction, and neither it nor
// computeKnownBits knows rpl.div and rpl.rem, so this walks the expression.
//
//===----------------------------------------------------------------------===//

#include "OperandRange.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/ConstantRange.h"
#include "llvm/IR/Operator.h"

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

/// Whether \p V reads a variable that only counts, up to a limit that ends a
/// loop.
static bool countsTurns(const Value *V) {
  constexpr unsigned MostUses = 256; // Bounds the work for each product.
  auto *Load = dyn_cast<LoadInst>(V);
  if (!Load || !isa<AllocaInst>(Load->getPointerOperand()) ||
      Load->getPointerOperand()->hasNUsesOrMore(MostUses))
    return false;
  auto EndsLoop = [](const User *Compare) {
    return isa<ICmpInst>(Compare) &&
           any_of(Compare->users(),
                  [](const User *U) { return classify(U) == Op::Until; });
  };
  bool HasLimit = false;
  for (const User *U : Load->getPointerOperand()->users())
    if (isa<LoadInst>(U))
      HasLimit |= any_of(U->users(), EndsLoop);
    else if (!is_contained({Op::Local, Op::Delocal, Op::Add, Op::Sub},
                           classify(U)))
      return false;
  return HasLimit;
}

/// Whether the product is added to what \p Factor may read next time, as in
/// `h[k + 1] += x * h[k] + c`.
static bool feedsItself(const Use &Factor, Effects &E) {
  constexpr unsigned LongestSum = 4; // Bounds the work for each product.
  User *Sum = Factor.getUser();
  for (unsigned Terms = 0; Terms < LongestSum && Sum->hasOneUse(); ++Terms) {
    Sum = Sum->user_back();
    if (is_contained({Op::Add, Op::Sub}, classify(Sum))) {
      Footprint Update;
      PlaceSet Inputs;
      E.addActions(cast<CallInst>(*Sum), Update);
      E.addReads(Factor, Inputs);
      return Update.Writes.overlaps(Inputs);
    }
    if (!isa<AddOperator, SubOperator>(Sum))
      break;
  }
  return false;
}

unsigned rpl::expectedBits(const Use &Factor, Interval Range, Effects &E) {
  // Few loops turn more than a thousand times. Two factors that are each more
  // than half a word would overflow.
  constexpr unsigned CounterBits = 10, UnknownBits = 16, WordBits = 32;
  return std::min(Range.bits(), countsTurns(Factor)      ? CounterBits
                                : feedsItself(Factor, E) ? WordBits
                                                         : UnknownBits);
}
