//===- HoistPlanner.cpp - Which checks a loop can test ahead --------------===//

#include "HoistPlanner.h"
#include "rpl/Analysis/VariableStep.h"
#include "rpl/IR/Checks.h"

using namespace rpl;

namespace {
/// A loop that the planner is in.
struct Level {
  const Node *Loop;
  LoopShape Shape;
  /// If its counter steps by a variable, the shape supposes that to be 1.
  std::optional<VariableStep> Supposed;
  bool InDo = true;
  /// What this turn has added so far to each of the shape's counters.
  SmallVector<uint32_t, 2> Stepped =
      SmallVector<uint32_t, 2>(Shape.Counters.size());

  size_t numberOf(const Counter &Own) const {
    return Shape.counterAt(Own.Cell) - Shape.Counters.begin();
  }
};

/// An index, as a counter or its negative plus the rest.
struct MovingIndex {
  AffineSum Rest;
  bool IsNegated;
};

/// What one check needs: that its indices lie in a range, or else its claim.
struct Need {
  SmallVector<Value *> Reads;
  std::optional<IndexRange> Range = {};
  SmallVector<Comparison, 1> Conditions = {};
  Remnant Left = Remnant::Nothing;
};

class Planner {
public:
  Planner(ArrayRef<Node> Body, Effects &E, const Frequencies &Often,
          const ClassTable &Classes, function_ref<void(const Node &)> Declined)
      : E(E), Often(Often), Classes(Classes), Declined(Declined),
        Loops(Body, E) {}
  void visit(ArrayRef<Node> Nodes, bool IsInEveryTurn);

  HoistPlans Chosen;

private:
  void visitLoop(const Node &Loop);
  bool isInvariant(ArrayRef<Value *> Expressions, const Level &At);
  std::optional<Need> needOfBounds(CallInst &Check, const Level &At,
                                   bool IsInEveryTurn);
  void planCheck(CallInst &Check, bool IsInEveryTurn);

  Effects &E;
  const Frequencies &Often;
  const ClassTable &Classes;
  function_ref<void(const Node &)> Declined;
  Induction Loops;
  SmallVector<Level, 0> Levels;
};
} // namespace

bool Planner::isInvariant(ArrayRef<Value *> Expressions, const Level &At) {
  PlaceSet Reads;
  for (Value *Expression : Expressions)
    E.addReads(Expression, Reads);
  return !Reads.overlaps(At.Shape.Changes);
}

static std::optional<MovingIndex> splitIndex(Value *Index, const Counter &Own) {
  AffineSum Rest;
  Rest.add(Index, false);
  auto *Moving = find_if(Rest.Terms, [&](AffineSum::Term Each) {
    auto *Load = dyn_cast<LoadInst>(Each.Expression);
    return Load && sameExpression(Load->getPointerOperand(), Own.Cell);
  });
  if (Moving == Rest.Terms.end())
    return std::nullopt;
  bool IsNegated = Moving->IsNegated;
  Rest.Terms.erase(Moving);
  return MovingIndex{Rest, IsNegated};
}

/// The index at the place that the planner has reached, in the turn next to the
/// loop's exit or else its entry. A run may end sooner, but gets no further.
/// Nothing if it might.
static std::optional<AffineSum> indexAtEnd(const MovingIndex &Index,
                                           const Level &At, bool AtExit,
                                           Need &Needed) {
  const CounterTest &End = AtExit ? *At.Shape.Exit : *At.Shape.Entry;
  int32_t Step = End.Tested.step(), Outwards = AtExit ? Step : -Step;
  CmpInst::Predicate Reached =
      Outwards > 0 ? CmpInst::ICMP_SGE : CmpInst::ICMP_SLE;
  AffineSum Count;
  Count.add(End.Limit, false);
  if (End.Predicate == CmpInst::getStrictPredicate(Reached)) {
    // No counter gets past the largest number.
    Count.Constant += Outwards;
    Needed.Conditions.push_back(
        {End.Limit, CmpInst::ICMP_NE, Outwards > 0 ? INT32_MAX : 1U << 31});
  } else if (End.Predicate != Reached && End.Predicate != CmpInst::ICMP_EQ) {
    return std::nullopt;
  }
  Count.Constant += At.Stepped[At.numberOf(End.Tested)];
  // The last turn has no loop part.
  if (AtExit)
    Count.Constant -= End.Tested.StepInDo + (At.InDo ? 0 : Step);
  Needed.Reads.push_back(End.Limit);
  AffineSum Whole = Index.Rest;
  Whole.add(Count, Index.IsNegated);
  return Whole;
}

