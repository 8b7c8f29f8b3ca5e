//===- PISABuildConstants.cpp - Wide constants in fresh registers ---------===//
//
// With Frank's fields, adding a wide constant takes up to seven instructions.
// If the register is zero before, or will be zero after, two or three do:
//
//     ZERO r ; ADDI r 0x20000000 ; ... ; ADDI r -0x20000000 ; FREE r
//         =>   ZERO r ; XORI r 16384 ; RL r 15 ; ... ;
//              RR r 15 ; XORI r 16384 ; FREE r
//
// Each sequence maps zero to the constant and back, just as the ADDI did. This
// runs before register allocation, while ZERO and FREE still say where that is.
//
//===----------------------------------------------------------------------===//

#include "PISAWideConstants.h"
#include "Target/PISASubtarget.h"
#include "llvm/ADT/DenseSet.h"

using namespace llvm;
using namespace llvm::PISA;

namespace {
struct PISABuildConstants : BlockLocalPass {
  static char ID;
  PISABuildConstants() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(BuildConstants, "pisa-build-constants",
                 "PISA build wide constants")

/// The wide ADDIs and XORIs that are the first of \p Code to touch a register
/// after its \p Boundary. That is ZERO, or FREE if the code is read backwards.
template <class Range>
static SmallVector<MachineInstr *> findUpdatesOfZero(Range &&Code,
                                                     unsigned Boundary) {
  SmallVector<MachineInstr *> Found;
  SmallDenseSet<Register> Zeros;
  for (MachineInstr &MI : Code) {
    if (MI.getOpcode() == Boundary) {
      Zeros.insert(MI.getOperand(0).getReg());
      continue;
    }
    if (MI.getOpcode() == NOTE)
      continue;
    if (wideImmediateOf(MI) && MI.getOpcode() != ANDIX &&
        Zeros.contains(MI.getOperand(0).getReg()))
      Found.push_back(&MI);
    for (const MachineOperand &Operand : MI.operands())
      if (Operand.isReg())
        Zeros.erase(Operand.getReg());
  }
  return Found;
}

bool PISABuildConstants::runOnMachineFunction(MachineFunction &MF) {
  if (!MF.getSubtarget<PISASubtarget>().hasNarrowFields())
    return false;
  for (MachineBasicBlock &MBB : MF) {
    for (MachineInstr *MI : findUpdatesOfZero(MBB, ZERO))
      replaceWithCode(*MI, buildConstant(MI->getOperand(0).getReg(),
                                         *wideImmediateOf(*MI)));
    for (MachineInstr *MI : findUpdatesOfZero(reverse(MBB), FREE)) {
      uint32_t Immediate = *wideImmediateOf(*MI);
      uint32_t Held = MI->getOpcode() == ADDI ? -Immediate : Immediate;
      replaceWithCode(*MI, clearConstant(MI->getOperand(0).getReg(), Held));
    }
  }
  return true;
}
