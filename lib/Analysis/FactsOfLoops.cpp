//===- FactsOfLoops.cpp - Facts through loops -----------------------------===//
//
// A loop's body is walked once, for a turn whose number is an unknown symbol.
// Each counter is then its start plus a multiple of that symbol, and whatever
// else the loop changes is forgotten.
//
//===----------------------------------------------------------------------===//

#include "FactFinder.h"
#include "rpl/Analysis/VariableStep.h"

using namespace rpl;

/// The loop ends when `First + Step * Turn` first stands in \p Predicate to
/// \p Limit. Returns that turn, or null.
const Symbol *FactFinder::findLastTurn(const Symbol *First, int32_t Step,
                                       CmpInst::Predicate Predicate,
                                       const Symbol *Limit) {
  ConstantRange OfFirst = State.Assumed.rangeOf(First),
                OfLimit = State.Assumed.rangeOf(Limit);
  if (OfFirst.isSingleElement() && OfLimit.isSingleElement())
    if (auto Count = countTurns(OfFirst.getLower().getSExtValue(), Step,
                                Predicate, OfLimit.getLower().getSExtValue()))
      return Symbols.constant(*Count - 1);
  if (Step != 1 && Step != -1)
    return nullptr;

  // `until i > n` is `until i = n + 1`, if `i` does not start beyond that.
  if (Predicate != CmpInst::ICMP_EQ) {
    CmpInst::Predicate Reached =
        Step > 0 ? CmpInst::ICMP_SGE : CmpInst::ICMP_SLE;
    if (CmpInst::getNonStrictPredicate(Predicate) != Reached)
      return nullptr;
    if (Predicate != Reached) {
      if (OfLimit.contains(APInt(32, Step > 0 ? INT32_MAX : 1U << 31)))
        return nullptr;
      Limit = Symbols.add(Limit, Symbols.constant(Step));
    }
    if (State.Assumed.rangeOf(Symbols.compare(Reached, Limit, First)) !=
        exactly(1))
      return nullptr;
  }
  return Symbols.add(Symbols.constant(0), Symbols.subtract(Limit, First), Step);
}

/// A counter that rises until it passes its limit does not wrap, if one step
/// from the last value that fails the test cannot. Likewise one that falls.
void FactFinder::boundCounter(const Symbol *Turn, const Symbol *First,
                              int32_t Step, CmpInst::Predicate Predicate,
                              const Symbol *Limit) {
  ConstantRange OfFirst = State.Assumed.rangeOf(First),
                OfLimit = State.Assumed.rangeOf(Limit);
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

static uint32_t mostOf(const ConstantRange &Range) {
  return Range.getUnsignedMax().getZExtValue();
}

/// The turn is not beyond the last one, which is at most \p Most.
void FactFinder::assumeUpTo(Turns Counted, uint32_t Most) {
  State.assume(Counted.Now, between(0, Most));
  State.assume(Symbols.subtract(Counted.Last, Counted.Now), between(0, Most));
}

/// From the state on entry to a loop, makes the state at the top of any turn.
FactFinder::Turns FactFinder::startAnyTurn(const Node &Loop) {
  std::optional<LoopShape> Stepped = withKnownStep(Loop);
  const LoopShape &Shape = Stepped ? *Stepped : Loops->shapeOf(Loop);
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
  Turns Counted{Symbols.unknown()};
  for (auto [C, Start] : zip(Shape.Counters, Starts)) {
    int32_t Step = Sign * C.step();
    State.Cells.set(Start.first, Symbols.add(Start.second, Counted.Now, Step));
    if (!End || End->Tested.Cell != C.Cell)
      continue;
    const Symbol *First =
        Symbols.add(Start.second, Symbols.constant(Sign * C.StepInDo));
    Counted.Last = findLastTurn(First, Step, End->Predicate, Limit);
    if (Counted.Last)
      assumeUpTo(Counted, mostOf(State.Assumed.rangeOf(Counted.Last)));
    if (!Counted.Last || !Counted.Last->isConstant())
      boundCounter(Counted.Now, First, Step, End->Predicate, Limit);
  }
  return Counted;
}

/// The shape of a loop whose step is a variable, if that is known here.
std::optional<LoopShape> FactFinder::withKnownStep(const Node &Loop) {
  const LoopShape &Shape = Loops->shapeOf(Loop);
  std::optional<VariableStep> Found = findVariableStep(Loop, Shape, E);
  const Symbol *Step = Found ? State.peek(Found->amount()) : nullptr;
  if (!Step || !Step->isConstant())
    return std::nullopt;
  return Found->addTo(Shape, Step->Constant);
}

void FactFinder::visitLoop(const Node &N) {
  State.forgetExpressions();
  Value *Test = conditionOf(lastOf(N));
  if (State.Trusts)
    State.assume(conditionOf(firstOf(N)), true);
  Turns Counted;
  // A loop that leaves at once, with nothing before its test, changes nothing.
  if (!N.First.empty() || State.peek(Test) != Symbols.constant(1))
    Counted = startAnyTurn(N);
  observeCondition(firstOf(N));
  visitPart({&N, /*IsFirst=*/true, /*IsSure=*/true, Counted});
  if (!State.IsReached)
    return;
  ConstantRange Ends = State.Assumed.rangeOf(observeCondition(lastOf(N)));
  Result.addRange(N.Open, Ends);
  if (!State.IsReached)
    return;

  // The loop part runs in every turn but the last.
  Mark AtTest = mark();
  bool ComesRound = Ends == exactly(0);
  if (Counted.Last) {
    ConstantRange OfLast = State.Assumed.rangeOf(Counted.Last);
    ComesRound |= !OfLast.contains(APInt(32, 0));
    Counted.Last = Symbols.subtract(Counted.Last, Symbols.constant(1));
    assumeUpTo(Counted, mostOf(OfLast) - 1);
  }
  State.assume(Test, false);
  visitPart({&N, /*IsFirst=*/false, ComesRound, Counted});
  rollBack(AtTest);
  State.assume(Test, true);
}
