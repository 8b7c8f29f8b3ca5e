//===- PISABorrowRegisters.cpp - Compute in an operand's own register -----===//
//
// A temporary that starts as a copy of a value, and ends by uncopying it, can
// use that value's register if nothing else wants it meanwhile:
//
//     ZERO t ; ADD t a ; ADDI t 3 ; ... ; ADDI t -3 ; SUB t a ; FREE t
//         =>   ADDI a 3 ; ... ; ADDI a -3
//
// FREE says that the temporary equals the value again at the end, just as ZERO
// does at the start, so the rewrite is the same in both directions.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"

using namespace llvm;

namespace {
struct PISABorrowRegisters : PISA::BlockLocalPass {
  static char ID;
  PISABorrowRegisters() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(BorrowRegisters, "pisa-borrow", "PISA borrow registers")

/// The updates of \p Temporary, among \p Mentions from the first on, that could
/// each be the one that meets zero: by \p Additive, or by XOR.
template <class Range>
static SmallVector<MachineInstr *, 4>
outerCopies(const Range &Mentions, Register Temporary, unsigned Additive) {
  SmallVector<MachineInstr *, 4> Copies;
  unsigned Group = PISA::NoGroup;
  for (MachineInstr *MI : Mentions) {
    unsigned Own = PISA::groupOf(*MI);
    if (!Own || MI->getOperand(0).getReg() != Temporary ||
        (Group && Own != Group))
      break;
    Group = Own;
    if (MI->getOpcode() == Additive || MI->getOpcode() == PISA::XOR)
      Copies.push_back(MI);
  }
  return Copies;
}

static bool borrowFor(MachineInstr &Zero) {
  constexpr size_t Window = 64;
  Register Temporary = Zero.getOperand(0).getReg();
  SmallVector<MachineInstr *, 16> Life, Mentions;
  MachineInstr *Free = Zero.getNextNode();
  for (; Free && Life.size() < Window; Free = Free->getNextNode()) {
    if (Free->getOpcode() == PISA::FREE && PISA::mentions(*Free, Temporary))
      break;
    Life.push_back(Free);
    if (PISA::mentions(*Free, Temporary))
      Mentions.push_back(Free);
  }
  if (!Free || Life.size() == Window)
    return false;

  for (MachineInstr *Copy :
       outerCopies(ArrayRef(Mentions), Temporary, PISA::ADD))
    for (MachineInstr *Uncopy :
         outerCopies(reverse(Mentions), Temporary, PISA::SUB)) {
      Register Lender = Copy->getOperand(2).getReg();
      auto InUse = [&](MachineInstr *MI) {
        return MI != Copy && MI != Uncopy && PISA::mentions(*MI, Lender);
      };
      if (Copy == Uncopy || Uncopy->getOperand(2).getReg() != Lender ||
          !Lender.isVirtual() || any_of(Life, InUse))
        continue;
      for (MachineInstr *MI : Mentions)
        for (MachineOperand &Operand : MI->operands())
          if (Operand.isReg() && Operand.getReg() == Temporary)
            Operand.setReg(Lender);
      for (MachineInstr *Dead : {&Zero, Copy, Uncopy, Free})
        Dead->eraseFromParent();
      return true;
    }
  return false;
}

bool PISABorrowRegisters::runOnMachineFunction(MachineFunction &MF) {
  SmallVector<MachineInstr *> Zeros;
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : MBB)
      if (MI.getOpcode() == PISA::ZERO)
        Zeros.push_back(&MI);
  bool Changed = false;
  for (MachineInstr *Zero : Zeros)
    Changed |= borrowFor(*Zero);
  return Changed;
}
