//===- LLVMOptions.cpp - What -mllvm may ask for --------------------------===//
//
// LLVM's options are global, so all of them parse, including those that choose
// passes for a pipeline which PISA does not use. To accept one of those and
// ignore it would spoil an experiment silently, so they are refused.
//
//===----------------------------------------------------------------------===//

#include "PrintPipeline.h"
#include "TargetMachine.h"
#include "rpl/Backend.h"
#include "rpl/IR/Messages.h"
#include "rpl/Transforms/Switch.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static cl::opt<bool>
    ListSwitches("rpl-list-passes",
                 cl::desc("List the names that -rpl-disable takes, and exit"));
static cl::opt<bool>
    PrintPipeline("rpl-print-pipeline",
                  cl::desc("List the passes for PISA in order, and exit"));

// LLVM defines -print-pipeline-passes beside PassBuilder, which rplc-shared has
// and rplc lacks. So it can be neither used nor defined here as a cl::opt.
static bool PrintForOpt;
bool rpl::wantsPipelineForOpt() { return PrintForOpt; }

static bool isPrintForOpt(StringRef Option) {
  return Option.ltrim('-') == "print-pipeline-passes";
}

static bool refuse(const Twine &Message) {
  messages() << "rplc: error: " << Message << '\n';
  return false;
}

/// Why the option called \p Name cannot be obeyed, or null if it can. \p IsOff
/// says that it was given as NAME=false.
static const char *findObstacle(StringRef Name, bool IsOff) {
  static constexpr StringLiteral OtherSelectors[] = {"fast-isel",
                                                     "global-isel"};
  static constexpr StringLiteral OtherPasses[] = {
      "early-live-intervals",
      "enable-block-placement-stats",
      "enable-fs-discriminator",
      "enable-implicit-null-checks",
      "enable-ipra",
      "enable-machine-outliner",
      "enable-misched",
      "enable-post-misched",
      "enable-shrink-wrap",
      "enable-split-machine-functions",
      "enable-tail-merge",
      "gc-empty-basic-blocks",
      "misched",
      "misched-postra",
      "post-RA-scheduler",
      "pre-RA-sched"};
  if (Name == "regalloc" || (Name == "optimize-regalloc" && IsOff))
    return "choose the allocator with --regalloc";
  if (Name == "start-before" || Name == "start-after")
    return "rplc starts from source or IR; give MIR to llc";
  if (!IsOff && is_contained(OtherSelectors, Name))
    return "PISA has only its own instruction selector";
  if (!IsOff && is_contained(OtherPasses, Name))
    return "that pass does not keep code reversible, so it never runs";
  return nullptr;
}

static bool canObey(StringRef Option) {
  auto [Name, Setting] = Option.ltrim('-').split('=');
  bool IsOff = Setting.equals_insensitive("false") || Setting == "0" ||
               Setting == "never";
  const char *Obstacle = findObstacle(Name, IsOff);
  return !Obstacle ||
         refuse("'-mllvm " + Option + "' cannot be obeyed: " + Obstacle);
}

bool rpl_set_llvm_options(const char *const *Options, size_t Count) {
  if (!Count)
    return true;
  pisaTarget();
  // This reads any @FILE of options, so that those are looked at too.
  BumpPtrAllocator Words;
  SmallVector<const char *> Arguments{"rplc"};
  Arguments.append(Options, Options + Count);
  if (Error Problem = cl::ExpansionContext(Words, cl::TokenizeGNUCommandLine)
                          .expandResponseFiles(Arguments))
    return refuse(toString(std::move(Problem)));
  PrintForOpt = any_of(Arguments, isPrintForOpt);
  erase_if(Arguments, isPrintForOpt);
  if (!all_of(Arguments, canObey) ||
      !cl::ParseCommandLineOptions(Arguments.size(), Arguments.data(), "",
                                   &messages()))
    return false;

  for (const std::string &Name : Switch::turnedOff())
    if (!is_contained(Switch::names(), Name))
      return refuse("no optimization is called '" + Name + "'; there are " +
                    join(Switch::names(), ", "));
  if (ListSwitches)
    outs() << join(Switch::names(), "\n") << '\n';
  if (PrintPipeline)
    printPipeline(*createTargetMachine(), outs());
  if (ListSwitches || PrintPipeline)
    std::exit(0);
  return true;
}

bool rpl_stops_early() { return TargetPassConfig::hasLimitedCodeGenPipeline(); }
