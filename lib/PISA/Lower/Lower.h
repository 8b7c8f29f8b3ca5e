//===- Lower.h - The PISA target's passes over IR ---------------*- C++ -*-===//

#ifndef RPL_PISA_LOWER_LOWER_H
#define RPL_PISA_LOWER_LOWER_H

#include "rpl/Transforms/Passes.h"

namespace rpl {

RPL_DECLARE_PASS(OrderFieldsPass, "fields")
RPL_DECLARE_PASS(RecursionToLoopPass, "recursion")
RPL_DECLARE_PASS(ReuseBlocksPass, "reuse")
RPL_DECLARE_PASS(UnrollLoopsPass, "unroll")
RPL_DECLARE_PASS(ExpandDivisionPass, "division")
RPL_DECLARE_PASS(LowerObjectsPass, "lower-objects")

/// The routine that computes \p I, if PISA's own instructions do not. It is a
/// method of lib/Runtime/arithmetic.rplpp, with "rpl_" before its name.
StringRef arithmeticRoutineFor(const Instruction &I);
inline bool isArithmeticRoutine(const Function &F) {
  return F.getFnAttribute(RuntimeAttr).getValueAsString() == "runtime";
}

/// How the paths of the built-in library's files start.
constexpr StringLiteral RuntimeFolder = "<runtime>/";
/// The operands of a routine's `allocates` annotation.
constexpr StringLiteral AllocatesAttr = "pisa-allocates";

/// On the declaration of a routine that takes a block from the heap: what it is
/// for. Its last parameter gets the block. If it has two, the first is the
/// size.
struct BlockRequest {
  static constexpr int IntegerArray = -1, ReferenceArray = -2;
  int Class;
  unsigned HeaderWords;
  unsigned Words; ///< 0 if the size is a parameter.

  void attachTo(Function &Routine) const;
  static std::optional<BlockRequest> of(const Function &Routine);
};

StringRef heapName(const Module &M);
/// Define what the module needs from a library. False after an error.
bool linkHeap(Module &M);
bool linkArithmetic(Module &M);

/// \p Number as few powers of two, each added or subtracted, modulo 2^32.
struct SignedDigit {
  unsigned Shift;
  bool Negative;
};
SmallVector<SignedDigit, 16> signedDigits(uint32_t Number);

} // namespace rpl

#endif
