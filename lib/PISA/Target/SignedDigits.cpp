//===- SignedDigits.cpp - A number as sums and differences ----------------===//

#include "SignedDigits.h"

using namespace rpl;

SmallVector<SignedDigit, 16> rpl::signedDigits(uint32_t Number) {
  SmallVector<SignedDigit, 16> Digits;
  while (Number) {
    unsigned Shift = countr_zero(Number);
    // A run of ones is a subtraction and a carry.
    bool Negative = (Number >> Shift & 3) == 3;
    Digits.push_back({Shift, Negative});
    Number += Negative ? 1U << Shift : -(1U << Shift);
  }
  return Digits;
}
