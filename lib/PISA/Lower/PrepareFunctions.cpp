//===- PrepareFunctions.cpp - Give functions their attributes and order ---===//

#include "Target/RuntimeABI.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/PISA/Passes.h"

using namespace rpl;

// The target steers itself by attributes such as `inreg`, so those that a .ll
// file brings with it are dropped.
PreservedAnalyses ResetAttributesPass::run(Module &M, ModuleAnalysisManager &) {
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    bool IsCold = F.hasFnAttribute(Attribute::Cold); // Only a hint.
    F.setAttributes(F.getAttributes().removeFnAttributes(M.getContext()));
    F.addFnAttr(ReversibleAttr);
    if (IsCold)
      F.addFnAttr(Attribute::Cold);
    for (Argument &Parameter : F.args())
      Parameter.removeAttr(Attribute::InReg);
    F.setLinkage(F.getName() == EntryName ? Function::ExternalLinkage
                                          : Function::InternalLinkage);
    if (getFlag(M, "rpl.opt") == 0) {
      F.addFnAttr(Attribute::NoInline);
      F.addFnAttr(Attribute::OptimizeNone);
    }
  }
  return PreservedAnalyses::none();
}

// Callees come first, so that a caller knows which registers they use.
PreservedAnalyses OrderRoutinesPass::run(Module &M,
                                         ModuleAnalysisManager &Analyses) {
  if (getFlag(M, "rpl.opt"))
    Analyses.getResult<FrequencyAnalysis>(M).record(M);
  // Selection calls the arithmetic routines, though no statement does.
  std::vector<Function *> Order = CallOrder(M).BottomUp;
  std::stable_partition(Order.begin(), Order.end(),
                        [](Function *F) { return isArithmeticRoutine(*F); });
  for (Function *F : Order)
    M.getFunctionList().splice(M.end(), M.getFunctionList(), F->getIterator());
  return PreservedAnalyses::all();
}

void rpl::abandon(Module &M) {
  for (Function &F : M)
    F.deleteBody();
  M.getContext().emitError("the module cannot be compiled");
}
