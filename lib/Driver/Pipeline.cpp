//===- Pipeline.cpp - The order of the passes -----------------------------===//
//
// Every pass is added here, and the file reads from the first to the last: the
// optimizer, the lowering of IR for PISA, and the passes over MachineIR.
//
//===----------------------------------------------------------------------===//

#include "Pipeline.h"
#include "Running.h"
#include "rpl/Frontend.h"
#include "rpl/PISA/MachinePasses.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/VirtRegMap.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"

using namespace rpl;

static Switch UseCancelPairs("peephole"), UseThreadBranches("thread"),
    UseBorrowRegisters("borrow"), UseReduceStrength("strength"),
    UseSeparateLives("separate"), UseDisplace("displace"),
    UseSaveAcrossCalls("save"), UseShortenSwaps("swaps");

/// The clean-ups that follow any pass that changes control flow.
static void addSimplification(ModulePassManager &Passes) {
  addOptional<ShortenVariablesPass>(Passes);
  addOptional<SubstituteVariablesPass>(Passes);
  addOptional<CancelInversesPass>(Passes);
  addOptional<PropagateConstantsPass>(Passes, [](ModulePassManager &After) {
    addOptional<SubstituteVariablesPass>(After);
  });
}

void rpl::addOptimization(ModulePassManager &Passes, unsigned Level) {
  addRequired(Passes, DevirtualizePass());
  Passes.addPass(GlobalDCEPass());
  addRequired(Passes, OutlinePass());
  addRequestedVerifier(Passes);
  if (Level == 0)
    return;

  addRequired(Passes, CountWrittenChecksPass());
  addOptional<PropagateReceiverPass>(Passes);
  addSimplification(Passes);
  addOptional<ProveChecksPass>(Passes, addSimplification);
  addOptional<SplitDirectionsPass>(Passes, addSimplification);
  if (Level >= 2) {
    addOptional<ShrinkCyclesPass>(Passes);
    addOptional<InlineCallsPass>(Passes);
    addSimplification(Passes);
    addOptional<SpecialiseMethodsPass>(Passes, addSimplification);
    addOptional<MergeArmsPass>(Passes);
  }
  addOptional<RotateLoopsPass>(Passes, addSimplification);
  addOptional<ProveChecksPass>(Passes, addSimplification);
  if (Level >= 2)
    addOptional<HoistChecksPass>(Passes, addSimplification);
  Passes.addPass(GlobalDCEPass());
}

static std::unique_ptr<Module> compileLibrary(LLVMContext &Context,
                                              StringRef Path, StringRef Text,
                                              ArrayRef<RplConstant> Constants,
                                              bool Checks) {
  return std::unique_ptr<Module>(unwrap(rpl_compile_library(
      wrap(&Context), Path.str().c_str(), Text.str().c_str(), Constants.data(),
      Constants.size(), Checks)));
}

static void optimizeLibrary(Module &Library, unsigned Level) {
  ModulePassManager Passes;
  addOptimization(Passes, Level);
  runPasses(Passes, Library);
}

LibraryCompiler rpl::libraryCompiler() {
  return {compileLibrary, optimizeLibrary};
}

void rpl::addPISALowering(ModulePassManager &Passes, unsigned Level) {
  addRequired(Passes, ResetAttributesPass());
  addRequired(Passes, DevirtualizePass());
  addRequired(Passes, InvertOutputPass());
  Passes.addPass(GlobalDCEPass());
  if (Level >= 1)
    addOptional<OrderFieldsPass>(Passes);
  if (Level >= 2) {
    addOptional<StepArgumentsPass>(Passes);
    addOptional<RecursionToLoopPass>(Passes, [](ModulePassManager &After) {
      addOptional<RotateLoopsPass>(After);
      addSimplification(After);
    });
    addOptional<PeelBaseCasesPass>(Passes, addSimplification);
    addOptional<PromoteCellsPass>(Passes, [](ModulePassManager &After) {
      addOptional<DropParametersPass>(After);
      addSimplification(After);
    });
    addOptional<ReuseBlocksPass>(Passes);
    addOptional<RemoveCountersPass>(Passes, addSimplification);
    addOptional<UnrollLoopsPass>(Passes, addSimplification);
  }
  if (Level >= 1)
    addOptional<CheapenChecksPass>(Passes, addSimplification);
  addRequired(Passes, CountLeftChecksPass());
  addRequired(Passes, LowerObjectsPass());
  addRequired(Passes, LinkHeapPass(libraryCompiler()));
  if (Level >= 1) {
    addOptional<AnnotateRangesPass>(Passes);
    addOptional<ExpandDivisionPass>(Passes);
  }
  addRequired(Passes, LinkArithmeticPass(libraryCompiler()));
  Passes.addPass(CleanUpPass());
  addOptional<PromoteArgumentsPass>(Passes);
  if (Level >= 2)
    addOptional<InlineRequestsPass>(Passes);
  if (Level >= 1)
    addOptional<ChooseConventionsPass>(Passes);
  addRequired(Passes, OrderRoutinesPass());
}

