//===- CountedLoop.h - A loop whose counters tell its turns -----*- C++ -*-===//

#ifndef RPL_TRANSFORMS_COUNTEDLOOP_H
#define RPL_TRANSFORMS_COUNTEDLOOP_H

#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/Induction.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"

namespace rpl {

/// Whether \p Loop is `from u = A do ... until v = B`, where u and v are
/// counters, or the same one, that step by one up or down. Then u tells how
/// many turns are done, and v how many remain.
///
/// That holds under checks too. The checks of the two conditions stand in the
/// loop part, so it is empty only if they have been proved.
inline bool countsItsTurns(const Node &Loop, const LoopShape &Shape) {
  auto Counts = [](const std::optional<CounterTest> &Test) {
    return Test && Test->Predicate == CmpInst::ICMP_EQ &&
           (Test->Tested.step() == 1 || Test->Tested.step() == -1);
  };
  return Loop.Second.empty() && Counts(Shape.Entry) && Counts(Shape.Exit);
}

/// Visits inner loops first.
inline void forEachLoop(ArrayRef<Node> Nodes,
                        function_ref<void(const Node &)> Visit) {
  for (const Node &N : Nodes) {
    forEachLoop(N.First, Visit);
    forEachLoop(N.Second, Visit);
    if (N.Kind == Op::From)
      Visit(N);
  }
}

/// Lets \p PlanLoop add each loop to its function's map of plans, and has a
/// \p Rewriter copy the functions that have any.
template <typename Rewriter, typename PlanMap>
PreservedAnalyses rewriteLoops(Module &M, ModuleAnalysisManager &Analyses,
                               void (*PlanLoop)(const Node &, const LoopShape &,
                                                Effects &, const Frequencies &,
                                                PlanMap &)) {
  if (!usesAny(M, Op::From))
    return PreservedAnalyses::all();
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  const Frequencies &Counts = Analyses.getResult<FrequencyAnalysis>(M);
  bool Changed = false;
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    Sequence Body = structureOf(F);
    Induction Loops(Body, E);
    PlanMap Plans;
    forEachLoop(Body, [&](const Node &Loop) {
      PlanLoop(Loop, Loops.shapeOf(Loop), E, Counts, Plans);
    });
    if (Plans.empty())
      continue;
    Builder B(F);
    Rewriter(B, Plans).cloneSequence(Body);
    B.finish();
    Changed = true;
  }
  return preservedUnless(Changed);
}

/// A Cloner that can write such a loop's count. Each function makes a fresh
/// expression, after `begin`.
class CountedLoopCloner : public Cloner {
protected:
  using Cloner::Cloner;

  Value *read(const Counter &C) { return B.read(clone(C.Cell)); }
  Value *turnsDone(const LoopShape &Shape) {
    return distance(*Shape.Entry, Shape.Entry->Tested.step() > 0);
  }
  Value *turnsLeft(const LoopShape &Shape) {
    return distance(*Shape.Exit, Shape.Exit->Tested.step() < 0);
  }
  /// \p From plus the steps of \p C in \p Turns.
  Value *advanced(Value *From, const Counter &C, Value *Turns) {
    return B.CreateAdd(From, B.CreateMul(Turns, B.getInt32(C.step())));
  }

private:
  Value *distance(const CounterTest &Test, bool CounterIsLarger) {
    Value *Own = read(Test.Tested), *Limit = clone(Test.Limit);
    return CounterIsLarger ? B.CreateSub(Own, Limit) : B.CreateSub(Limit, Own);
  }
};

} // namespace rpl

#endif
