//===- Passes.h - Passes and pipelines over reversible IR -------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_PASSES_H
#define RPL_TRANSFORMS_PASSES_H

#include "rpl/Transforms/Switch.h"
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

/// Replaces a call or uncall of another function by its body.
void inlineCall(CallInst &Call);

} // namespace rpl

#endif
