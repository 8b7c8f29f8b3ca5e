//===- PISATransfers.h - Reversible copies between places -------*- C++ -*-===//

#ifndef RPL_PISA_REGALLOC_PISATRANSFERS_H
#define RPL_PISA_REGALLOC_PISATRANSFERS_H

#include "Target/PISA.h"

namespace llvm::PISA {

/// A register, or from FirstSlot on a spill slot.
using Holder = unsigned;
constexpr Holder FirstSlot = 64;

inline Holder holderOf(const MachineOperand &Operand) {
  return Operand.isFI() ? FirstSlot + Operand.getIndex()
                        : Operand.getReg().id();
}

/// One step of a repaired block. Two holders are twins while they are known to
/// hold the same value, so that either can clear the other by XOR.
struct Transfer {
  enum KindType {
    Other, ///< Instruction, as it stands.
    Copy,  ///< To is zero, and becomes a twin of From.
    Clear, ///< To is a twin of From, and becomes zero.
    Move,  ///< To is zero, and changes places with From.
    Dropped
  } Kind;
  Holder To, From;
  MachineInstr *Instruction = nullptr;
};

/// Replaces the copies, spills and reloads of \p MBB by \p Steps.
void emitTransfers(MachineBasicBlock &MBB, MutableArrayRef<Transfer> Steps);

} // namespace llvm::PISA

#endif
