//===- UnrolledMultiply.h - A multiplication without a loop -----*- C++ -*-===//

#ifndef RPL_PISA_LOWER_UNROLLEDMULTIPLY_H
#define RPL_PISA_LOWER_UNROLLEDMULTIPLY_H

#include "OperandRange.h"

namespace rpl {

/// What a routine must expect of its second operand.
struct Multiplier {
  explicit Multiplier(Interval Range);

  bool IsSigned;
  unsigned Bits; ///< Besides the sign.
};

/// Writes routines that add the product of two parameters to a third.
class UnrolledMultiply {
public:
  explicit UnrolledMultiply(Module &M) : M(M) {}

  Function *create(Multiplier Shape, StringRef Name);
  /// Roughly, the words of such a routine, and of the one for high bits that
  /// all of them share.
  static unsigned ownWords(Multiplier Shape);
  static unsigned sharedWords(Multiplier Shape);

private:
  Function *highBits();

  Module &M;
  Function *HighBits = nullptr;
};

} // namespace rpl

#endif
