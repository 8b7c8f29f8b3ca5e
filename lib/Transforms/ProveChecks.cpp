//===- ProveChecks.cpp - Drop the checks that cannot fail -----------------===//
//
// PropagateConstants drops a check that holds given what all calls of its
// method have in common. This pass looks at each call by itself, and at what a
// call leaves behind:
//
//     call open()   call a::push(x)       a is not nil if open() has made it
//
// Verdicts.h describes the walk.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Verdicts.h"
#include "rpl/IR/Checks.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("prove", "checks proved call by call");

PreservedAnalyses ProveChecksPass::run(Module &M,
                                       ModuleAnalysisManager &Analyses) {
  if (!isCheckedProgram(M) || !usesAny(M, Op::Check))
    return PreservedAnalyses::all();
  SmallVector<CallInst *> Proved =
      findProvedChecks(M, Analyses.getResult<EffectsAnalysis>(M));
  for (CallInst *Check : Proved)
    Said.passed(*Check, "a check holds at every call of this method");
  eraseChecks(Proved);
  return preservedUnless(!Proved.empty());
}
