//===- PISAReport.cpp - Measure each routine ------------------------------===//
//
// Pressure is measured just before register allocation. A value begins as an
// argument or at a ZERO and ends at a FREE or the return, so the number that
// are live is a running count, the same on every path to a point. The other
// figures are counted on the code that is written.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "Target/RuntimeABI.h"
#include "rpl/PISA/Report.h"
#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/IR/DebugInfoMetadata.h"

using namespace rpl;

namespace {
struct ReportCollector : ImmutablePass {
  static char ID;
  explicit ReportCollector(Report *Figures = nullptr)
      : ImmutablePass(ID), Figures(Figures) {}

  Report *Figures;
};

/// Does nothing unless a report is wanted.
struct MeasuringPass : MachineFunctionPass {
  using MachineFunctionPass::MachineFunctionPass;

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override {
    if (auto *Collector = getAnalysisIfAvailable<ReportCollector>())
      measure(MF, *Collector->Figures);
    return false;
  }
  virtual void measure(const MachineFunction &MF, Report &Figures) = 0;
};

struct PISAMeasurePressure : MeasuringPass {
  static char ID;
  PISAMeasurePressure() : MeasuringPass(ID) {}
  void measure(const MachineFunction &MF, Report &Figures) override;
};

struct PISAMeasureCode : MeasuringPass {
  static char ID;
  PISAMeasureCode() : MeasuringPass(ID) {}
  void measure(const MachineFunction &MF, Report &Figures) override;
};
} // namespace

char ReportCollector::ID = 0;

Pass *rpl::createReportCollector(Report &Figures) {
  // The pass manager insists that an immutable pass be registered.
  static const RegisterPass<ReportCollector> Registration("pisa-report",
                                                          "PISA report");
  return new ReportCollector(&Figures);
}

DEFINE_PISA_PASS(MeasurePressure, "pisa-measure-pressure",
                 "PISA measure register pressure")
DEFINE_PISA_PASS(MeasureCode, "pisa-measure-code", "PISA measure the code")

/// Inlined code counts for its own line and for the line of each call.
static void chargeLines(const DILocation *Location, unsigned Live,
                        Report &Figures) {
  for (; Location; Location = Location->getInlinedAt()) {
    StringRef Path = Location->getFilename();
    if (!Location->getLine() || Path.starts_with(RuntimeFolder))
      continue;
    unsigned &Peak = Figures.Sources[Path.str()][Location->getLine()];
    Peak = std::max(Peak, Live);
  }
}

void PISAMeasurePressure::measure(const MachineFunction &MF, Report &Figures) {
  std::vector<unsigned> LiveOnEntry(MF.getNumBlockIDs(),
                                    range_size(MF.front().liveins()));
  unsigned Peak = 0;
  for (const MachineBasicBlock *MBB : depth_first(&MF)) {
    unsigned Live = LiveOnEntry[MBB->getNumber()];
    for (const MachineInstr &MI : *MBB) {
      Live += MI.getOpcode() == PISA::ZERO;
      Peak = std::max(Peak, Live);
      chargeLines(MI.getDebugLoc(), Live, Figures);
      Live -= MI.getOpcode() == PISA::FREE;
    }
    for (const MachineBasicBlock *Successor : MBB->successors())
      LiveOnEntry[Successor->getNumber()] = Live;
  }
  Figures.Routines.push_back({MF.getName().str(), Peak});
}

void PISAMeasureCode::measure(const MachineFunction &MF, Report &Figures) {
  // A routine goes through all the machine passes before the next begins.
  Report::Routine &Routine = Figures.Routines.back();
  uint32_t Named = 0;
  for (const MachineInstr &MI : MF.front()) {
    if (MI.getOpcode() == PISA::NOTE)
      continue;
    ++Routine.Words;
    Routine.Spills += MI.getOpcode() == PISA::EXCH &&
                      MI.getOperand(2).getReg() == PISA::StackPointer;
    for (const MachineOperand &Operand : MI.explicit_operands())
      if (Operand.isReg())
        Named |= PISA::bitOf(Operand.getReg());
  }
  Routine.Registers = popcount(Named >> PISA::FirstAllocatable);
}
