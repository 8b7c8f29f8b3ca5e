//===- PISACancelPairs.cpp - Drop an update followed by its inverse -------===//
//
// Uncomputing one address and computing the next leaves these:
//
//     SUB $4 $5 ; ADD $4 $5     =>   (nothing)
//     ADDI $4 -1 ; ADDI $4 3    =>   ADDI $4 2
//
// What stands between must commute with the pair. Both forms are then the same
// function, and so have the same inverse; no branch enters between the two,
// since we match within a block. It runs before and after register allocation.
//
//===----------------------------------------------------------------------===//

#include "PISA.h"

using namespace llvm;

namespace {
struct PISACancelPairs : PISA::BlockLocalPass {
  static char ID;
  PISACancelPairs() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(CancelPairs, "pisa-cancel-pairs", "PISA cancel inverse pairs")

static bool updatesInPlace(const MachineInstr &MI) {
  return MI.getNumOperands() >= 2 && MI.getOperand(0).isReg() &&
         MI.getOperand(0).isTied();
}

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

static bool commute(const MachineInstr &A, const MachineInstr &B) {
  const MCInstrDesc &OfA = A.getDesc(), &OfB = B.getDesc();
  if (OfA.isCall() || OfB.isCall() || (OfA.mayStore() && OfB.mayStore()))
    return false;
  unsigned Group = PISA::groupOf(A);
  return !conflict(A, B) ||
         (Group && Group == PISA::groupOf(B) &&
          A.getOperand(0).getReg() == B.getOperand(0).getReg());
}

/// Folds two instructions of opposite opcodes if it can, erasing what is left.
static bool combine(MachineInstr &Earlier, MachineInstr &Later) {
  unsigned Opcode = Later.getOpcode();
  if (Earlier.getOperand(0).getReg() != Later.getOperand(0).getReg())
    return false;
  if (Opcode == PISA::ADDI || Opcode == PISA::XORI) {
    int64_t A = Earlier.getOperand(2).getImm(),
            B = Later.getOperand(2).getImm();
    auto Merged = static_cast<int32_t>(Opcode == PISA::ADDI ? A + B : A ^ B);
    Later.getOperand(2).setImm(Merged);
    Earlier.eraseFromParent();
    if (!Merged)
      Later.eraseFromParent();
    return true;
  }
  for (unsigned I = 2; I < Later.getNumOperands(); ++I)
    if (!Earlier.getOperand(I).isIdenticalTo(Later.getOperand(I)))
      return false;
  Earlier.eraseFromParent();
  Later.eraseFromParent();
  return true;
}

/// At -O0 each line leaves memory in order, for the debugger to read.
static bool mustStay(const MachineInstr &Earlier, const MachineInstr &Later) {
  auto Line = [](const MachineInstr &MI) {
    return MI.getDebugLoc() ? MI.getDebugLoc().getLine() : 0;
  };
  return Later.mayStore() && Later.getMF()->getFunction().hasOptNone() &&
         Line(Earlier) != Line(Later);
}

static bool cancelBackwards(MachineInstr &MI) {
  constexpr unsigned Window = 48;
  unsigned Inverse = PISA::getOpposite(MI.getOpcode());
  MachineInstr *Earlier = MI.getPrevNode();
  for (unsigned Distance = 0; Earlier && Distance < Window; ++Distance) {
    if (Earlier->getOpcode() == Inverse && !mustStay(*Earlier, MI) &&
        combine(*Earlier, MI))
      return true;
    if (!commute(*Earlier, MI))
      return false;
    Earlier = Earlier->getPrevNode();
  }
  return false;
}

bool PISACancelPairs::runOnMachineFunction(MachineFunction &MF) {
  bool Changed = false;
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : make_early_inc_range(MBB))
      if (updatesInPlace(MI) || MI.getOpcode() == PISA::ZERO)
        Changed |= cancelBackwards(MI);
  return Changed;
}
