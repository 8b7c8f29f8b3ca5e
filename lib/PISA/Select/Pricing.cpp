//===- Pricing.cpp - What holding a term costs, and where -----------------===//

#include "Pricing.h"

using namespace rpl;

/// What a word of code is worth, in steps of one call of the routine.
constexpr float WordWeight = 0.2F;
/// More cells than registers gain nothing, and each is compared with the
/// others.
constexpr size_t MostMoved = 32;

Pricing::Pricing(const Term &T, const Effects &E, Uncomputation Policy,
                 unsigned Registers)
    : T(T), E(E), Policy(Policy), Registers(Registers),
      Line(T.Users.front()->Line) {}

bool Pricing::changes(const Item &I, const Term &Input) const {
  if (any_of(I.Writes,
             [&](Term *Written) { return mayAlias(*Written, Input, E); }))
    return true;
  if (I.Kind != Item::Call || Input.Kind != Term::Cell)
    return false;
  return E.mayBeIn(Input.Where, E.summaryOf(*I.Action.Routine).Writes) ||
         any_of(I.Lent, [&](auto Lent) {
           return Lent.second && mayAlias(*Lent.first, Input, E);
         });
}

bool Pricing::changesInputs(const Item &I, bool OrItself) const {
  if (I.Writes.empty() && I.Kind != Item::Call)
    return false;
  return T.HasUnlistedInputs || any_of(T.Inputs, [&](Term *Input) {
           return (OrItself || Input != &T) && changes(I, *Input);
         });
}

bool Pricing::endangers(const Item &I) const {
  // A check may be what establishes that an address is good.
  return I.Kind == Item::Check || changesInputs(I, /*OrItself=*/false);
}

/// Whether opening \p Other, which is yet to be placed, may need the cell.
bool Pricing::wouldMiss(const Term &Other, bool OrItself) const {
  return &Other != &T && !Other.Placed &&
         (Other.HasUnlistedInputs || any_of(Other.Inputs, [&](Term *Input) {
            return (OrItself || Input != &Other) && mayAlias(*Input, T, E);
          }));
}

bool Pricing::mayLookInMemory(const Item &I) const {
  auto Aliases = [&](const Term *Other) {
    return Other && Other != &T && mayAlias(*Other, T, E);
  };
  if (Aliases(I.Subject) || any_of(I.MovedBefore, Aliases) ||
      any_of(I.Reads, [&](Term *Read) { return wouldMiss(*Read, true); }) ||
      any_of(I.Writes,
             [&](Term *Written) { return wouldMiss(*Written, false); }))
    return true;
  // The language says that an update does not read its target.
  bool IsSource = I.Kind == Item::Update && is_contained(I.Reads, &T);
  if (!IsSource && any_of(I.Writes, Aliases))
    return true;
  if (I.Kind != Item::Call)
    return false;
  // A debugger looks at all of memory while the callee runs.
  if (I.Action.Routine->hasOptNone())
    return true;
  const Effects::Summary &Callee = E.summaryOf(*I.Action.Routine);
  return E.mayBeIn(T.Where, Callee.Reads) ||
         E.mayBeIn(T.Where, Callee.Writes) ||
         any_of(I.Lent, [&](auto Lent) { return mayAlias(*Lent.first, T, E); });
}

/// The price of a register across an item that has no use for it.
float Pricing::rent(const Item &I) const {
  constexpr float Spill = 5, Crowding = 1.5F;
  constexpr unsigned Headroom = 2;
  // To close a taller term is to compute again all the terms below it.
  constexpr unsigned TallestClosed = 16;
  if (Policy == Uncomputation::Eager && I.Line != Line)
    return Impossible;
  if (I.Kind == Item::Transition || Policy == Uncomputation::Lazy ||
      I.Pressure + Headroom < Registers || T.Height > TallestClosed)
    return tokenRent(I);
  return I.Kind == Item::Call ? Spill * (I.Frequency + WordWeight)
                              : Crowding * I.Frequency;
}

float Pricing::holding(const Item &I, Holding H) const {
  bool Read = is_contained(I.Reads, &T);
  size_t Writes = count(I.Writes, &T);
  float Weight = I.Frequency + WordWeight;
  // Without the cell in a register, a swap exchanges once and the rest twice.
  float InMemory = Writes ? (T.Cost + (I.Kind != Item::Swap)) * Weight : 0;
  if (H == Closed)
    return Read ? Impossible : InMemory;

  // What an item itself needs has the same value after it, by the IR's
  // contract.
  if (H == Copied)
    return Read ? InMemory : changesInputs(I, true) ? Impossible : rent(I);
  if (Read + Writes > 1 || I.MovedBefore.size() >= MostMoved ||
      mayLookInMemory(I))
    return Impossible;
  if (!Read && !Writes)
    return changesInputs(I, true) ? Impossible : rent(I);
  // The value may then be that of another cell, where this one must not go.
  if (Read && changesInputs(I, false))
    return Impossible;
  // Swapping two registers is a renaming at best and three steps at worst.
  return I.Kind == Item::Swap ? 2 * Weight : 0;
}

/// Whether a cell that the term is made from may be away before \p I.
bool Pricing::isBlockedAt(const Item &I) const {
  return any_of(I.MovedBefore, [&](Term *Away) {
    return Away != &T &&
           (T.HasUnlistedInputs || any_of(T.Inputs, [&](Term *Input) {
              return mayAlias(*Input, *Away, E);
            }));
  });
}

void Pricing::priceGap(const Item &I, float (&Cost)[3][3]) const {
  // A fetch is safe where a use must follow or has just been. No check stands
  // between the two, so that holds for a faulty run too, from either side.
  bool IsSafe = !T.MayFault || I.Scratch.NeededAhead || I.Scratch.NeededBehind;
  float Weight =
      IsSafe && !isBlockedAt(I) ? I.Frequency + WordWeight : Impossible;
  auto Set = [&](Holding A, Holding B, float ToCopy) {
    float Steps = T.Cost + (T.Kind == Term::Cell ? ToCopy : 0);
    // An arm that is no longer empty needs a branch of its own.
    Steps += I.List->Items.size() == 1;
    Cost[A][A] = 0;
    Cost[A][B] = Cost[B][A] = Steps * Weight;
  };
  Set(Closed, Copied, 2);
  Set(Copied, Moved, 1);
  Set(Moved, Closed, 0);
}
