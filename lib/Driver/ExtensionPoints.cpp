//===- ExtensionPoints.cpp - Take passes from a PassBuilder ---------------===//
//
// Of LLVM's extension points we have the first and the last:
//
//     rpl-devirtualize, [PipelineStart], our optimizer, [OptimizerLast]
//
// Our passes trust their input, so what a plugin leaves is verified at once.
//
//===----------------------------------------------------------------------===//

#include "Extensions.h"
#include "Running.h"
#include "rpl/IR/Messages.h"
#include "rpl/IR/Verifier.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Passes/PassBuilder.h"

using namespace rpl;

namespace {
/// Unlike rpl-verify, this ends the program before another pass sees the fault.
struct VerifyPluginPass : PassInfoMixin<VerifyPluginPass> {
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) {
    if (verifyModule(M, &messages()) || !verifyReversible(M, messages()))
      report_fatal_error("a plugin's pass has left IR that is not reversible",
                         /*gen_crash_diag=*/false);
    return PreservedAnalyses::all();
  }
  static bool isRequired() { return true; }
  void printPipeline(raw_ostream &OS, function_ref<StringRef(StringRef)>) {
    OS << "verify,rpl-verify";
  }
};

class ExtensionPoints : public Extensions {
public:
  explicit ExtensionPoints(PassBuilder &Builder) : Builder(Builder) {}

  void addFirst(ModulePassManager &Passes, unsigned Level,
                bool ForSize) override;
  void addLast(ModulePassManager &Passes, unsigned Level,
               bool ForSize) override;
  void run(ModulePassManager &Passes, Module &M) override;

private:
  PassBuilder &Builder;
};
} // namespace

static OptimizationLevel asLLVMLevel(unsigned Level, bool ForSize) {
  const OptimizationLevel Levels[] = {
      OptimizationLevel::O0, OptimizationLevel::O1, OptimizationLevel::O2,
      OptimizationLevel::O3};
  return ForSize ? OptimizationLevel::Os : Levels[Level];
}

static void addChecked(ModulePassManager &Passes, ModulePassManager Foreign) {
  if (Foreign.isEmpty())
    return;
  Passes.addPass(std::move(Foreign));
  Passes.addPass(VerifyPluginPass());
}

void ExtensionPoints::addFirst(ModulePassManager &Passes, unsigned Level,
                               bool ForSize) {
  ModulePassManager Foreign;
  Builder.invokePipelineStartEPCallbacks(Foreign, asLLVMLevel(Level, ForSize));
  // Our analyses expect to know the callee of every call.
  if (!Foreign.isEmpty())
    addRequired(Passes, DevirtualizePass());
  addChecked(Passes, std::move(Foreign));
}

void ExtensionPoints::addLast(ModulePassManager &Passes, unsigned Level,
                              bool ForSize) {
  ModulePassManager Foreign;
  Builder.invokeOptimizerLastEPCallbacks(Foreign, asLLVMLevel(Level, ForSize));
  addChecked(Passes, std::move(Foreign));
}

void ExtensionPoints::run(ModulePassManager &Passes, Module &M) {
  LoopAnalysisManager OfLoops;
  FunctionAnalysisManager OfFunctions;
  CGSCCAnalysisManager OfCycles;
  ModuleAnalysisManager OfModules;
  Builder.registerLoopAnalyses(OfLoops);
  Builder.registerFunctionAnalyses(OfFunctions);
  Builder.registerCGSCCAnalyses(OfCycles);
  Builder.registerModuleAnalyses(OfModules);
  Builder.crossRegisterProxies(OfLoops, OfFunctions, OfCycles, OfModules);
  Passes.run(M, OfModules);
}

void rpl::extendFrom(PassBuilder &Builder) {
  Builder.registerAnalysisRegistrationCallback(registerAnalyses);
  extensions() = std::make_unique<ExtensionPoints>(Builder);
}
