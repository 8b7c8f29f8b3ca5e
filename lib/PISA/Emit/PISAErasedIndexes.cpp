//===- PISAErasedIndexes.cpp - Keep the gaps in LLVM's numbering ----------===//
//
// An allocator weighs a value by the length of its life, measured in slot
// indexes, and the copies that the coalescer has erased still count. MIR has no
// indexes, so an allocator that starts from a file would spill other values.
// An attribute therefore lists the gaps:
//
//     "pisa-erased-indexes"="0,0,7"
//
// says that two instructions stood before point 0, and one before point 7. The
// points are the routine's instructions and the ends of its blocks, in order.
//
//===----------------------------------------------------------------------===//

#include "PISAErasedIndexes.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/CodeGen/SlotIndexes.h"

using namespace llvm;

constexpr StringLiteral ErasedAttr = "pisa-erased-indexes";

void llvm::recordErasedIndexes(MachineFunction &MF,
                               const SlotIndexes &Indexes) {
  SmallVector<std::string> Gaps;
  unsigned Point = 0;
  for (const MachineBasicBlock &MBB : MF) {
    SlotIndex Previous = Indexes.getMBBStartIdx(&MBB);
    auto Reach = [&](SlotIndex Next) {
      int Distance = Previous.distance(Next) / SlotIndex::InstrDist;
      Gaps.append(std::max(Distance - 1, 0), utostr(Point++));
      Previous = Next;
    };
    for (const MachineInstr &MI : MBB)
      Reach(Indexes.getInstructionIndex(MI));
    Reach(Indexes.getMBBEndIdx(&MBB));
  }
  if (!Gaps.empty())
    MF.getFunction().addFnAttr(ErasedAttr, join(Gaps, ","));
}

namespace {
struct ErasedIndexRestorer : MachineFunctionPass {
  static char ID;
  ErasedIndexRestorer() : MachineFunctionPass(ID) {}

  StringRef getPassName() const override { return "PISA restore indexes"; }
  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<SlotIndexesWrapperPass>();
    Usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

char ErasedIndexRestorer::ID = 0;

Pass *llvm::createErasedIndexRestorer() { return new ErasedIndexRestorer; }

// The only way to make a gap is to number an instruction and then erase it.
bool ErasedIndexRestorer::runOnMachineFunction(MachineFunction &MF) {
  StringRef Gaps =
      MF.getFunction().getFnAttribute(ErasedAttr).getValueAsString();
  if (Gaps.empty())
    return false;
  std::vector<PISAInserter> Points;
  for (MachineBasicBlock &MBB : MF) {
    for (MachineInstr &MI : MBB)
      Points.emplace_back(MI);
    Points.emplace_back(MBB, MBB.end(), DebugLoc());
  }
  SmallVector<MachineInstr *> StandIns;
  for (StringRef Gap : split(Gaps, ','))
    if (size_t Point = 0; !Gap.getAsInteger(10, Point) && Point < Points.size())
      StandIns.push_back(Points[Point].add(PISA::KILL));

  SlotIndexes &Indexes = getAnalysis<SlotIndexesWrapperPass>().getSI();
  Indexes.reanalyze(MF);
  for (MachineInstr *StandIn : StandIns) {
    Indexes.removeMachineInstrFromMaps(*StandIn);
    StandIn->eraseFromParent();
  }
  MF.getFunction().removeFnAttr(ErasedAttr);
  return true;
}
