//===- PISAThreadBranches.cpp - Do not join paths only to part them -------===//
//
//     ... fi x = nil   if x != nil then ...
//
// A join followed at once by a split on the same condition sends each path on a
// known way, so the two are dropped and the edges connected. Seen backwards it
// is again a join and a split, and the same edges.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "rpl/Transforms/Remarks.h"

using namespace llvm;
using namespace llvm::PISAOperand;

static rpl::Remarks Said("thread", "joins and splits dropped");

namespace {
struct PISAThreadBranches : MachineFunctionPass {
  static char ID;
  PISAThreadBranches() : MachineFunctionPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(ThreadBranches, "pisa-thread-branches", "PISA thread branches")

static void redirect(MachineBasicBlock &From, MachineBasicBlock &To) {
  MachineOperand &Target = From.back().getOperand(0);
  From.replaceSuccessor(Target.getMBB(), &To);
  Target.setMBB(&To);
}

static bool threadJoin(MachineBasicBlock &MBB) {
  MachineInstr &Join = MBB.front();
  if (Join.getOpcode() != PISA::JOIN || Join.getOperand(HeadsLoop).getImm())
    return false;
  SmallVector<MachineBasicBlock *, 4> Passed{&MBB};
  MachineInstr *Split = Join.getNextNode();
  while (Split->getOpcode() == PISA::JUMP &&
         Split->getOperand(0).getMBB()->pred_size() == 1) {
    Passed.push_back(Split->getOperand(0).getMBB());
    Split = &Passed.back()->front();
  }
  if (Split->getOpcode() != PISA::SPLIT)
    return false;

  unsigned Asserted = Join.getOperand(Branch).getImm();
  unsigned Tested = Split->getOperand(Branch).getImm();
  if ((Tested != Asserted && Tested != PISA::getOpposite(Asserted)) ||
      Join.getOperand(Left).getReg() != Split->getOperand(Left).getReg() ||
      Join.getOperand(Right).getReg() != Split->getOperand(Right).getReg())
    return false;

  Said.passed(MBB.getParent()->getFunction(), Split->getDebugLoc(),
              "the assertion before this test has decided it");
  bool Same = Tested == Asserted;
  redirect(*Join.getOperand(IfTrue).getMBB(),
           *Split->getOperand(Same ? IfTrue : IfFalse).getMBB());
  redirect(*Join.getOperand(IfFalse).getMBB(),
           *Split->getOperand(Same ? IfFalse : IfTrue).getMBB());
  for (MachineBasicBlock *Dead : Passed)
    while (!Dead->succ_empty())
      Dead->removeSuccessor(Dead->succ_begin());
  return true;
}

bool PISAThreadBranches::runOnMachineFunction(MachineFunction &MF) {
  bool Changed = false;
  for (bool Again = true; Again; Changed |= Again) {
    Again = false;
    for (MachineBasicBlock &MBB : MF)
      Again |= !MBB.pred_empty() && threadJoin(MBB);
  }
  for (MachineBasicBlock &MBB : make_early_inc_range(drop_begin(MF)))
    if (MBB.pred_empty())
      MBB.eraseFromParent();
  MF.RenumberBlocks();
  return Changed;
}
