//===- FactsOfControl.cpp - Facts through branches and loops --------------===//

#include "FactFinder.h"

using namespace rpl;

const Symbol *FactFinder::observeCondition(CallInst &Control) {
  State.forgetExpressions();
  return State.observe(conditionOf(Control));
}

void FactFinder::visitSequence(ArrayRef<Node> Nodes) {
  bool FollowsCheck = false;
  for (size_t I = 0; I < Nodes.size() && State.IsReached; ++I) {
    const Node &N = Nodes[Way == Forwards ? I : Nodes.size() - 1 - I];
    Result.Clock[N.Open] = Symbols.now();
    // A run of checks shares its expressions with the statement after it.
    if (!std::exchange(FollowsCheck, N.Kind == Op::Check))
      State.forgetExpressions();
    if (N.Kind == Op::If)
      visitConditional(N);
    else if (N.Kind == Op::From)
      visitLoop(N);
    else
      visitStatement(*N.Open, Way == Forwards ? N.Kind : inverseOf(N.Kind));
  }
  State.forgetExpressions();
}

void FactFinder::visitArm(const Node &Conditional, bool IsFirst) {
  State.assume(conditionOf(firstOf(Conditional)), IsFirst);
  visitSequence(IsFirst ? Conditional.First : Conditional.Second);
}

void FactFinder::visitConditional(const Node &N) {
  const Symbol *Test = observeCondition(firstOf(N));
  Result.addRange(N.Open, State.Assumed.rangeOf(Test));
  if (Test->isConstant()) {
    visitArm(N, Test->Constant);
    if (State.IsReached)
      observeCondition(lastOf(N));
    return;
  }
  if (!State.IsReached)
    return;

  // What each arm leaves in the cells that either of them has touched.
  struct Ending {
    const Symbol *Version;
    ConstantRange Range;
  };
  auto Describe = [&](const Symbol *Address) -> Ending {
    const Symbol *Version = State.Cells.lookUp(Address);
    return {Version, Version ? State.Assumed.rangeOf(Version)
                             : ConstantRange::getFull(32)};
  };
  Mark Fork = mark();
  MapVector<const Symbol *, Cell> Touched;
  SmallVector<Ending> Endings[2];
  bool Ends[2];
  for (unsigned Arm : {0, 1}) {
    visitArm(N, Arm == 0);
    Ends[Arm] = State.IsReached;
    for (const auto &Changed : State.Cells.changedSince(Fork.Cells))
      Touched.insert(Changed);
    append_range(Endings[Arm], map_range(make_first_range(Touched), Describe));
    rollBack(Fork);
  }
  for (const Symbol *Address :
       drop_begin(make_first_range(Touched), Endings[0].size()))
    Endings[0].push_back(Describe(Address));

  State.IsReached = Ends[0] || Ends[1];
  if (Ends[0] != Ends[1])
    State.assume(Test, exactly(Ends[0]));
  for (auto [C, A, B] :
       zip(make_second_range(Touched), Endings[!Ends[0]], Endings[Ends[1]])) {
    ConstantRange Range = A.Range.unionWith(B.Range, ConstantRange::Signed);
    bool IsLost = Range.isFullSet() || Range.isEmptySet();
    State.Cells.set(C, A.Version == B.Version ? A.Version
                       : IsLost               ? nullptr
                                              : Symbols.unknown(Range));
  }
  if (State.IsReached)
    observeCondition(lastOf(N));
}

/// \p Turn counts from 0. The loop ends when `First + Step * Turn` first stands
/// in \p Predicate to \p Limit.
void FactFinder::boundTurn(const Symbol *Turn, const Symbol *First,
                           int32_t Step, CmpInst::Predicate Predicate,
                           const Symbol *Limit) {
  ConstantRange OfFirst = State.Assumed.rangeOf(First),
                OfLimit = State.Assumed.rangeOf(Limit);
  if (OfFirst.isSingleElement() && OfLimit.isSingleElement())
    if (auto Turns = countTurns(OfFirst.getLower().getSExtValue(), Step,
                                Predicate, OfLimit.getLower().getSExtValue()))
      return State.assume(Turn, between(0, *Turns - 1));

  if (Predicate == CmpInst::ICMP_EQ && (Step == 1 || Step == -1)) {
    const Symbol *LastTurn =
        Symbols.add(Symbols.constant(0), Symbols.subtract(Limit, First), Step);
    ConstantRange UpToLast = between(
        0, State.Assumed.rangeOf(LastTurn).getUnsignedMax().getZExtValue());
    State.assume(Turn, UpToLast);
    return State.assume(Symbols.subtract(LastTurn, Turn), UpToLast);
  }

  // A counter that rises until it passes its limit does not wrap, if one step
  // from the last value that fails the test cannot. Likewise one that falls.
  int64_t Least = OfFirst.getSignedMin().getSExtValue(),
          Most = OfFirst.getSignedMax().getSExtValue();
  if (Step > 0 &&
      (Predicate == CmpInst::ICMP_SGT || Predicate == CmpInst::ICMP_SGE))
    Most = std::max(Most, OfLimit.getSignedMax().getSExtValue() + Step -
                              (Predicate == CmpInst::ICMP_SGE));
  else if (Step < 0 &&
           (Predicate == CmpInst::ICMP_SLT || Predicate == CmpInst::ICMP_SLE))
    Least = std::min(Least, OfLimit.getSignedMin().getSExtValue() + Step +
                                (Predicate == CmpInst::ICMP_SLE));
  else
    return;
  if (isInt<32>(Least) && isInt<32>(Most))
    State.assume(Symbols.add(First, Turn, Step), between(Least, Most));
}

/// From the state on entry to a loop, makes the state at the top of any turn.
void FactFinder::startAnyTurn(const LoopShape &Shape) {
  uint32_t Sign = Way == Forwards ? 1 : -1;
  SmallVector<std::pair<Cell, const Symbol *>> Starts;
  for (const Counter &C : Shape.Counters) {
    Cell Own = State.peekCell(C.Cell);
    Starts.push_back({Own, State.Cells.read(Own)});
  }
  const std::optional<CounterTest> &End =
      Way == Forwards ? Shape.Exit : Shape.Entry;
  const Symbol *Limit = End ? State.peek(End->Limit) : nullptr;

  State.Cells.forget(Shape.Changes);
  const Symbol *Turn = Symbols.unknown();
  for (auto [C, Start] : zip(Shape.Counters, Starts)) {
    State.Cells.set(Start.first,
                    Symbols.add(Start.second, Turn, Sign * C.step()));
    if (End && End->Tested.Cell == C.Cell)
      boundTurn(Turn,
                Symbols.add(Start.second, Symbols.constant(Sign * C.StepInDo)),
                Sign * C.step(), End->Predicate, Limit);
  }
}

void FactFinder::visitLoop(const Node &N) {
  State.forgetExpressions();
  Value *Test = conditionOf(lastOf(N));
  if (State.Trusts)
    State.assume(conditionOf(firstOf(N)), true);
  if (!N.First.empty() || State.peek(Test) != Symbols.constant(1))
    startAnyTurn(Loops->shapeOf(N));
  observeCondition(firstOf(N));
  visitSequence(N.First);
  if (!State.IsReached)
    return;
  Result.addRange(N.Open, State.Assumed.rangeOf(observeCondition(lastOf(N))));
  if (!State.IsReached)
    return;
  Mark AtTest = mark();
  State.assume(Test, false);
  visitSequence(N.Second);
  rollBack(AtTest);
  State.assume(Test, true);
}
