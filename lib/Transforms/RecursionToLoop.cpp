//===- RecursionToLoop.cpp - Turn a linear recursion into two loops -------===//
//
//     A                              from at top do A
//     if c then B  call f()  C       loop B  descend until !c
//     else D fi d              =>    D
//     E                              from !d do E
//                                    loop ascend  C until at top
//
// The statements run in the same order, and the result is its own mirror image.
// Where one test will not do, as with a call in each of two arms, the first
// loop holds all that precedes the call, conditionals included, and the second
// loop all that follows it (see Route::Witness).
//
// A recursion finds its way back by return offsets. The loops need only know
// when they are "at top", in the outermost level. That tests a depth, or a
// parameter that differs at each level anyway. A *link* is a field that holds
// the next receiver, as in `call next::f()`. If ReverseLinks.cpp allows, it
// holds the previous receiver during the call, and the top is where that is
// nil. Otherwise descending pushes the receiver, like the variables that live
// across the call, just above the frame, and the method must call nothing else.
// That stack is empty outside the two loops, so they may be inlined among
// calls.
//
// Checks stay where they were among the statements. Under them every level
// takes a word of the stack, so that a recursion without end still finds it
// full.
//
//===----------------------------------------------------------------------===//

#include "Recursion.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Transforms/Inliner.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("recursion", "recursions turned into loops");

static StringRef wayBack(const Recursion &R) {
  if (R.needsStack())
    return "a stack";
  if (R.ReversesLinks)
    return "reversed links";
  return R.Counter ? "a parameter for their depth" : "a depth counter";
}

/// Whether a second copy of the body is worth the swaps that it saves.
static bool secondLevelPays(Function &F, const Recursion &R,
                            const Frequencies &Often) {
  if (!R.ReversesLinks || R.HasOneGuard || R.needsStack())
    return false;
  constexpr float Saved = 2 * cost::RegisterSwap, Tests = 4 * cost::BranchPair;
  // Conditionals around the call stand in both loops.
  float Copies = R.Top->Witness == Route::LinkNotNil ? 1 : 2;
  float Words = Copies * float(InliningCost(F).BodyWords) + Tests;
  return creditedRuns(Often.callsOf(F), Words + Saved) * Saved >
         wordPrice(*F.getParent()) * Words;
}

/// Whether the loops would beat the calls. Also decides R.TakesTwoLevels.
static bool loopsPay(Function &F, Recursion &R, const Frequencies &Often) {
  float Chosen = 0, Others = 0;
  walk(F, [&](CallInst &Call, Op) {
    if (isSelfCall(Call))
      (is_contained(R.Calls, &Call) ? Chosen : Others) += Often.perCall(Call);
  });
  // A call that stays has the loops' variables to save as well.
  if (Others > 0)
    return R.Calls.size() == 1 && Others < Chosen;
  R.TakesTwoLevels = secondLevelPays(F, R, Often);
  // Loops that must choose between two calls are no faster than the recursion,
  // unless each turn takes two levels.
  return R.Calls.size() == 1 || R.TakesTwoLevels;
}

PreservedAnalyses RecursionToLoopPass::run(Module &M,
                                           ModuleAnalysisManager &Analyses) {
  CallOrder Order(M);
  SmallVector<Function *> Candidates;
  for (ArrayRef<Function *> Component : Order.components())
    if (Component.size() == 1 && Order.Recursive.contains(Component.front()))
      Candidates.push_back(Component.front());

  bool Changed = false;
  for (Function *F : Candidates)
    Changed |= nestExclusiveCalls(*F, Analyses.getResult<EffectsAnalysis>(M));
  Analyses.invalidate(M, preservedUnless(Changed));

  // Rewriting waits, so that every question is about the IR that was analysed.
  std::vector<Sequence> Bodies;
  SmallVector<std::pair<Function *, Recursion>, 0> Found;
  SmallVector<std::pair<Function *, LinkLoans>, 0> Staying;
  for (Function *F : Candidates) {
    Effects &E = Analyses.getResult<EffectsAnalysis>(M);
    const Sequence &Body = Bodies.emplace_back(structureOf(*F));
    StringRef Obstacle = "the steps saved are not worth the words";
    std::optional<Recursion> R = findRecursion(*F, Body, E, Obstacle);
    if (R && loopsPay(*F, *R, Analyses.getResult<FrequencyAnalysis>(M))) {
      Found.push_back({F, std::move(*R)});
      continue;
    }
    Said.missed(*F, headerLocation(*F), "it stays a recursion: " + Obstacle);
    if (LinkLoans Loans = findLinkLoans(*F, Body, E); !Loans.empty())
      Staying.push_back({F, std::move(Loans)});
  }
  for (auto &[F, Loans] : Staying)
    lendLinks(*F, Loans);
  if (Found.empty())
    return preservedUnless(Changed || !Staying.empty());
  for (auto &[F, R] : Found) {
    Said.passed(*R.Calls.front(), "the call became loops with " + wayBack(R));
    rewriteAsLoops(*F, R);
  }
  Analyses.invalidate(M, PreservedAnalyses::none());
  inlineWherePays(SmallVector<Function *>(make_first_range(Found)), Analyses);
  return PreservedAnalyses::none();
}
