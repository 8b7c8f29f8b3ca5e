//===- PISACommute.cpp - Which instructions may change places -------------===//

#include "PISACommute.h"

using namespace llvm;

/// Whether \p A and \p B name a register that either of them changes or ends.
static bool conflict(const MachineInstr &A, const MachineInstr &B) {
  auto Changes = [](const MachineInstr &MI, const MachineOperand &Operand) {
    return Operand.isDef() || MI.getOpcode() == PISA::FREE || MI.isCopy();
  };
  for (const MachineOperand &InA : A.operands())
    if (InA.isReg())
      for (const MachineOperand &InB : B.operands())
        if (InB.isReg() && InA.getReg() == InB.getReg() &&
            (Changes(A, InA) || Changes(B, InB)))
          return true;
  return false;
}

bool PISA::commute(const MachineInstr &A, const MachineInstr &B) {
  const MCInstrDesc &OfA = A.getDesc(), &OfB = B.getDesc();
  if (OfA.isCall() || OfB.isCall() || (OfA.mayStore() && OfB.mayStore()))
    return false;
  unsigned Group = groupOf(A);
  return !conflict(A, B) ||
         (Group && Group == groupOf(B) &&
          A.getOperand(0).getReg() == B.getOperand(0).getReg());
}

bool PISA::haveSameOperands(const MachineInstr &A, const MachineInstr &B) {
  if (A.getOperand(0).getReg() != B.getOperand(0).getReg())
    return false;
  if (!accumulates(A.getOpcode()))
    for (unsigned I = 2; I < A.getNumOperands(); ++I)
      if (!A.getOperand(I).isIdenticalTo(B.getOperand(I)))
        return false;
  return true;
}
