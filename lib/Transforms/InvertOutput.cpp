//===- InvertOutput.cpp - Keep output from running backwards --------------===//
//
// Printing takes several instructions whose order matters, so a method that
// prints cannot be uncalled by reversing the machine. Its uncalls become calls
// of an inverted copy, which prints the same pieces in the opposite order:
//
//     uncall speak()   =>   call speak.inverse()
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"

using namespace rpl;

PreservedAnalyses InvertOutputPass::run(Module &M,
                                        ModuleAnalysisManager &Analyses) {
  if (!M.getFunction("rpl.print") && !M.getFunction("rpl.show"))
    return PreservedAnalyses::all();
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);

  // An inverse is appended to the module, so this loop reaches it too.
  SmallVector<std::pair<CallInst *, Function *>> Uncalls;
  for (Function &F : M)
    walk(F, [&](CallInst &Call, Op Kind) {
      if (Kind == Op::Uncall && E.summaryOf(*calleeOf(Call)).Prints)
        Uncalls.push_back({&Call, getInverse(*calleeOf(Call))});
    });
  for (auto [Uncall, Inverse] : Uncalls) {
    IRBuilder<>(Uncall).CreateCall(Inverse,
                                   SmallVector<Value *>(argumentsOf(*Uncall)));
    Uncall->eraseFromParent();
  }
  return preservedUnless(!Uncalls.empty());
}
