//===- Plugin.cpp - The passes and the target, for stock opt and llc ------===//

#include "Pipeline.h"
#include "Running.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/PassPlugin.h"

using namespace rpl;

// llc -load calls nothing, so loading must be enough.
[[maybe_unused]] static const Target &Registered =
    initializePISATarget(createPISAPipeline);

#define ADD_IF_NAMED(Class, PassName)                                          \
  if (Name == (PassName)) {                                                    \
    Passes.addPass(Class());                                                   \
    return true;                                                               \
  }

static bool addNamedPass(StringRef Name, ModulePassManager &Passes,
                         ArrayRef<PassBuilder::PipelineElement>) {
  if (!Name.consume_front("rpl-"))
    return false;
#define RPL_PASS ADD_IF_NAMED
#include "rpl/Transforms/Passes.def"
#define RPL_PASS ADD_IF_NAMED
#include "rpl/PISA/Passes.def"
  if (Name != "O0" && Name != "O1" && Name != "O2")
    return false;
  Passes.addPass(VerifyReversiblePass());
  addOptimization(Passes, Name.back() - '0');
  Passes.addPass(VerifyReversiblePass());
  return true;
}

extern "C" PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "RPL", RPL_VERSION,
          [](PassBuilder &Builder) {
            Builder.registerPipelineParsingCallback(addNamedPass);
            Builder.registerAnalysisRegistrationCallback(registerAnalyses);
          }};
}
