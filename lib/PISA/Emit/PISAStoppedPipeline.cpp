//===- PISAStoppedPipeline.cpp - Write MIR that can be resumed ------------===//
//
// A routine is selected and allocated knowing which registers its callees use,
// and that is known only when they are finished. If -stop-after simply dropped
// the later passes, every call would seem to need every register, and the MIR
// would not be what a whole compile has at that point. So each routine is
// printed where the user asked, and is then finished unseen:
//
//     passes up to the stop ; print ; the other passes ; free the routine
//
// The module is printed last. What the later passes have noted on its functions
// is taken off again first, since they will run once more after -start-after.
//
// An allocator such as greedy only records its choices, in a map that MIR
// cannot hold. To stop after one is therefore to stop after the rewriter that
// follows.
//
//===----------------------------------------------------------------------===//

#include "PISAStoppedPipeline.h"
#include "PISAErasedIndexes.h"
#include "Target/PISA.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/SlotIndexes.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/CodeGen/VirtRegMap.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/SaveAndRestore.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

static cl::opt<bool> FinishesRoutines(
    "pisa-finish-routines", cl::init(true),
    cl::desc("Under -stop-after, still run the later passes, to learn which "
             "registers each routine uses"));

namespace {
/// Stands in for a pass manager, and keeps what it is given.
struct PassList : legacy::PassManagerBase {
  void add(Pass *Added) override { Passes.emplace_back(Added); }
  std::vector<std::unique_ptr<Pass>> Passes;
};

/// Follows the printer. In the end, it gives each function the attributes that
/// it had here, and one for the gaps in its numbering.
struct KeepAttributes : MachineFunctionPass {
  static char ID;
  KeepAttributes() : MachineFunctionPass(ID) {}

  StringRef getPassName() const override { return "PISA keep attributes"; }
  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addUsedIfAvailable<SlotIndexesWrapperPass>();
    Usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override {
    if (auto *Indexes = getAnalysisIfAvailable<SlotIndexesWrapperPass>();
        Indexes && MF.getRegInfo().getNumVirtRegs())
      recordErasedIndexes(MF, Indexes->getSI());
    Kept.push_back({&MF.getFunction(), MF.getFunction().getAttributes()});
    return false;
  }
  // Passes are finalized last to first, so this comes before the printer's.
  bool doFinalization(Module &) override {
    for (auto [F, Attributes] : Kept)
      F->setAttributes(Attributes);
    return true;
  }

  SmallVector<std::pair<Function *, AttributeList>> Kept;
};
} // namespace

char KeepAttributes::ID = 0;

/// LLVM offers no other way to build a pipeline that ignores these options.
static std::string &stopOption(StringRef Name) {
  return static_cast<cl::opt<std::string> *>(cl::getRegisteredOptions()[Name])
      ->getValue();
}

/// The passes that \p Stopped leaves out at its end.
static PassList findLaterPasses(LLVMTargetMachine &TM,
                                const PassList &Stopped) {
  SaveAndRestore After(stopOption("stop-after"), std::string());
  SaveAndRestore Before(stopOption("stop-before"), std::string());
  PassList Whole;
  std::unique_ptr<TargetPassConfig> Config(TM.createPassConfig(Whole));
  Config->setDisableVerify(true);
  Config->addISelPasses();
  Config->addMachinePasses();

  auto Next = Whole.Passes.begin();
  for (const std::unique_ptr<Pass> &Done : Stopped.Passes)
    if (Next != Whole.Passes.end() && (*Next)->getPassID() == Done->getPassID())
      ++Next;
  Whole.Passes.erase(Whole.Passes.begin(), Next);
  return Whole;
}

static bool isSelection(const std::unique_ptr<Pass> &P) {
  const PassInfo *Info = Pass::lookupPassInfo(P->getPassID());
  return Info && Info->getPassArgument() == "pisa-select";
}

static bool assignsRegisters(const std::unique_ptr<Pass> &P) {
  AnalysisUsage Usage;
  P->getAnalysisUsage(Usage);
  return is_contained(Usage.getRequiredSet(), &VirtRegMap::ID);
}

/// If the allocator is the first to need slot indexes, they must have the gaps
/// that the coalescer left before the MIR was written.
static void restoreIndexesForAllocator(PassList &List) {
  auto Found = find_if(List.Passes, [](const std::unique_ptr<Pass> &P) {
    return P->getPassID() == &RegisterCoalescerID || assignsRegisters(P);
  });
  if (Found != List.Passes.end() && assignsRegisters(*Found))
    List.Passes.emplace(Found, createErasedIndexRestorer());
}

void llvm::addStoppedPISAPipeline(
    LLVMTargetMachine &TM, legacy::PassManagerBase &PM,
    function_ref<void(legacy::PassManagerBase &)> AddStock) {
  PassList Stock;
  AddStock(Stock);
  restoreIndexesForAllocator(Stock);
  PassList Later = findLaterPasses(TM, Stock);
  MutableArrayRef<std::unique_ptr<Pass>> Rest = Later.Passes;
  auto Add = [&](MutableArrayRef<std::unique_ptr<Pass>> Passes) {
    for (std::unique_ptr<Pass> &P : Passes)
      PM.add(P.release());
  };

  if (TargetPassConfig::willCompleteCodeGenPipeline())
    return Add(Stock.Passes);

  // LLVM ends its list with the printer, and a pass that frees the routine.
  MutableArrayRef<std::unique_ptr<Pass>> Own = Stock.Passes;
  Add(Own.drop_back(2));
  if (!stopOption("stop-after").empty() && !Rest.empty() &&
      Rest.front()->getPassID() == &VirtRegRewriterID) {
    Add(Rest.take_front());
    Rest = Rest.drop_front();
  }
  Add(Own.take_back(2).take_front());
  if (FinishesRoutines && none_of(Rest, isSelection)) {
    PM.add(new KeepAttributes);
    Add(Rest);
  }
  Add(Own.take_back());
}
