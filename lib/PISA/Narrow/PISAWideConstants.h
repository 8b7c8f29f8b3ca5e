//===- PISAWideConstants.h - 32 bits from fields of 16 ----------*- C++ -*-===//

#ifndef RPL_PISA_NARROW_PISAWIDECONSTANTS_H
#define RPL_PISA_NARROW_PISAWIDECONSTANTS_H

#include "Target/PISAMachineFunctionInfo.h"

namespace llvm::PISA {

/// An instruction that has not been inserted yet, so that it can be counted.
struct NarrowUpdate {
  unsigned Opcode;
  Register Target;
  int32_t Immediate = 0;
  Register First = {}, Second = {}; ///< Its sources, if it has any.
};
using NarrowCode = SmallVector<NarrowUpdate, 8>;

/// The immediate of an ADDI, XORI or ANDIX, if it is too wide for Frank's
/// field.
std::optional<int32_t> wideImmediateOf(const MachineInstr &MI);

/// Turns \p Reg from zero into \p Value.
NarrowCode buildConstant(Register Reg, int32_t Value);
/// Turns \p Reg from \p Value into zero.
NarrowCode clearConstant(Register Reg, int32_t Value);
/// Does what \p Wide does, whatever its registers hold. It may borrow $0.
NarrowCode expandWideUpdate(const MachineInstr &Wide);

void insertCode(const PISAInserter &At, const NarrowCode &Code);
void replaceWithCode(MachineInstr &MI, const NarrowCode &Code);

} // namespace llvm::PISA

#endif
