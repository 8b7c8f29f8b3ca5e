//===- Passes.h - Passes and pipelines over reversible IR -------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_PASSES_H
#define RPL_TRANSFORMS_PASSES_H

#include "rpl/IR/Ops.h"
#include "llvm/IR/PassManager.h"

namespace rpl {

#define RPL_DECLARE_PASS(Class, PassName)                                      \
  struct Class : PassInfoMixin<Class> {                                        \
    static constexpr StringLiteral Name = PassName;                            \
    PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses);         \
    static bool isRequired() { return true; }                                  \
  };
#define RPL_PASS RPL_DECLARE_PASS
#include "rpl/Transforms/Passes.def"

inline PreservedAnalyses preservedUnless(bool Changed) {
  return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
}

/// Writes each breach of the contract in docs/ir.md to \p Errors, and returns
/// whether there was none. \p M must be valid LLVM IR.
bool verifyReversible(Module &M, raw_ostream &Errors);
/// Likewise, whether a verified module is a whole program that no target has
/// begun to lower.
bool verifyEntry(Module &M, raw_ostream &Errors);

/// Replaces a call or uncall of another function by its body.
void inlineCall(CallInst &Call);

/// An optimization that -rpl-disable=NAME turns off. Define it statically.
class Switch {
public:
  explicit Switch(StringRef Name);
  bool isOn() const;
  static ArrayRef<StringRef> names();
  static ArrayRef<std::string> turnedOff();

private:
  StringRef Name;
};

/// Under -rpl-verify-each, adds the verifier.
void addRequestedVerifier(ModulePassManager &Passes);

template <class Pass> inline const Switch SwitchOf(Pass::Name);

/// Adds a pass unless the switch with its name is off.
template <class Pass> void addOptional(ModulePassManager &Passes) {
  if (SwitchOf<Pass>.isOn())
    Passes.addPass(Pass());
  addRequestedVerifier(Passes);
}

/// The clean-ups that follow any pass that changes control flow.
void addSimplification(ModulePassManager &Passes);
/// For a pass that has changed \p M: runs \p Passes and then those clean-ups.
PreservedAnalyses
simplifyAfterChange(Module &M, ModuleAnalysisManager &Analyses,
                    ModulePassManager Passes = ModulePassManager());
/// The pipeline of -O \p Level.
void addOptimization(ModulePassManager &Passes, unsigned Level);
void runPasses(ModulePassManager &Passes, Module &M);

} // namespace rpl

#endif
