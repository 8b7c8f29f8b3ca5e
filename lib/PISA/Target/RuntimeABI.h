//===- RuntimeABI.h - What compiled code knows of the library ---*- C++ -*-===//

#ifndef RPL_PISA_TARGET_RUNTIMEABI_H
#define RPL_PISA_TARGET_RUNTIMEABI_H

#include "rpl/IR/Ops.h"

namespace rpl {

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

} // namespace rpl

#endif
