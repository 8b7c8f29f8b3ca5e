//===- PISAReduceStrength.cpp - Let an address follow its loop's counter --===//
//
// An element's address is built in the array's register and taken apart again.
// In a loop that only steps the index, the register can keep the sum:
//
//     loop: ADD a i ; EXCH v a ... SUB a i ; ADDI i 1
//         =>   ADD a i   loop: EXCH v a ... ADDI i 1 ; ADDI a 1   SUB a i
//
// The register differs from its old self by the index at every point of the
// loop that lay outside such a pair, and nothing looked at it there. That holds
// from whichever end the loop is entered.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "llvm/CodeGen/MachineLoopInfo.h"

using namespace llvm;

namespace {
using MentionList = SmallVector<MachineInstr *, 8>;

class LoopReducer {
public:
  LoopReducer(MachineLoop &Loop, MachineBasicBlock &Before,
              MachineBasicBlock &After);
  void run();

private:
  void followIndex(Register Base, ArrayRef<MachineInstr *> Uses);

  PISAInserter Entry, Exit;
  /// The instructions of the loop that name each register, in order in a block.
  MapVector<Register, MentionList> Mentions;
};

struct PISAReduceStrength : MachineFunctionPass {
  static char ID;
  PISAReduceStrength() : MachineFunctionPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.setPreservesCFG();
    Usage.addRequired<MachineLoopInfoWrapperPass>();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(ReduceStrength, "pisa-reduce-strength", "PISA reduce strength")

LoopReducer::LoopReducer(MachineLoop &Loop, MachineBasicBlock &Before,
                         MachineBasicBlock &After)
    : Entry(Before.back()), Exit(After.front()) {
  for (MachineBasicBlock *MBB : Loop.blocks())
    for (MachineInstr &MI : *MBB)
      for (const MachineOperand &Operand : MI.operands())
        if (Operand.isReg() && Operand.getReg().isVirtual())
          if (MentionList &List = Mentions[Operand.getReg()];
              List.empty() || List.back() != &MI)
            List.push_back(&MI);
}

static bool isUpdateOf(const MachineInstr &MI, unsigned Opcode,
                       Register Target) {
  return MI.getOpcode() == Opcode && MI.getOperand(0).getReg() == Target;
}

void LoopReducer::followIndex(Register Base, ArrayRef<MachineInstr *> Uses) {
  Register Index;
  MentionList Pairs;
  for (MachineInstr *MI : Uses) {
    bool Inside = Pairs.size() % 2;
    if (isUpdateOf(*MI, Inside ? PISA::SUB : PISA::ADD, Base) &&
        (!Index || MI->getOperand(2).getReg() == Index)) {
      Index = MI->getOperand(2).getReg();
      Pairs.push_back(MI);
    } else if (!isUpdateOf(*MI, PISA::ADDI, Base) &&
               !(Inside && MI->getOpcode() == PISA::EXCH &&
                 MI->getOperand(0).getReg() != Base)) {
      return;
    }
    if (Inside &&
        MI->getParent() != Pairs[(Pairs.size() - 1) & ~1U]->getParent())
      return;
  }
  if (!Index.isVirtual() || Pairs.size() % 2)
    return;

  MentionList Steps;
  bool Inside = false;
  for (MachineInstr *MI : Mentions.find(Index)->second) {
    Inside ^= is_contained(Pairs, MI);
    if (isUpdateOf(*MI, PISA::ADDI, Index) && !Inside)
      Steps.push_back(MI);
    else if (MI->definesRegister(Index, nullptr) || MI->isCopy() ||
             MI->getOpcode() == PISA::FREE)
      return;
  }
  // A pair in a side path may run less often than the index steps.
  if (any_of(Steps,
             [&](MachineInstr *Step) {
               return none_of(Pairs, [&](MachineInstr *End) {
                 return End->getParent() == Step->getParent();
               });
             }) ||
      Steps.size() >= Pairs.size())
    return;

  for (MachineInstr *Step : Steps)
    PISAInserter(*Step).addImmediate(Base, Step->getOperand(2).getImm());
  for (MachineInstr *End : Pairs) {
    llvm::erase(Mentions.find(Index)->second, End);
    End->eraseFromParent();
  }
  Entry.update(PISA::ADD, Base).addReg(Index);
  Exit.update(PISA::SUB, Base).addReg(Index);
}

void LoopReducer::run() {
  for (auto &[Base, Uses] : Mentions)
    followIndex(Base, Uses);
}

bool PISAReduceStrength::runOnMachineFunction(MachineFunction &) {
  constexpr unsigned MostBlocks = 64;
  MachineLoopInfo &Loops = getAnalysis<MachineLoopInfoWrapperPass>().getLI();
  SmallVector<MachineLoop *, 4> OutermostFirst = Loops.getLoopsInPreorder();
  for (MachineLoop *Loop : reverse(OutermostFirst)) {
    MachineBasicBlock *Before = Loop->getLoopPreheader(),
                      *After = Loop->getExitBlock();
    if (Before && After && After->pred_size() == 1 &&
        Loop->getNumBlocks() <= MostBlocks)
      LoopReducer(*Loop, *Before, *After).run();
  }
  return !Loops.empty();
}
