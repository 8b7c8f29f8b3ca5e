//===- OperandRange.h - The values that an operand can have -----*- C++ -*-===//

#ifndef RPL_PISA_LOWER_OPERANDRANGE_H
#define RPL_PISA_LOWER_OPERANDRANGE_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// Signed numbers from Low to High, both included.
struct Interval {
  int64_t Low, High;

  bool fitsInWord() const { return isInt<32>(Low) && isInt<32>(High); }
  void include(Interval Other) {
    Low = std::min(Low, Other.Low);
    High = std::max(High, Other.High);
  }
};

/// The values of the integer expression \p V where it stands, given the
/// `!range` of its loads.
Interval operandRange(const Value *V, const DataLayout &Layout);

} // namespace rpl

#endif
