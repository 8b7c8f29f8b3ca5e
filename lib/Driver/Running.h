//===- Running.h - How the driver runs passes -------------------*- C++ -*-===//

#ifndef RPL_DRIVER_RUNNING_H
#define RPL_DRIVER_RUNNING_H

#include "PassNames.h"

namespace rpl {

void registerAnalyses(ModuleAnalysisManager &Analyses);
/// -print-after and its like see the passes if \p IsWatched.
void runPasses(ModulePassManager &Passes, Module &M, bool IsWatched = true);

/// Under -rpl-verify-each, adds the verifier.
void addRequestedVerifier(ModulePassManager &Passes);

/// Adds one of our passes that has no switch.
template <class Pass> void addRequired(ModulePassManager &Passes, Pass Added) {
  Passes.addPass(Named<Pass>{Added});
}

template <class Pass> inline const Switch SwitchOf(Pass::Name);

/// Adds a pass unless the switch with its name is off.
template <class Pass> void addOptional(ModulePassManager &Passes) {
  if (SwitchOf<Pass>.isOn())
    addRequired(Passes, Pass());
  addRequestedVerifier(Passes);
}

/// rpl-if-changed(A,B,...) runs A, and the rest if A has changed something.
struct FollowUpPass : PassInfoMixin<FollowUpPass> {
  static constexpr StringLiteral Spelling = "rpl-if-changed";
  /// LLVM neither dumps nor times a pass whose name ends in "PassManager", but
  /// only the passes within it.
  static StringRef name() { return "rpl::FollowUpPassManager"; }
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses);
  static bool isRequired() { return true; }
  void printPipeline(raw_ostream &OS, function_ref<StringRef(StringRef)> Name);

  ModulePassManager First, IfChanged;
};

/// Likewise adds a pass, and what \p AddFollowers adds for when it has changed
/// the module.
template <class Pass>
void addOptional(ModulePassManager &Passes,
                 function_ref<void(ModulePassManager &)> AddFollowers) {
  if (!SwitchOf<Pass>.isOn())
    return;
  FollowUpPass Both;
  addRequired(Both.First, Pass());
  addRequestedVerifier(Both.IfChanged);
  AddFollowers(Both.IfChanged);
  Passes.addPass(std::move(Both));
}

// LLVM 19 compiles to machine code with its legacy pass manager, so these wrap
// our IR passes for that.

/// pisa-verify-input, for llc. rplc has verified what it hands over.
Pass *createInputVerifier();
/// pisa-prepare, which runs what \p AddPasses adds for the module's level.
Pass *createPreparation(void (*AddPasses)(ModulePassManager &, unsigned));

} // namespace rpl

#endif
