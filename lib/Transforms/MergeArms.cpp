//===- MergeArms.cpp - Move what both arms do out of a conditional --------===//
//
//     if c then H  X  T else H  Y  T fi d   =>   H  if c then X else Y fi d  T
//
// provided that H leaves c as it was, and T leaves d. Each then has the same
// value on both sides of what moved, so the conditional reads the same from
// either end. Inlined overrides often end alike, and where they end in a
// recursive call, one call is left for RecursionToLoop to take.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("arms", "statements moved out of both arms");

static bool sameOperands(const CallInst &A, const CallInst &B) {
  if (isControl(classify(&A)))
    return sameExpression(conditionOf(A), conditionOf(B));
  return sameExpression(&A, &B);
}

/// Equal nodes name no variable of an arm, since each arm has its own.
static bool sameNode(const Node &A, const Node &B) {
  if (A.Kind != B.Kind || !sameOperands(*A.Open, *B.Open))
    return false;
  if (!A.isCompound())
    return !is_contained({Op::Local, Op::Delocal, Op::Construct, Op::Destruct},
                         A.Kind);
  auto Same = [](const Sequence &Left, const Sequence &Right) {
    return std::equal(Left.begin(), Left.end(), Right.begin(), Right.end(),
                      sameNode);
  };
  return sameOperands(*A.Close, *B.Close) && Same(A.First, B.First) &&
         Same(A.Second, B.Second);
}

namespace {
class ArmMerger {
public:
  ArmMerger(Module &M, ModuleAnalysisManager &Analyses)
      : M(M), Analyses(Analyses) {}
  /// Returns whether anything moved.
  bool mergeIn(Sequence &Nodes);

private:
  bool mayCross(const Node &Shared, const CallInst &Control);

  Module &M;
  ModuleAnalysisManager &Analyses;
};
} // namespace

bool ArmMerger::mayCross(const Node &Shared, const CallInst &Control) {
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  Footprint Moved;
  walk(Shared, [&](CallInst &Statement) { E.addFootprint(Statement, Moved); });
  PlaceSet Inputs;
  E.addReads(conditionOf(Control), Inputs);
  // A failed check must name the line of the arm that was taken.
  return !Moved.Writes.overlaps(Inputs) && !(Moved.MayHalt && hasChecks(M));
}

bool ArmMerger::mergeIn(Sequence &Nodes) {
  bool Changed = false;
  Sequence Result;
  for (Node &N : Nodes) {
    Changed |= mergeIn(N.First);
    Changed |= mergeIn(N.Second);
    Sequence &Then = N.First, &Else = N.Second;
    size_t Shorter = N.Kind == Op::If ? std::min(Then.size(), Else.size()) : 0;
    size_t Head = 0;
    Sequence Tail;
    while (Tail.size() < Shorter && sameNode(Then.back(), Else.back()) &&
           mayCross(Then.back(), *N.Close)) {
      Tail.push_back(std::move(Then.back()));
      Then.pop_back();
      Else.pop_back();
    }
    while (Head + Tail.size() < Shorter && sameNode(Then[Head], Else[Head]) &&
           mayCross(Then[Head], *N.Open))
      Result.push_back(std::move(Then[Head++]));
    Then.erase(Then.begin(), Then.begin() + ptrdiff_t(Head));
    Else.erase(Else.begin(), Else.begin() + ptrdiff_t(Head));

    bool Moved = Head || !Tail.empty();
    if (Moved)
      Said.passed(*N.Open, "moved what both arms do out of the conditional");
    if (!Moved || !Then.empty() || !Else.empty())
      Result.push_back(std::move(N));
    std::move(Tail.rbegin(), Tail.rend(), std::back_inserter(Result));
    Changed |= Moved;
  }
  Nodes = std::move(Result);
  return Changed;
}

PreservedAnalyses MergeArmsPass::run(Module &M,
                                     ModuleAnalysisManager &Analyses) {
  // Rewriting waits, so that every question is about the IR that was analysed.
  SmallVector<std::pair<Function *, Sequence>> Merged;
  for (Function &F : M)
    if (F.size() > 1)
      if (Sequence Body = structureOf(F); ArmMerger(M, Analyses).mergeIn(Body))
        Merged.push_back({&F, std::move(Body)});
  for (auto &[F, Body] : Merged) {
    Builder B(*F);
    Cloner(B).cloneSequence(Body);
    B.finish();
  }
  return preservedUnless(!Merged.empty());
}