namespace {
/// Of LLVM's machine passes only those that allocate registers and lay out the
/// frame run. The rest move reads past updates or merge paths.
struct PISAPassConfig : TargetPassConfig {
  using TargetPassConfig::TargetPassConfig;

  void addIRPasses() override {
    if (!DisableVerify)
      addPass(createInputVerifier());
    addPass(createPreparation(addPISALowering));
  }
  void addCodeGenPrepare() override {}
  void addISelPrepare() override {}
  bool addInstSelector() override {
    addPass(createPISASelect());
    return false;
  }
  void addMachinePasses() override;
  void addRegisterAllocation();
};
} // namespace

void PISAPassConfig::addRegisterAllocation() {
  FunctionPass *Allocator = createRegAllocPass(/*Optimized=*/true);
  // An allocator either rewrites the code itself, as `fast` does, or records
  // its choices in VirtRegMap and leaves the rewriting to a later pass.
  AnalysisUsage Usage;
  Allocator->getAnalysisUsage(Usage);
  bool Rewrites = !is_contained(Usage.getRequiredSet(), &VirtRegMap::ID);
  if (!Rewrites) {
    if (UseDisplace.isOn())
      addPass(createPISADisplace());
    addPass(createPISAParkValues());
    if (UseSaveAcrossCalls.isOn())
      addPass(createPISASaveAcrossCalls());
    if (UseSeparateLives.isOn())
      addPass(createPISASeparateLives());
    addPass(&RegisterCoalescerID);
  }
  addPass(Allocator);
  if (!Rewrites)
    addPass(&VirtRegRewriterID);
}

void PISAPassConfig::addMachinePasses() {
  auto AddVerified = [&](Pass *P) {
    std::string Banner = ("After " + P->getPassName()).str();
    addPass(P);
    printAndVerify(Banner);
  };
  if (UseCancelPairs.isOn())
    AddVerified(createPISACancelPairs());
  if (UseReduceStrength.isOn())
    AddVerified(createPISAReduceStrength());
  if (UseBorrowRegisters.isOn())
    AddVerified(createPISABorrowRegisters());
  if (UseThreadBranches.isOn())
    AddVerified(createPISAThreadBranches());
  addPass(createPISABuildConstants());
  addPass(createPISAMeasurePressure());
  addRegisterAllocation();
  printAndVerify("After register allocation");
  AddVerified(createPISATwinRepair());
  AddVerified(createPrologEpilogInserterPass());
  if (UseCancelPairs.isOn())
    AddVerified(createPISACancelPairs());
  if (UseDisplace.isOn())
    AddVerified(createPISADisplace());
  if (UseShortenSwaps.isOn())
    AddVerified(createPISAShortenSwaps());
  addPass(createPISANarrowImmediates());
  AddVerified(createPISAPairBranches());
  addPass(createPISARelaxBranches());
  addPass(createPISACheckSize());
  addPass(createPISAVerifier());
  addPass(createPISAMeasureCode());
}

TargetPassConfig *rpl::createPISAPipeline(LLVMTargetMachine &TM,
                                          PassManagerBase &PM) {
  return new PISAPassConfig(TM, PM);
}
