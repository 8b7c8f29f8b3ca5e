//===- FloorDivision.h - Rounding down by a constant divisor ----*- C++ -*-===//

#ifndef RPL_PISA_LOWER_FLOORDIVISION_H
#define RPL_PISA_LOWER_FLOORDIVISION_H

#include "OperandRange.h"
#include "Target/SignedDigits.h"
#include "llvm/IR/IRBuilder.h"

namespace rpl {

/// A way to divide the numbers of some range by a constant, rounding down.
class FloorDivision {
public:
  /// The shortest way that is found. \p Divisor is not a power of two.
  static FloorDivision find(Interval Dividend, int64_t Divisor);

  /// Roughly, the instructions that compute the quotient.
  unsigned length() const;
  Value *quotient(IRBuilderBase &B, Value *Dividend) const;
  /// From 0 to one less than the divisor.
  Value *remainder(IRBuilderBase &B, Value *Dividend) const;

  /// Nearly the quotient: the sum of the dividend's right shifts by Digits,
  /// which each of Stages then adds to its own right shift, plus Offset, and
  /// shifted right by Scale. It is zero if there are no digits.
  struct Estimate {
    SmallVector<SignedDigit, 16> Digits, Stages;
    int64_t Offset = 0;
    unsigned Scale = 0;
  };
  /// The exact quotient of what the estimate leaves, which is from First to
  /// Last. It is `(rest * Factor + Offset >> Shift) + First`, or without a
  /// factor is found by comparing.
  struct Correction {
    int64_t First, Last;
    int64_t Factor = 0, Offset = 0;
    unsigned Shift = 0;
  };

private:
  FloorDivision(int64_t Divisor, Estimate Rough, Correction Fine)
      : Divisor(Divisor), Rough(std::move(Rough)), Fine(Fine) {}
  Value *estimate(IRBuilderBase &B, Value *Dividend) const;
  Value *correction(IRBuilderBase &B, Value *Rest, int64_t Times) const;

  int64_t Divisor;
  Estimate Rough;
  Correction Fine;
};

} // namespace rpl

#endif
