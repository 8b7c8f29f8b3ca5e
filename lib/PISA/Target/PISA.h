//===- PISA.h - What the machine passes share -------------------*- C++ -*-===//

#ifndef RPL_PISA_TARGET_PISA_H
#define RPL_PISA_TARGET_PISA_H

#include "MCTargetDesc/PISAMCTargetDesc.h"
#include "rpl/PISA/MachinePasses.h"
#include "llvm/CodeGen/MachineFunctionPass.h"
#include "llvm/CodeGen/MachineInstrBuilder.h"

namespace llvm {

namespace PISA {
/// A pass that leaves the blocks and their edges as they are.
struct BlockLocalPass : MachineFunctionPass {
  using MachineFunctionPass::MachineFunctionPass;
  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.setPreservesCFG();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
};

inline unsigned groupOf(const MachineInstr &MI) {
  return MI.getDesc().TSFlags & GroupMask;
}
inline const Function &routineCalledBy(const MachineInstr &Call) {
  return *cast<Function>(Call.getOperand(0).getGlobal());
}
/// Where a paired branch leads. Null for a call, or any other instruction.
inline MCSymbol *partnerLabelOf(const MachineInstr &MI) {
  return MI.getNumOperands() && MI.operands_end()[-1].isMCSymbol()
             ? MI.operands_end()[-1].getMCSymbol()
             : nullptr;
}
/// The length of a trap; see docs/pal-format.md.
constexpr unsigned TrapWords = 5;

inline bool mentions(const MachineInstr &MI, Register Reg) {
  return any_of(MI.operands(), [&](const MachineOperand &Operand) {
    return Operand.isReg() && Operand.getReg() == Reg;
  });
}
} // namespace PISA

/// Defines what PISA_PASS declares, for the class PISA##Name.
#define DEFINE_PISA_PASS(Name, Argument, Description)                          \
  char PISA##Name::ID = 0;                                                     \
  INITIALIZE_PASS(PISA##Name, Argument, Description, false, false)             \
  Pass *llvm::createPISA##Name() { return new PISA##Name; }

} // namespace llvm

#endif
