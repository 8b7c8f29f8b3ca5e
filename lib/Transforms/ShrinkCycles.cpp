//===- ShrinkCycles.cpp - Turn mutual recursion into self-recursion -------===//
//
// A method of a cycle that does not call itself can be inlined into the others.
// So `even` takes in `odd`, and the dispatch of a virtual method takes in the
// overrides that call it again:
//
//     visit.virtual -> Leaf::visit, Pair::visit -> visit.virtual
//         =>   visit.virtual -> visit.virtual
//
// A level then takes one call instead of two, and the passes that work on a
// method that calls itself apply.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Transforms/Inliner.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/MapVector.h"

using namespace rpl;

static Remarks Said("cycles", "methods inlined within a recursion");

namespace {
struct CycleMember {
  Function *F;
  SmallVector<CallInst *> Calls; ///< Those within the cycle.
  float AddedWords;
};
} // namespace

static SmallVector<CycleMember> findCandidates(ArrayRef<Function *> Cycle,
                                               const Frequencies &Often) {
  SmallPtrSet<Function *, 8> Members(Cycle.begin(), Cycle.end());
  SmallVector<CycleMember> Candidates;
  for (Function *F : Cycle) {
    SmallVector<CallInst *> Calls;
    for (User *U : F->users())
      if (auto *Call = cast<CallInst>(U); Members.contains(Call->getFunction()))
        Calls.push_back(Call);
    InliningCost Cost(*F);
    if (!Cost.isInlinable() ||
        any_of(Calls, [&](CallInst *Call) { return Call->getFunction() == F; }))
      continue;
    auto Body = float(Cost.BodyWords);
    float Added = float(Calls.size()) * (Body - Cost.CallWords);
    if (F->hasNUses(Calls.size()) && F->hasLocalLinkage())
      Added -= Body;
    if (Often.callsOf(*F) * Cost.SavedSteps >=
        wordPrice(*F->getParent()) * Added)
      Candidates.push_back({F, std::move(Calls), Added});
    else
      Said.missed(*F, headerLocation(*F),
                  "not inlined into the rest of its recursion: the steps saved "
                  "are not worth the words");
  }
  stable_sort(Candidates, [](const CycleMember &A, const CycleMember &B) {
    return A.AddedWords < B.AddedWords;
  });
  return Candidates;
}

/// Inlines members of the cycle into their callers in it, the cheapest first. A
/// member that calls or is called by one already chosen waits for the next
/// round, so that no body is changed while it is being copied.
static bool shrink(ArrayRef<Function *> Cycle, const Frequencies &Often) {
  MapVector<Function *, CallSet> Callers;
  SmallSetVector<Function *, 8> Inlined;
  for (const CycleMember &C : findCandidates(Cycle, Often)) {
    if (Callers.contains(C.F) || any_of(C.Calls, [&](CallInst *Call) {
          return Inlined.contains(Call->getFunction());
        }))
      continue;
    Inlined.insert(C.F);
    for (CallInst *Call : C.Calls)
      Callers[Call->getFunction()].insert(Call);
    Said.passed(*C.F, headerLocation(*C.F),
                "inlined '" + C.F->getName() +
                    "' into the rest of its recursion");
  }
  for (auto &[Caller, Calls] : Callers)
    inlineCalls(*Caller, Calls);
  for (Function *F : Inlined)
    if (F->use_empty() && F->hasLocalLinkage())
      F->eraseFromParent();
  return !Inlined.empty();
}

PreservedAnalyses ShrinkCyclesPass::run(Module &M,
                                        ModuleAnalysisManager &Analyses) {
  // A round halves a ring of methods. Longer rings than eight are rare, and the
  // bound keeps the work linear.
  constexpr unsigned Rounds = 3;
  if (getFlag(M, "rpl.no-inline"))
    return PreservedAnalyses::all();
  bool Changed = false;
  for (unsigned Round = 0; Round < Rounds; ++Round) {
    CallOrder Order(M);
    bool Shrunk = false;
    for (ArrayRef<Function *> Cycle : Order.components())
      if (Cycle.size() > 1)
        Shrunk |= shrink(Cycle, Analyses.getResult<FrequencyAnalysis>(M));
    if (!Shrunk)
      break;
    Changed = true;
    Analyses.invalidate(M, PreservedAnalyses::none());
  }
  return preservedUnless(Changed);
}
