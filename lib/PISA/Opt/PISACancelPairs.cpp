//===- PISACancelPairs.cpp - Drop an update followed by its inverse -------===//
//
// Uncomputing one address and computing the next leaves these:
//
//     SUB $4 $5 ; ADD $4 $5     =>   (nothing)
//     ADDI $4 -1 ; ADDI $4 3    =>   ADDI $4 2
//     ANDIX $4 $5 12 ; ANDIX $4 $5 3   =>   ANDIX $4 $5 15
//
// What stands between must commute with the pair. Both forms are then the same
// function, and so have the same inverse; no branch enters between the two,
// since we match within a block. If the target's life ends and begins again
// between the two, the lives become one. It runs before and after register
// allocation.
//
//===----------------------------------------------------------------------===//

#include "PISACommute.h"
#include "rpl/IR/Ops.h"
#include "rpl/Transforms/Remarks.h"

using namespace llvm;

static rpl::Remarks Said("peephole", "pairs of instructions merged");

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

/// Folds two instructions of opposite opcodes if it can, erasing what is left.
static bool combine(MachineInstr &Earlier, MachineInstr &Later) {
  bool Masks = Later.getOpcode() == PISA::ANDIX;
  auto Same = [&](unsigned N) {
    return Earlier.getOperand(N).getReg() == Later.getOperand(N).getReg();
  };
  if (!(Masks ? Same(0) && Same(2) : PISA::haveSameOperands(Earlier, Later)))
    return false;
  Said.passed(Later.getMF()->getFunction(), Later.getDebugLoc(),
              "merged an instruction with an earlier one");
  int32_t Left = 0;
  unsigned Immediate = Masks ? 3 : 2;
  if (Masks || PISA::accumulates(Later.getOpcode()))
    Left = PISA::accumulate(Later.getOpcode(),
                            Earlier.getOperand(Immediate).getImm(),
                            Later.getOperand(Immediate).getImm());
  Earlier.eraseFromParent();
  if (Left)
    Later.getOperand(Immediate).setImm(Left);
  else
    Later.eraseFromParent();
  return true;
}

/// At -O0 each line leaves memory in order, for the debugger to read. So does a
/// method's header, even on the line of its body.
static bool mustStay(const MachineInstr &Earlier, const MachineInstr &Later) {
  const Function &F = Later.getMF()->getFunction();
  const DebugLoc &First = Earlier.getDebugLoc(), &Second = Later.getDebugLoc();
  if (!Later.mayStore() || !F.hasOptNone() || First == Second)
    return false;
  return !First || !Second || First.getLine() != Second.getLine() ||
         is_contained({First, Second}, rpl::headerLocation(F));
}

static bool cancelBackwards(MachineInstr &MI) {
  // Spans the addresses of a long statement, and keeps the time linear.
  constexpr unsigned Window = 48;
  unsigned Inverse = PISA::getOpposite(MI.getOpcode());
  // The target's ZERO and then its FREE, if the search has passed them.
  SmallVector<MachineInstr *, 2> LifeEnds;
  MachineInstr *Earlier = MI.getPrevNode();
  for (unsigned Distance = 0; Earlier && Distance < Window; ++Distance) {
    if (LifeEnds.size() < 2 &&
        Earlier->getOpcode() == (LifeEnds.empty() ? PISA::ZERO : PISA::FREE) &&
        PISA::mentions(*Earlier, MI.getOperand(0).getReg())) {
      LifeEnds.push_back(Earlier);
    } else if (Earlier->getOpcode() == Inverse && LifeEnds.size() != 1 &&
               !mustStay(*Earlier, MI) && combine(*Earlier, MI)) {
      for (MachineInstr *End : LifeEnds)
        End->eraseFromParent();
      return true;
    } else if (!PISA::commute(*Earlier, MI)) {
      return false;
    }
    Earlier = Earlier->getPrevNode();
  }
  return false;
}

bool PISACancelPairs::runOnMachineFunction(MachineFunction &MF) {
  bool Changed = false;
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : make_early_inc_range(MBB))
      if (updatesInPlace(MI))
        Changed |= cancelBackwards(MI);
  return Changed;
}
