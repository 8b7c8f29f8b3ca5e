//===- Running.h - How the driver runs passes -------------------*- C++ -*-===//

#ifndef RPL_DRIVER_RUNNING_H
#define RPL_DRIVER_RUNNING_H

#include "rpl/Transforms/Passes.h"

namespace rpl {

void registerAnalyses(ModuleAnalysisManager &Analyses);
void runPasses(ModulePassManager &Passes, Module &M);

/// Under -rpl-verify-each, adds the verifier.
void addRequestedVerifier(ModulePassManager &Passes);

template <class Pass> inline const Switch SwitchOf(Pass::Name);

/// Adds a pass unless the switch with its name is off.
template <class Pass> void addOptional(ModulePassManager &Passes) {
  if (SwitchOf<Pass>.isOn())
    Passes.addPass(Pass());
  addRequestedVerifier(Passes);
}

/// Runs one list of passes, and the other if the first changed something.
struct FollowUpPass : PassInfoMixin<FollowUpPass> {
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses);
  static bool isRequired() { return true; }
  void printPipeline(raw_ostream &OS, function_ref<StringRef(StringRef)> Name) {
    First.printPipeline(OS, Name);
    IfChanged.printPipeline(OS << ",if-changed(,", Name);
    OS << ",)";
  }

  ModulePassManager First, IfChanged;
};

/// Likewise adds a pass, and what \p AddFollowers adds for when it has changed
/// the module.
template <class Pass>
void addOptional(ModulePassManager &Passes,
                 function_ref<void(ModulePassManager &)> AddFollowers) {
  FollowUpPass Both;
  addOptional<Pass>(Both.First);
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
