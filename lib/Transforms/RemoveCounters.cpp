//===- RemoveCounters.cpp - Step a counter once, for all turns ------------===//
//
// A counter that the body of its loop does not look at can take all its steps
// at once, since another counter tells the number of turns:
//
//     from i = 0 do  S(i)  total += 3  i += 1 until i = n
//         =>   from i = 0 do  S(i)  i += 1 until i = n   total += 3 * i
//
// One that only a condition reads can too, and the condition then tests the
// other counter. If just one counter is left and nothing else, the loop goes:
//
//     from depth = 0 do  k -= 1  depth += 1 until k = 0
//         =>   depth += k   k -= depth
//
// All of this is exact modulo 2^32, so it holds if a counter wraps.
//
//===----------------------------------------------------------------------===//

#include "CountedLoop.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Removed("counters", "counters taken out of loops");
static Remarks Closed("counters", "loops replaced by their result");

namespace {
struct Removal {
  const LoopShape *Shape;
  /// The counter that goes on counting: that of the `from`, or else the
  /// `until`.
  bool KeepsEntry;
  SmallVector<Counter, 2> Hoisted;
  bool LoopGoes;

  const Counter &kept() const {
    return (KeepsEntry ? Shape->Entry : Shape->Exit)->Tested;
  }
  bool hoists(const Value *Cell) const {
    return any_of(Hoisted, [&](const Counter &C) {
      return sameExpression(C.Cell, Cell);
    });
  }
};
using RemovalMap = DenseMap<const CallInst *, Removal>;

class CounterRemover : public CountedLoopCloner {
public:
  CounterRemover(Builder &B, const RemovalMap &Removals)
      : CountedLoopCloner(B), Removals(Removals) {}

private:
  void cloneLoop(const Node &N) override;
  void cloneRemainingLoop(const Node &N, const Removal &Plan);
  void step(const Node &N, const Counter &C, function_ref<Value *()> Turns);

  const RemovalMap &Removals;
};
} // namespace

static bool isStep(const Node &N, const LoopShape &Shape) {
  return (N.Kind == Op::Add || N.Kind == Op::Sub) &&
         Shape.counterAt(N.Open->getArgOperand(0));
}

void CounterRemover::step(const Node &N, const Counter &C,
                          function_ref<Value *()> Turns) {
  begin(*N.Close);
  Value *Amount = B.CreateMul(Turns(), B.getInt32(C.step()));
  B.op(Op::Add, {clone(C.Cell), Amount});
}

/// While the loop runs, a counter that is stepped after it keeps its first
/// value, and one that was stepped before it has its last.
void CounterRemover::cloneRemainingLoop(const Node &N, const Removal &Plan) {
  const LoopShape &Shape = *Plan.Shape;
  auto Assertion = [&] {
    if (!Plan.hoists(Shape.Entry->Tested.Cell))
      return cloneCondition(*N.Open);
    begin(*N.Open);
    Value *First = advanced(clone(Shape.Exit->Limit), Plan.kept(),
                            B.CreateNeg(turnsDone(Shape)));
    return B.CreateICmpEQ(read(Plan.kept()), First);
  };
  auto Test = [&] {
    if (!Plan.hoists(Shape.Exit->Tested.Cell))
      return cloneCondition(*N.Close);
    begin(*N.Close);
    Value *Last =
        advanced(clone(Shape.Entry->Limit), Plan.kept(), turnsLeft(Shape));
    return B.CreateICmpEQ(read(Plan.kept()), Last);
  };
  auto Body = [&] {
    for (const Node &Inner : N.First)
      if (!isStep(Inner, Shape) || !Plan.hoists(Inner.Open->getArgOperand(0)))
        cloneNode(Inner);
  };
  B.loop(Assertion, Body, [] {}, Test);
}

void CounterRemover::cloneLoop(const Node &N) {
  auto Found = Removals.find(N.Open);
  if (Found == Removals.end())
    return Cloner::cloneLoop(N);
  const Removal &Plan = Found->second;
  const LoopShape &Shape = *Plan.Shape;
  if (!Plan.KeepsEntry)
    for (const Counter &C : Plan.Hoisted)
      step(N, C, [&] { return turnsLeft(Shape); });

  if (!Plan.LoopGoes) {
    cloneRemainingLoop(N, Plan);
  } else if (Shape.Entry->Tested.Cell != Shape.Exit->Tested.Cell) {
    step(N, Plan.kept(), [&] { return turnsLeft(Shape); });
  } else {
    begin(*N.Close);
    Value *Distance =
        B.CreateSub(clone(Shape.Exit->Limit), clone(Shape.Entry->Limit));
    B.op(Op::Add, {clone(Plan.kept().Cell), Distance});
  }

  if (Plan.KeepsEntry)
    for (const Counter &C : Plan.Hoisted)
      step(N, C, [&] { return turnsDone(Shape); });
}

static std::optional<Removal> planRemoval(const Node &Loop,
                                          const LoopShape &Shape, Effects &E,
                                          const Frequencies &Counts) {
  if (!countsItsTurns(Loop, Shape)) {
    if (Shape.Counters.size() > 1)
      Removed.missed(*Loop.Open, "no counter tells the number of its turns");
    return std::nullopt;
  }
  Footprint Body;
  bool OnlySteps = true;
  for (const Node &N : Loop.First)
    if (!isStep(N, Shape)) {
      OnlySteps = false;
      walk(N, [&](CallInst &Statement) { E.addFootprint(Statement, Body); });
    }
  auto IsUsed = [&](const Counter &C) {
    return E.mayBeIn(E.placeOf(C.Cell), Body.Reads) ||
           E.mayBeIn(E.placeOf(C.Cell), Body.Writes);
  };
  Removal Plan{&Shape,
               IsUsed(Shape.Entry->Tested) || !IsUsed(Shape.Exit->Tested),
               {},
               OnlySteps};
  for (const Counter &C : Shape.Counters)
    if (C.Cell != Plan.kept().Cell && !IsUsed(C))
      Plan.Hoisted.push_back(C);
  if (OnlySteps)
    return Plan;

  // The product is computed, added and uncomputed, in place of a step a turn.
  constexpr float AtOnce = 4;
  float Entries = Counts.perRun(*Loop.Open) / Counts.turnsOf(Loop);
  if (Plan.Hoisted.empty() ||
      Entries * (Counts.turnsOf(Loop) - AtOnce) <=
          (AtOnce - 1) * wordPrice(*Loop.Open->getModule()))
    return std::nullopt;
  return Plan;
}

static void planCounters(const Node &Loop, const LoopShape &Shape, Effects &E,
                         const Frequencies &Counts, RemovalMap &Removals) {
  std::optional<Removal> Plan = planRemoval(Loop, Shape, E, Counts);
  if (!Plan)
    return;
  if (Plan->LoopGoes)
    Closed.passed(*Loop.Open, "the loop only steps counters, so they take "
                              "all their steps at once");
  else
    Removed.passed(
        *Loop.Open,
        "a counter that the body does not use takes all its steps at once");
  Removals[Loop.Open] = *Plan;
}

PreservedAnalyses RemoveCountersPass::run(Module &M,
                                          ModuleAnalysisManager &Analyses) {
  return rewriteLoops<CounterRemover>(M, Analyses, planCounters);
}
