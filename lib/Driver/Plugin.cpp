//===- Plugin.cpp - The passes and the target, for stock opt and llc ------===//

#include "Pipeline.h"
#include "Running.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/Printers.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/PassPlugin.h"

using namespace rpl;

// llc -load calls nothing, so loading must be enough.
[[maybe_unused]] static const Target &Registered =
    initializePISATarget(createPISAPipeline);

namespace {
/// The cost model takes the price of a word from the module's flags.
struct RecordGoalPass : PassInfoMixin<RecordGoalPass> {
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) const {
    setFlag(M, "rpl.opt", Level);
    setFlag(M, SizeFlag, ForSize);
    return PreservedAnalyses::all();
  }
  unsigned Level;
  bool ForSize;
};
} // namespace

#define ADD_IF_NAMED(Class, PassName)                                          \
  if (Name == (PassName)) {                                                    \
    Passes.addPass(Class());                                                   \
    return true;                                                               \
  }

static bool addNamedPass(StringRef Name, ModulePassManager &Passes,
                         ArrayRef<PassBuilder::PipelineElement>) {
  if (Name.consume_front("print<rpl-") && Name.consume_back(">")) {
    std::optional<AnalysisPrinterPass> Printer =
        AnalysisPrinterPass::named(Name);
    if (Printer)
      Passes.addPass(AnalysisPrinterPass(*Printer));
    return Printer.has_value();
  }
  if (!Name.consume_front("rpl-"))
    return false;
#define RPL_PASS ADD_IF_NAMED
#include "rpl/Transforms/Passes.def"
#define RPL_PASS ADD_IF_NAMED
#include "rpl/PISA/Passes.def"
  if (!is_contained({"O0", "O1", "O2", "O3", "Os"}, Name))
    return false;
  unsigned Level = Name == "Os" ? 2 : Name.back() - '0';
  Passes.addPass(VerifyReversiblePass());
  if (Name == "O3" || Name == "Os")
    Passes.addPass(RecordGoalPass{{}, Level, Name == "Os"});
  addOptimization(Passes, Level);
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
