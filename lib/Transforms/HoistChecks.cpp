//===- HoistChecks.cpp - Test once what a loop checks in every turn -------===//
//
// A claim that no turn changes can be tested before the loop. So can an index
// that follows the loop's counter, by testing its first value and its last:
//
//     from i = 0 do  check i < length(a)  a[i] += x  i += 1  until i = n
//         =>   if 0 <= n - 1 < length(a) then  the loop without the check
//              else  the loop as it was  fi the same
//
// If the loop's end is not known, the first index is still tested. One that
// moves by 1 and is checked in every turn can then leave the array only at -1
// or at its length, which a single branch tests.
//
// A run that is going to fail takes the second copy, so it stops in the same
// turn and with the same output as before. The test reads nothing that the loop
// changes, so it is also the assertion.
//
//===----------------------------------------------------------------------===//

#include "HoistPlanner.h"
#include "rpl/IR/Checks.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace rpl;

static Remarks Hoisted("hoist", "loops whose checks are tested ahead");

namespace {
class Hoister : public Cloner {
public:
  Hoister(Builder &B, const HoistPlans &Chosen) : Cloner(B), Chosen(Chosen) {}

private:
  void cloneNode(const Node &N) override;
  void cloneRemnant(CallInst &Check, Remnant Left);

  const HoistPlans &Chosen;
  DenseMap<const CallInst *, Remnant> Covered;
  bool IsFallback = false;
};
} // namespace

void Hoister::cloneRemnant(CallInst &Check, Remnant Left) {
  if (Left == Remnant::Nothing)
    return;
  begin(Check);
  auto &Bounds = cast<ICmpInst>(*Check.getArgOperand(0));
  Value *Index = clone(Bounds.getOperand(0));
  cloneCheck(Check, Left == Remnant::NotNegative
                        ? B.CreateIsNotNeg(Index)
                        : B.CreateICmpNE(Index, clone(Bounds.getOperand(1))));
}

void Hoister::cloneNode(const Node &N) {
  if (auto Left = Covered.find(N.Open); !IsFallback && Left != Covered.end())
    return cloneRemnant(*N.Open, Left->second);
  auto Found = Chosen.find(N.Open);
  if (IsFallback || Found == Chosen.end())
    return Cloner::cloneNode(N);
  const HoistPlan &Own = Found->second;
  auto Test = [&] {
    begin(*N.Open);
    return Own.Test.build(B, [&](Value *Leaf) { return clone(Leaf); });
  };
  Hoisted.passed(*N.Open, "tested " + Twine(Own.Checks.size()) +
                              " of the loop's checks ahead of it");
  Covered.insert(Own.Checks.begin(), Own.Checks.end());
  // The copy gets variables of its own, so that each still has one life.
  B.conditional(
      Test, [&] { cloneLoop(N); },
      [&] {
        SaveAndRestore Fallback(IsFallback, true);
        renewVariablesOf(N);
        cloneLoop(N);
      },
      Test);
}

PreservedAnalyses HoistChecksPass::run(Module &M,
                                       ModuleAnalysisManager &Analyses) {
  if (!isCheckedProgram(M) || !usesAny(M, Op::From))
    return PreservedAnalyses::all();
  SmallSetVector<Function *, 16> WithChecks;
  for (CallInst *Check : checksOf(M))
    WithChecks.insert(Check->getFunction());
  const Frequencies &Often = Analyses.getResult<FrequencyAnalysis>(M);
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  ClassTable Classes(M);
  // Rewriting waits, so that every question is about the IR that was analysed.
  SmallVector<std::tuple<Function *, Sequence, HoistPlans>, 0> Work;
  for (Function *F : WithChecks) {
    Sequence Body = structureOf(*F);
    HoistPlans Chosen =
        planHoisting(Body, E, Often, Classes, [](const Node &Loop) {
          Hoisted.missed(*Loop.Open, "testing the loop's checks ahead would "
                                     "not pay for a second copy of it");
        });
    if (!Chosen.empty())
      Work.emplace_back(F, std::move(Body), std::move(Chosen));
  }
  for (auto &[F, Body, Chosen] : Work) {
    Builder B(*F);
    Hoister(B, Chosen).cloneSequence(Body);
    B.finish();
  }
  return preservedUnless(!Work.empty());
}
