//===- ProvedChecks.cpp - The checks that no run can fail -----------------===//

#include "CallFollower.h"
#include "rpl/Analysis/Verdicts.h"
#include "rpl/IR/Checks.h"

using namespace rpl;

namespace {
struct Prover : CallFollower {
  static constexpr unsigned Effort = 6;
  Prover(Module &M, Effects &E, Facts &Scratch)
      : CallFollower(M, E, Scratch, Effort) {}

  void visitCheck(CallInst &Check) override {
    Value *Claim = Check.getArgOperand(0);
    if (State.Assumed.rangeOf(State.observe(Claim)) != exactly(1) &&
        canFailThisWay(Check))
      MayFail.insert(&Check);
    State.assume(Claim, true);
  }

  DenseSet<const CallInst *> MayFail;
};
} // namespace

SmallVector<CallInst *> rpl::findProvedChecks(Module &M, Effects &E) {
  Facts Scratch;
  Prover Walk(M, E, Scratch);
  Walk.run();
  SmallVector<CallInst *> Checks = checksOf(M);
  erase_if(Checks, [&](CallInst *C) { return Walk.MayFail.contains(C); });
  return Checks;
}
