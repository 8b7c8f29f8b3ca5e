//===- Pipeline.cpp - The order of the passes -----------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"

using namespace rpl;

static cl::list<std::string>
    Disabled("rpl-disable", cl::CommaSeparated, cl::value_desc("names"),
             cl::desc("Turn off these optimizations of rplc"));
static cl::opt<bool>
    VerifyEach("rpl-verify-each",
               cl::desc("Verify reversibility after each IR pass"));

static std::vector<StringRef> &switchNames() {
  static std::vector<StringRef> Names;
  return Names;
}

Switch::Switch(StringRef Name) : Name(Name) {
  switchNames().insert(lower_bound(switchNames(), Name), Name);
}

bool Switch::isOn() const { return !is_contained(Disabled, Name); }
ArrayRef<StringRef> Switch::names() { return switchNames(); }
ArrayRef<std::string> Switch::turnedOff() { return Disabled; }

void rpl::addRequestedVerifier(ModulePassManager &Passes) {
  if (!VerifyEach)
    return;
  Passes.addPass(llvm::VerifierPass());
  Passes.addPass(VerifyReversiblePass());
}

void rpl::addSimplification(ModulePassManager &Passes) {
  addOptional<ShortenVariablesPass>(Passes);
  addOptional<SubstituteVariablesPass>(Passes);
  addOptional<PropagateConstantsPass>(Passes);
  addOptional<CancelInversesPass>(Passes);
}

PreservedAnalyses rpl::simplifyAfterChange(Module &M,
                                           ModuleAnalysisManager &Analyses,
                                           ModulePassManager Passes) {
  Analyses.invalidate(M, PreservedAnalyses::none());
  addSimplification(Passes);
  Passes.run(M, Analyses);
  return PreservedAnalyses::none();
}

void rpl::addOptimization(ModulePassManager &Passes, unsigned Level) {
  Passes.addPass(DevirtualizePass());
  Passes.addPass(GlobalDCEPass());
  Passes.addPass(OutlinePass());
  addRequestedVerifier(Passes);
  if (Level == 0)
    return;

  addOptional<PropagateReceiverPass>(Passes);
  addSimplification(Passes);
  if (Level >= 2) {
    addOptional<InlineCallsPass>(Passes);
    addSimplification(Passes);
  }
  addOptional<RotateLoopsPass>(Passes);
  addSimplification(Passes);
  Passes.addPass(GlobalDCEPass());
}

void rpl::runPasses(ModulePassManager &Passes, Module &M) {
  ModuleAnalysisManager Analyses;
  Analyses.registerPass([] { return PassInstrumentationAnalysis(); });
  Analyses.registerPass([] { return EffectsAnalysis(); });
  Analyses.registerPass([] { return VerifierAnalysis(); });
  Passes.run(M, Analyses);
}
