//===- PlacementRemarks.cpp - Telling what placement did ------------------===//

#include "PlacementRemarks.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Lazy("lazy", "values kept in a register throughout a loop"),
    Strength("strength", "updates that a value or an address follows"),
    Known("known", "values set or cleared because they are known"),
    Carry("carry", "elements kept in a register while their index steps");

/// The first piece of a statement in \p I, a test included, that is \p Wanted.
static const Item *findPiece(const Item &I,
                             function_ref<bool(const Item &)> Wanted) {
  if (!I.isNest())
    return Wanted(I) ? &I : nullptr;
  for (const ItemList &Arm : I.Arms)
    for (const Item &Member : Arm.Items)
      if (const Item *Found = findPiece(Member, Wanted))
        return Found;
  auto Test = find_if(I.Tests, Wanted);
  return Test == I.Tests.end() ? nullptr : &*Test;
}

StringRef PlacementRemarks::noun() const {
  if (T.Kind == Term::Cell)
    return T.At.Index ? "an element" : "a cell";
  if (T.asConstant())
    return "a constant";
  if (any_of(T.Steps, [](const Step &S) { return S.isProduct(); }))
    return "a product";
  return T.IsAddress ? "an address" : "an expression";
}

void PlacementRemarks::explainClosed(const Item &Loop) const {
  const Item *User = findPiece(Loop, [&](const Item &I) {
    return is_contained(I.Reads, &T) || is_contained(I.Writes, &T);
  });
  auto Tell = [&](const Remarks &To, const Twine &Why) {
    To.missed(F, (User ? User : &Loop)->Location,
              noun() + " is " +
                  (T.Kind == Term::Cell ? "fetched" : "computed") +
                  " in each turn of the loop: " + Why);
  };
  auto Name = [](const Item &I) {
    return I.Location ? "line " + utostr(I.Location.getLine()) : "a statement";
  };
  const Item *Change = findPiece(Loop, [&](const Item &I) {
    return Conflicts.addressMayChange(I) && !Prices.following(I);
  });
  const Item *Alias = findPiece(Loop, [&](const Item &I) {
    return T.Kind == Term::Cell && Conflicts.mayBeSoughtInMemory(I);
  });
  if (Alias && (!Change || Prices.isRenamedBy(*Change)))
    return Tell(Change ? Carry : Lazy,
                Name(*Alias) + " may use the cell under another name");
  if (Change && T.IsAddress)
    return Tell(Strength, Name(*Change) + " changes it, and not by adding");
  if (Change)
    return Tell(Lazy, Name(*Change) + " may change what it depends on");
  if (T.MayFault && !Loop.Scratch.Anticipated && !Loop.Scratch.Available)
    return Tell(Lazy, "it may not exist before the loop");
  Tell(Lazy, "a register for it would cost more than it saves");
}

void PlacementRemarks::heldRound(const Item &Loop, Holding H) const {
  if (H != Closed)
    Lazy.passed(F, Loop.Location,
                "kept " + noun() + " in a register throughout the loop");
  else if (Lazy.wantsMissed(F) || Strength.wantsMissed(F) ||
           Carry.wantsMissed(F))
    explainClosed(Loop);
}

void PlacementRemarks::distrustedAssertions(const Function &F) {
  Known.missed(F, headerLocation(F),
               "a checked build cannot take values from its assertions");
}

void PlacementRemarks::followed(const Item &Change) const {
  Strength.passed(F, Change.Location, noun() + " follows this update");
}

void PlacementRemarks::usedKnownValue(const Item &Transition) const {
  if (std::optional<int32_t> Number = lookUp(Transition.KnownBefore, &T))
    Known.passed(F, Transition.Location,
                 noun() + " is known to be " + Twine(*Number) + " here");
}

void PlacementRemarks::handedOver(const Item &Change) const {
  Carry.passed(F, Change.Location,
               "an element stays in its register while its index steps");
}
