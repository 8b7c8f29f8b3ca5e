//===- Plugin.cpp - The passes and the target, for stock opt and llc ------===//
//
// Whatever -print-pipeline-passes writes of our passes, -passes reads here.
//
//===----------------------------------------------------------------------===//

#include "Extensions.h"
#include "Pipeline.h"
#include "Running.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/Printers.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/PassPlugin.h"

using namespace rpl;

using Elements = ArrayRef<PassBuilder::PipelineElement>;

// llc -load calls nothing, so loading must be enough.
[[maybe_unused]] static const Target &Registered =
    initializePISATarget(createPISAPipeline);

namespace {
/// rpl-goal<O3> and rpl-goal<Os>. The cost model takes the price of a word from
/// the module's flags.
struct RecordGoalPass : PassInfoMixin<RecordGoalPass> {
  static constexpr StringLiteral Name = "goal";
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) const {
    setFlag(M, "rpl.opt", ForSize ? 2 : 3);
    setFlag(M, SizeFlag, ForSize);
    return PreservedAnalyses::all();
  }
  void printPipeline(raw_ostream &OS, function_ref<StringRef(StringRef)>) {
    OS << (ForSize ? "rpl-goal<Os>" : "rpl-goal<O3>");
  }
  bool ForSize;
};

struct SpelledPrinterPass : AnalysisPrinterPass {
  void printPipeline(raw_ostream &OS, function_ref<StringRef(StringRef)>) {
    OS << "print<rpl-" << Name << '>';
  }
};
} // namespace

template <class Pass>
static bool addIfNamed(StringRef Name, ModulePassManager &Passes, Pass Added) {
  if (Name != ShortName<Pass>)
    return false;
  addRequired(Passes, Added);
  return true;
}

static bool addSinglePass(StringRef Name, ModulePassManager &Passes) {
  if (Name == "goal<O3>" || Name == "goal<Os>") {
    addRequired(Passes, RecordGoalPass{{}, Name == "goal<Os>"});
    return true;
  }
  return
#define RPL_PASS(Class, PassName) addIfNamed(Name, Passes, Class()) ||
#include "rpl/Transforms/Passes.def"
#define RPL_PASS(Class, PassName) addIfNamed(Name, Passes, Class()) ||
#include "rpl/PISA/Passes.def"
      addIfNamed(Name, Passes, LinkHeapPass(libraryCompiler())) ||
      addIfNamed(Name, Passes, LinkArithmeticPass(libraryCompiler()));
}

static bool addLevel(StringRef Name, ModulePassManager &Passes) {
  if (!is_contained({"O0", "O1", "O2", "O3", "Os"}, Name))
    return false;
  bool ForSize = Name == "Os";
  unsigned Level = ForSize ? 2 : Name.back() - '0';
  addRequired(Passes, VerifyReversiblePass());
  if (Level == 3 || ForSize)
    addRequired(Passes, RecordGoalPass{{}, ForSize});
  addExtendedOptimization(Passes, Level, ForSize);
  addRequired(Passes, VerifyReversiblePass());
  return true;
}

static bool addPrinter(StringRef Name, ModulePassManager &Passes) {
  std::optional<AnalysisPrinterPass> Printer = AnalysisPrinterPass::named(Name);
  if (Printer)
    Passes.addPass(SpelledPrinterPass{*Printer});
  return Printer.has_value();
}

/// PassBuilder hands us a nested pipeline parsed, but takes one only as text.
static std::string spell(Elements Pipeline) {
  std::string Text;
  ListSeparator Comma(",");
  for (const auto &[Name, Inner] : Pipeline) {
    Text += (StringRef(Comma) + Name).str();
    if (!Inner.empty())
      Text += "(" + spell(Inner) + ")";
  }
  return Text;
}

/// \p Inner is empty when PassBuilder only asks whether the name is ours.
static bool addFollowUp(PassBuilder &Builder, Elements Inner,
                        ModulePassManager &Passes) {
  FollowUpPass Both;
  for (size_t I = 0; I < Inner.size(); ++I)
    if (Error Problem = Builder.parsePassPipeline(
            I == 0 ? Both.First : Both.IfChanged, spell(Inner[I]))) {
      logAllUnhandledErrors(std::move(Problem), errs());
      return false;
    }
  Passes.addPass(std::move(Both));
  return true;
}

static void registerWith(PassBuilder &Builder) {
  extendFrom(Builder);
  if (auto *Callbacks = Builder.getPassInstrumentationCallbacks())
    registerPassNames(*Callbacks);
  Builder.registerPipelineParsingCallback(
      [&Builder](StringRef Name, ModulePassManager &Passes, Elements Inner) {
        if (Name == FollowUpPass::Spelling)
          return addFollowUp(Builder, Inner, Passes);
        if (Name.consume_front("print<rpl-"))
          return Name.consume_back(">") && addPrinter(Name, Passes);
        return Name.consume_front("rpl-") &&
               (addSinglePass(Name, Passes) || addLevel(Name, Passes));
      });
}

extern "C" PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "RPL", RPL_VERSION, registerWith};
}
