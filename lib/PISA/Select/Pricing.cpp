//===- Pricing.cpp - What holding a term costs, and where -----------------===//

#include "Pricing.h"

using namespace rpl;

/// What a word of code is worth, in steps of one call of the routine.
constexpr float WordWeight = 0.2F;
/// More cells than registers gain nothing, and each is compared with the
/// others.
constexpr size_t MostMoved = 32;

Pricing::Pricing(const Term &T, const Interference &Conflicts,
                 Uncomputation Policy, unsigned Registers)
    : T(T), Conflicts(Conflicts), Policy(Policy), Registers(Registers),
      Line(T.Users.front()->Line) {}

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
    return idleRent(I);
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

  // By the IR's contract, an operand has the same value after its statement.
  if (H == Copied && Read)
    return InMemory;
  if (H == Moved && (Read + Writes > 1 || I.MovedBefore.size() >= MostMoved ||
                     Conflicts.mayBeSoughtInMemory(I)))
    return Impossible;
  if (H == Copied || (!Read && !Writes))
    return Conflicts.valueMayChange(I) ? Impossible : rent(I);
  // The same value need not be in the same cell. `copy Node a[r = nil] r` reads
  // a[1] before and a[0] after, so a moved a[1] would be put back in a[0].
  if (Read && Conflicts.addressMayChange(I))
    return Impossible;
  // Swapping two registers is a renaming at best and three steps at worst.
  return I.Kind == Item::Swap ? 2 * Weight : 0;
}

void Pricing::priceGap(const Item &I, PriceMatrix &Cost) const {
  // `if p != nil then x += p.n` must not fetch p.n ahead of the test.
  bool IsSafe = !T.MayFault || I.Scratch.Anticipated || I.Scratch.Available;
  float Weight = IsSafe && !Conflicts.hasMovedInput(I)
                     ? I.Frequency + WordWeight
                     : Impossible;
  auto Set = [&](Holding A, Holding B, float MoreForCell) {
    float Steps = T.Cost + (T.Kind == Term::Cell ? MoreForCell : 0);
    // An arm that is no longer empty needs a branch of its own.
    Steps += I.List->Items.size() == 1;
    Cost[A][A] = 0;
    Cost[A][B] = Cost[B][A] = Steps * Weight;
  };
  Set(Moved, Closed, 0);  // EXCH
  Set(Copied, Moved, 1);  // XOR ; EXCH
  Set(Closed, Copied, 2); // EXCH ; XOR ; EXCH
}
