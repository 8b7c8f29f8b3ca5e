//===- VerifyReversible.cpp - The verifier as a pass ----------------------===//

#include "rpl/IR/Messages.h"
#include "rpl/IR/Verifier.h"
#include "rpl/Transforms/Passes.h"

using namespace rpl;

PreservedAnalyses VerifyReversiblePass::run(Module &M,
                                            ModuleAnalysisManager &) {
  if (!verifyReversible(M, messages()))
    M.getContext().emitError("the module is not reversible");
  return PreservedAnalyses::all();
}
