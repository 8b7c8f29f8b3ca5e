//===- OperandRange.h - The values that an operand can have -----*- C++ -*-===//

#ifndef RPL_PISA_LOWER_OPERANDRANGE_H
#define RPL_PISA_LOWER_OPERANDRANGE_H

#include "rpl/Analysis/Effects.h"

namespace rpl {

/// Signed numbers from Low to High, both included.
struct Interval {
  int64_t Low, High;

  bool fitsInWord() const { return isInt<32>(Low) && isInt<32>(High); }
  /// The most bits that one of them has, besides the sign.
  unsigned bits() const { return bit_width(uint64_t(std::max(High, ~Low))); }
  void include(Interval Other) {
    Low = std::min(Low, Other.Low);
    High = std::max(High, Other.High);
  }
};

/// The values of the integer expression \p V where it stands, given the
/// `!range` of its loads.
Interval operandRange(const Value *V, const DataLayout &Layout);

/// A guess at how many bits the operand \p Factor of a product usually has. It
/// is in \p Range.
unsigned expectedBits(const Use &Factor, Interval Range, Effects &E);

} // namespace rpl

#endif
