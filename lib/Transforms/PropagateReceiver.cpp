//===- PropagateReceiver.cpp - Find the main object's own methods ---------===//
//
// In a method that only ever runs on the main object, `this` is a constant. Its
// fields then have fixed addresses, and no register carries the receiver. A
// call and an uncall pass the same receiver, so direction does not matter.
//
//===----------------------------------------------------------------------===//

#include "rpl/IR/Structure.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("receiver", "methods that run only on the main object");

static bool hasReceiver(const Function &F) {
  return !F.arg_empty() && isReceiver(*F.getArg(0));
}

PreservedAnalyses PropagateReceiverPass::run(Module &M,
                                             ModuleAnalysisManager &) {
  Value *MainObject = M.getNamedGlobal(MainObjectName);
  if (!MainObject)
    return PreservedAnalyses::all();

  SetVector<Function *> OnOtherObjects;
  DenseMap<Function *, SmallVector<Function *, 4>> SharesReceiverWith;
  for (Function &F : M) {
    if (!F.hasLocalLinkage())
      OnOtherObjects.insert(&F);
    walk(F, [&](CallInst &Call, Op Kind) {
      if (!isCall(Kind) || !hasReceiver(*calleeOf(Call)))
        return;
      Value *Receiver = argumentsOf(Call)[0];
      if (isa<Argument>(Receiver))
        SharesReceiverWith[&F].push_back(calleeOf(Call));
      else if (Receiver != MainObject)
        OnOtherObjects.insert(calleeOf(Call));
    });
  }
  for (size_t I = 0; I < OnOtherObjects.size(); ++I)
    for (Function *Callee : SharesReceiverWith.lookup(OnOtherObjects[I]))
      OnOtherObjects.insert(Callee);

  for (Function &F : M) {
    if (F.isDeclaration() || !hasReceiver(F))
      continue;
    if (OnOtherObjects.contains(&F)) {
      Said.missed(F, {}, "it may run on another object than the main one");
      continue;
    }
    F.getArg(0)->replaceAllUsesWith(MainObject);
    Said.passed(F, {}, "'this' is always the main object");
  }
  return PreservedAnalyses::none();
}
