//===- PISACommute.h - Which instructions may change places -----*- C++ -*-===//

#ifndef RPL_PISA_OPT_PISACOMMUTE_H
#define RPL_PISA_OPT_PISACOMMUTE_H

#include "Target/PISA.h"

namespace llvm::PISA {

/// Whether \p A and \p B, side by side, do the same in either order.
bool commute(const MachineInstr &A, const MachineInstr &B);

/// Whether two updates in place differ at most in their opcodes and, if they
/// are ADDI or XORI, in their immediates.
bool haveSameOperands(const MachineInstr &A, const MachineInstr &B);

/// Whether two such updates of a register merge, whatever their immediates.
inline bool accumulates(unsigned Opcode) {
  return Opcode == ADDI || Opcode == XORI;
}
/// The immediate of the merged update.
inline int32_t accumulate(unsigned Opcode, int64_t A, int64_t B) {
  return static_cast<int32_t>(Opcode == ADDI ? A + B : A ^ B);
}

} // namespace llvm::PISA

#endif
