//===- RuntimeABI.h - What compiled code knows of the library ---*- C++ -*-===//

#ifndef RPL_PISA_TARGET_RUNTIMEABI_H
#define RPL_PISA_TARGET_RUNTIMEABI_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// How an instruction is computed for which PISA has none. LinkArithmetic
/// chooses, and selection makes the call.
struct ArithmeticCall {
  /// Takes the operands and then the result, to which it adds. A division sets
  /// the remainder and the quotient instead.
  Function *Routine;
  /// The routine may not end on operands that the source never gives it here.
  bool IsPartial = false;
  /// The result is the same in each turn of a loop, so it is worth a register.
  bool IsInvariant = false;

  void attachTo(Instruction &I) const;
  static std::optional<ArithmeticCall> of(const Instruction &I);
};
/// Marks a routine that multiplies any operands, and not only those of a range.
constexpr StringLiteral ExactProductAttr = "pisa-exact-product";
constexpr StringLiteral ArithmeticKind = "runtime";
inline bool isArithmeticRoutine(const Function &F) {
  return F.getFnAttribute(RuntimeAttr).getValueAsString() == ArithmeticKind;
}

/// How the paths of the built-in library's files start.
constexpr StringLiteral RuntimeFolder = "<runtime>/";
/// The operands of a routine's `allocates` annotation, or of a call's
/// `requests`, after the registers.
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
