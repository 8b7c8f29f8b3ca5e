//===- Running.cpp - How the driver runs passes ---------------------------===//

#include "Running.h"
#include "Instrumentation.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/Facts.h"
#include "rpl/IR/Verifier.h"
#include "rpl/PISA/Passes.h"
#include "rpl/PISA/Target.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Pass.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static cl::opt<bool>
    VerifyEach("rpl-verify-each",
               cl::desc("Verify reversibility after each IR pass"));

void rpl::addRequestedVerifier(ModulePassManager &Passes) {
  if (!VerifyEach)
    return;
  Passes.addPass(llvm::VerifierPass());
  addRequired(Passes, VerifyReversiblePass());
}

void rpl::registerAnalyses(ModuleAnalysisManager &Analyses) {
  Analyses.registerPass([] { return EffectsAnalysis(); });
  Analyses.registerPass([] { return FactsAnalysis(); });
  Analyses.registerPass([] { return FrequencyAnalysis(); });
}

void rpl::runPasses(ModulePassManager &Passes, Module &M, bool IsWatched) {
  ModuleAnalysisManager Analyses;
  Analyses.registerPass([&] {
    return PassInstrumentationAnalysis(IsWatched ? &instrumentation()
                                                 : nullptr);
  });
  Analyses.registerPass([] { return VerifierAnalysis(); });
  registerAnalyses(Analyses);
  Passes.run(M, Analyses);
}

PreservedAnalyses FollowUpPass::run(Module &M,
                                    ModuleAnalysisManager &Analyses) {
  if (First.run(M, Analyses).areAllPreserved())
    return PreservedAnalyses::all();
  IfChanged.run(M, Analyses);
  return PreservedAnalyses::none();
}

void FollowUpPass::printPipeline(raw_ostream &OS,
                                 function_ref<StringRef(StringRef)> Name) {
  First.printPipeline(OS << Spelling << '(', Name);
  if (!IfChanged.isEmpty())
    IfChanged.printPipeline(OS << ',', Name);
  OS << ')';
}

namespace {
struct InputVerifier : ModulePass {
  static inline char ID = 0;
  InputVerifier() : ModulePass(ID) {}

  bool runOnModule(Module &M) override {
    if (verifyReversible(M, errs()) && verifyEntry(M, errs()))
      return false;
    abandon(M);
    return true;
  }
};

struct Preparation : ModulePass {
  static inline char ID = 0;
  Preparation() : ModulePass(ID) {}

  bool runOnModule(Module &M) override {
    if (!AddPasses || all_of(M, [](Function &F) { return F.isDeclaration(); }))
      return false;
    if (auto *Config = getAnalysisIfAvailable<TargetPassConfig>())
      recordTargetChoices(M, Config->getTM<TargetMachine>());
    ModulePassManager Passes;
    AddPasses(Passes, getFlag(M, "rpl.opt"));
    runPasses(Passes, M);
    return true;
  }

  void (*AddPasses)(ModulePassManager &, unsigned) = nullptr;
};
} // namespace

static const RegisterPass<InputVerifier>
    RegisteredVerifier("pisa-verify-input", "PISA verify the module");
static const RegisterPass<Preparation>
    RegisteredPreparation("pisa-prepare", "PISA prepare the module");

Pass *rpl::createInputVerifier() { return new InputVerifier; }

Pass *rpl::createPreparation(void (*AddPasses)(ModulePassManager &, unsigned)) {
  auto *Result = new Preparation;
  Result->AddPasses = AddPasses;
  return Result;
}
