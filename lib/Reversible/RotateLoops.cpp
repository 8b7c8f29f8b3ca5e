//===- RotateLoops.cpp - Test a loop at its bottom ------------------------===//
//
//     from a loop S until t   =>   if !t then  from a do S until t  fi !a
//
// A turn then takes two branches instead of three, and the body surely runs, so
// what it reads can be fetched ahead of the loop. With no do part, `a` and `t`
// are evaluated in the same states as before, and the result is its own mirror
// image.
//
//===----------------------------------------------------------------------===//

#include "rpl/Reversible/Cloner.h"
#include "rpl/Reversible/Passes.h"

using namespace rpl;

namespace {
class LoopRotator : public Cloner {
  using Cloner::Cloner;

  void cloneLoop(const Node &N) override {
    if (!N.First.empty() || N.Second.empty())
      return Cloner::cloneLoop(N);
    auto Assertion = [&] { return cloneCondition(*N.Open); };
    auto Test = [&] { return cloneCondition(*N.Close); };
    B.conditional(
        [&] { return B.CreateNot(Test()); },
        [&] {
          B.loop(Assertion, [&] { cloneSequence(N.Second); }, [] {}, Test);
        },
        [] {}, [&] { return B.CreateNot(Assertion()); });
  }
};
} // namespace

PreservedAnalyses RotateLoopsPass::run(Module &M, ModuleAnalysisManager &) {
  SmallPtrSet<Function *, 16> WithLoops;
  for (User *Loop : declare(M, Op::From)->users())
    WithLoops.insert(cast<Instruction>(Loop)->getFunction());
  for (Function &F : M)
    if (WithLoops.contains(&F)) {
      Builder B(F);
      LoopRotator(B).cloneFunction(F);
    }
  return preservedUnless(!WithLoops.empty());
}
