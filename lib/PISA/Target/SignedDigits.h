//===- SignedDigits.h - A number as sums and differences --------*- C++ -*-===//

#ifndef RPL_PISA_TARGET_SIGNEDDIGITS_H
#define RPL_PISA_TARGET_SIGNEDDIGITS_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// \p Number as few powers of two, each added or subtracted, modulo 2^32.
struct SignedDigit {
  unsigned Shift;
  bool Negative;
};
SmallVector<SignedDigit, 16> signedDigits(uint32_t Number);

} // namespace rpl

#endif