/// For a test of bounds whose index follows the counter of \p At.
std::optional<Need> Planner::needOfBounds(CallInst &Check, const Level &At,
                                          bool IsInEveryTurn) {
  // The run in which the check can fail must start from a known count.
  bool StartsAtExit = failingWays(Check) == WayBackwards;
  const auto &Start = StartsAtExit ? At.Shape.Exit : At.Shape.Entry,
             &End = StartsAtExit ? At.Shape.Entry : At.Shape.Exit;
  auto *Compare = dyn_cast<ICmpInst>(Check.getArgOperand(0));
  if (!Compare || Compare->getPredicate() != CmpInst::ICMP_ULT ||
      failingWays(Check) == BothWays || !Start ||
      Start->Predicate != CmpInst::ICMP_EQ)
    return std::nullopt;
  int32_t Step = Start->Tested.step();
  std::optional<MovingIndex> Index =
      splitIndex(Compare->getOperand(0), Start->Tested);
  if (!Index || (Step != 1 && Step != -1))
    return std::nullopt;

  Need Needed{{Compare->getOperand(1)}};
  AffineSum First = *indexAtEnd(*Index, At, StartsAtExit, Needed);
  std::optional<AffineSum> Last;
  if (End && End->Tested.Cell == Start->Tested.Cell)
    Last = indexAtEnd(*Index, At, !StartsAtExit, Needed);
  bool Rises = (Step > 0) == (StartsAtExit == Index->IsNegated);
  if (!Last && !IsInEveryTurn)
    return std::nullopt;
  if (!Last) {
    Last = First;
    Needed.Left = Rises ? Remnant::NotLength : Remnant::NotNegative;
  }
  Needed.Range = {Rises ? First : *Last, Rises ? *Last : First,
                  Compare->getOperand(1)};

  for (AffineSum::Term Each : Index->Rest.Terms)
    Needed.Reads.push_back(Each.Expression);
  if (At.Supposed) {
    Needed.Reads.push_back(At.Supposed->amount());
    Needed.Conditions.push_back({At.Supposed->amount(), CmpInst::ICMP_EQ, 1});
  }
  return isInvariant(Needed.Reads, At) ? std::optional(Needed) : std::nullopt;
}

void Planner::planCheck(CallInst &Check, bool IsInEveryTurn) {
  constexpr size_t MostLevels = 4, MostChecks = 64;
  Value *Claim = Check.getArgOperand(0);
  size_t Outermost = Levels.size() - std::min(Levels.size(), MostLevels);
  size_t Depth = Levels.size() - 1;
  // The index may follow a loop further out, if the inner ones leave it alone.
  while (Depth > Outermost && isInvariant(Claim, Levels[Depth]))
    --Depth;
  std::optional<Need> Needed = needOfBounds(
      Check, Levels[Depth], IsInEveryTurn && Depth + 1 == Levels.size());
  if (!Needed) {
    Depth += !isInvariant(Claim, Levels[Depth]);
    Needed = Need{{Claim}};
  }
  if (Depth == Levels.size() || isa<Constant>(Claim) ||
      !all_of(Needed->Reads, [&](Value *Read) {
        return Precondition::canEvaluate(Read, E.pointsTo(), Classes);
      }))
    return;
  while (Depth > Outermost && isInvariant(Needed->Reads, Levels[Depth - 1]))
    --Depth;

  HoistPlan &Own = Chosen[Levels[Depth].Loop->Open];
  if (Own.Checks.size() == MostChecks)
    return;
  if (Needed->Range)
    Own.Test.require(*Needed->Range);
  else
    Own.Test.require(Claim);
  for (const Comparison &Condition : Needed->Conditions)
    Own.Test.require(Condition);
  Own.Checks.push_back({&Check, Needed->Left});
  // What a check reads mostly stays in a register, so only its tests count: of
  // a sign, and of an order that is computed and uncomputed.
  constexpr float OfBounds = 4, OfBranch = 1;
  float Steps = Needed->Range ? OfBounds : OfBranch;
  Own.Saved += Often.perRun(Check) *
               (Needed->Left == Remnant::Nothing ? Steps : Steps - OfBranch);
}

bool HoistPlan::pays(const Node &Loop, const Frequencies &Often) const {
  // The test is evaluated at both ends, and takes a word for each step.
  float Steps = 2 * Test.steps();
  float Entries = Often.perRun(*Loop.Open) / Often.turnsOf(Loop);
  float Price = wordPrice(*Loop.Open->getModule());
  return Saved > Entries * Steps + Price * (Steps + estimateWords(Loop));
}

void Planner::visitLoop(const Node &Loop) {
  const LoopShape &Shape = Loops.shapeOf(Loop);
  std::optional<VariableStep> Variable = findVariableStep(Loop, Shape, E);
  Levels.push_back(
      {&Loop, Variable ? Variable->addTo(Shape, 1) : Shape, Variable});
  visit(Loop.First, /*IsInEveryTurn=*/true);
  Levels.back().InDo = false;
  visit(Loop.Second, /*IsInEveryTurn=*/true);
  Levels.pop_back();

  auto Found = Chosen.find(Loop.Open);
  if (Found != Chosen.end() && !Found->second.pays(Loop, Often)) {
    Declined(Loop);
    Chosen.erase(Found);
  }
}

void Planner::visit(ArrayRef<Node> Nodes, bool IsInEveryTurn) {
  for (const Node &N : Nodes) {
    if (N.Kind == Op::From) {
      visitLoop(N);
    } else if (N.Kind == Op::If) {
      visit(N.First, false);
      visit(N.Second, false);
    } else if (N.Kind == Op::Check && !Levels.empty()) {
      planCheck(*N.Open, IsInEveryTurn);
    } else if (IsInEveryTurn && (N.Kind == Op::Add || N.Kind == Op::Sub)) {
      Value *Target = N.Open->getArgOperand(0);
      if (const Counter *Own = Levels.back().Shape.counterAt(Target))
        Levels.back().Stepped[Levels.back().numberOf(*Own)] +=
            constantStep(*N.Open, Target).value_or(1);
    }
  }
}

HoistPlans rpl::planHoisting(ArrayRef<Node> Body, Effects &E,
                             const Frequencies &Often,
                             const ClassTable &Classes,
                             function_ref<void(const Node &)> Declined) {
  Planner Walk(Body, E, Often, Classes, Declined);
  Walk.visit(Body, /*IsInEveryTurn=*/false);
  return std::move(Walk.Chosen);
}
