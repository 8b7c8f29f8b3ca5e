//===- Checks.cpp - The directions in which a check can fail --------------===//

#include "rpl/IR/Checks.h"

using namespace rpl;

constexpr StringLiteral FailsMetadata = "rpl.fails";

Ways rpl::failingWays(const CallInst &Check) {
  const MDNode *Mark = Check.getMetadata(FailsMetadata);
  if (!Mark || Mark->getNumOperands() != 1)
    return BothWays;
  const MDOperand &Word = Mark->getOperand(0);
  return Word.equalsStr("forwards")    ? WayForwards
         : Word.equalsStr("backwards") ? WayBackwards
                                       : BothWays;
}

void rpl::setFailingWays(CallInst &Check, Ways Set) {
  LLVMContext &Context = Check.getContext();
  StringRef Word = Set == WayForwards ? "forwards" : "backwards";
  Check.setMetadata(FailsMetadata,
                    Set == BothWays
                        ? nullptr
                        : MDNode::get(Context, MDString::get(Context, Word)));
}

SmallVector<CallInst *> rpl::checksOf(Module &M) {
  SmallVector<CallInst *> Checks;
  if (const Function *Check = M.getFunction("rpl.check"))
    for (Function &F : M)
      for (BasicBlock &Block : F)
        for (Instruction &I : Block)
          if (auto *Call = dyn_cast<CallInst>(&I);
              Call && Call->getCalledOperand() == Check)
            Checks.push_back(Call);
  return Checks;
}

void rpl::eraseChecks(ArrayRef<CallInst *> Checks) {
  SmallPtrSet<Function *, 16> Changed;
  for (CallInst *Check : Checks) {
    Changed.insert(Check->getFunction());
    Check->eraseFromParent();
  }
  for (Function *F : Changed)
    eraseDeadExpressions(*F);
}
