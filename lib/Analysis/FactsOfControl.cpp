//===- FactsOfControl.cpp - Facts through sequences and branches ----------===//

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
    if (!N.isCompound() && !FollowsCheck)
      State.observeAfter(*N.Open);
  }
  State.forgetExpressions();
}

void FactFinder::visitPart(const Nesting &Part) {
  Path.push_back(Part);
  visitSequence(Part.nodes());
  Path.pop_back();
}

void FactFinder::visitArm(const Node &Conditional, bool IsFirst, bool IsSure) {
  State.assume(conditionOf(firstOf(Conditional)), IsFirst);
  visitPart({&Conditional, IsFirst, IsSure, {}});
}

void FactFinder::visitConditional(const Node &N) {
  const Symbol *Test = observeCondition(firstOf(N));
  Result.addRange(N.Open, State.Assumed.rangeOf(Test));
  if (Test->isConstant()) {
    visitArm(N, Test->Constant, /*IsSure=*/true);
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
    visitArm(N, Arm == 0, /*IsSure=*/false);
    Ends[Arm] = State.IsReached;
    for (const auto &Changed : State.Cells.changedSince(Fork.Cells))
      Touched.insert(Changed);
    append_range(Endings[Arm], map_range(make_first_range(Touched), Describe));
    rollBack(Fork);
  }
  for (const Symbol *Address :
       drop_begin(make_first_range(Touched), Endings[0].size()))
    Endings[0].push_back(Describe(Address));

  // A cell keeps its version if the arms agree on it, and otherwise gets a new
  // one with both their ranges. If the end of just one arm is reached, the
  // indices into Endings choose that arm for both sides.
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
