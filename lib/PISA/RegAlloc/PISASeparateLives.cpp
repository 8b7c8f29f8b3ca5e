//===- PISASeparateLives.cpp - A virtual register for each life -----------===//
//
// Selection uses one virtual register for an expression however often it is
// computed and cleared, and a variable keeps its register through a swap. So
// one register holds several unconnected values, its lives. LLVM's coalescer
// expects what SSA form would have left, where each has a name of its own:
//
//     t = COPY a ; a = COPY b ; b = COPY t ; EXCH a p ; FREE a
//         =>   t = COPY a ; c = COPY b ; b = COPY t ; EXCH c p ; FREE c
//
// It can then make such a swap a renaming. No instruction is added or moved.
//
//===----------------------------------------------------------------------===//

#include "Target/PISA.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/CodeGen/LiveIntervals.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"

using namespace llvm;

static rpl::Remarks Said("separate", "values given a register for each life");

namespace {
struct PISASeparateLives : PISA::BlockLocalPass {
  static char ID;
  PISASeparateLives() : BlockLocalPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<LiveIntervalsWrapperPass>();
    Usage.addPreserved<LiveIntervalsWrapperPass>();
    Usage.addPreserved<SlotIndexesWrapperPass>();
    BlockLocalPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(SeparateLives, "pisa-separate-lives", "PISA separate lives")

bool PISASeparateLives::runOnMachineFunction(MachineFunction &MF) {
  if (MF.getFunction().hasOptNone())
    return false;
  LiveIntervals &Intervals = getAnalysis<LiveIntervalsWrapperPass>().getLIS();
  for (unsigned Number : seq(MF.getRegInfo().getNumVirtRegs())) {
    Register Reg = Register::index2VirtReg(Number);
    SmallVector<LiveInterval *> Others;
    if (Intervals.hasInterval(Reg))
      Intervals.splitSeparateComponents(Intervals.getInterval(Reg), Others);
    for (LiveInterval *Life : Others)
      Said.passed(MF.getFunction(),
                  MF.getRegInfo().reg_instr_begin(Life->reg())->getDebugLoc(),
                  "a value that is made again may have another register");
  }
  return true;
}
