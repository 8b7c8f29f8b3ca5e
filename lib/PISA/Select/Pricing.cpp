//===- Pricing.cpp - What holding a term costs, and where -----------------===//
//
// Placement.cpp finds the cheapest path; this file gives it the prices. A price
// is in steps, and is Impossible where the code would be wrong. For the term
// `a[i]`, which the statement may find closed, copied or moved:
//
//                   closed        copied        moved
//     x += a[i]     impossible    free          free
//     a[i] += 1     two EXCH      impossible    free
//     x += a[j]     free          rent          impossible if j may be i
//     i ^= 1        free          impossible    impossible
//
// *Rent* is the price of a register that is taken but not used.
//
//===----------------------------------------------------------------------===//

#include "Pricing.h"

using namespace rpl;

/// The most cells that may be moved at one point. More could not all be in
/// registers, and each further term is compared with every one of them.
constexpr size_t MostMoved = 32;

Pricing::Pricing(const Term &T, const Interference &Conflicts, const Plan &P,
                 TermTable &Terms, const Effects &E)
    : T(T), Conflicts(Conflicts), P(P), Terms(Terms), E(E),
      Line(T.Users.front()->Line) {}

/// The price of a register across an item that has no use for it.
Price Pricing::rent(const Item &I) const {
  // Each item at which registers are short bears this share of a spill, as one
  // spill makes room for a statement of about three items.
  constexpr float ShareOfSpill = 1.0F / 3;
  // To close a taller term is to compute again all the terms below it.
  constexpr unsigned TallestClosed = 16;
  if (P.Policy == Uncomputation::Eager && I.Line != Line)
    return Impossible;
  if (I.Kind == Item::Transition || P.Policy == Uncomputation::Lazy ||
      !P.isCrowded(I) || T.Height > TallestClosed)
    return idleRent(I);
  return cost::Spill * weight(I) * (I.Kind == Item::Call ? 1 : ShareOfSpill);
}

/// Two kinds of term are only an offer to their readers. An address can be
/// built in its base's register, and a product can be added straight to its
/// target.
Price Pricing::doingWithout(const Item &I) const {
  if (!T.IsAddress)
    return I.addsProduct(T) ? T.Cost * weight(I) : Impossible;
  // The address that a fetch builds usually lasts until the cell is put back.
  return (I.Kind == Item::Transition ? 1 : 2) * T.Cost * weight(I);
}

/// The price of the swap \p I, with the term as one side and held as \p H.
Price Pricing::swapping(const Item &I, Holding H) const {
  const Term &Other = *I.Writes[I.Writes[0] == &T];
  // A cell that is yet to be placed moves later only if that is cheaper still.
  if (Other.Kind == Term::Cell && !is_contained(I.MovedBefore, &Other))
    // One exchange with the other cell, and two more with this one.
    return (H == Moved ? 0 : 2 * T.Cost) * weight(I);
  if (H != Moved)
    return T.Cost * weight(I);
  // Two registers only trade names, if neither must be in a certain register
  // where paths meet. Otherwise one moves, by two XORs.
  constexpr float MoveSteps = 2;
  // In a loop that does `a[i] <=> a[i + 1]` and then `i += 1`, the swap trades
  // the two registers and the handover trades them back, so nothing moves.
  const Item &Newest = *T.Users.back();
  bool ArePartners = Newest.Kind == Item::Handover &&
                     (Newest.Donor == &Other || Newest.Subject == &Other);
  return (Other.Kind == Term::Variable && Other.Scope == I.Scope) || ArePartners
             ? 0
             : MoveSteps * weight(I);
}

std::optional<Recipe> Pricing::following(const Item &I) const {
  // The steps' operands must be able to open next to the item.
  if (!P.LetsTermsFollow || Conflicts.hasMovedInput(I))
    return std::nullopt;
  return stepsToFollow(T, I, Terms, E);
}

// `i += 1` turns `a[i + 1]` into `a[i]`. Each of the two terms is the other's
// *partner*, and a *handover* passes the moved cell from one to the other in
// its register, where otherwise it would be put back and fetched again.
Term *Pricing::partner(const Item &I, Renaming Side) const {
  bool Exists = Side == Renaming::After ? I.Scratch.Available
                                        : I.Scratch.AnticipatedAfter;
  if (!P.CarriesCells || !T.Movable || !Exists ||
      I.MovedBefore.size() >= MostMoved)
    return nullptr;
  Term *Other = findRenaming(T, I, Side, Terms, E);
  // The partner is placed later and cannot refuse the handover, so it must be
  // able to open or close right here.
  auto IsUndisturbed = [&](const Interference &Own) {
    return !Own.mayBeSoughtInMemory(I) && !Own.hasMovedInput(I);
  };
  return Other && IsUndisturbed(Conflicts) && IsUndisturbed({*Other, E})
             ? Other
             : nullptr;
}

void Pricing::priceItem(const Item &I, PriceMatrix &Cost) const {
  if (I.Kind == Item::Handover && (I.Donor == &T || I.Subject == &T)) {
    (I.Donor == &T ? Cost[Moved][Closed] : Cost[Closed][Moved]) = 0;
    return;
  }
  for (Holding H : {Closed, Copied, Moved})
    if (H != Moved || T.Movable)
      Cost[H][H] = holding(I, H);
  // A handover is at worst a move, which takes no more steps than the partner
  // saves. But the partner needs words to open and close round the loop.
  Price Words = 2 * T.Cost * P.WordPrice;
  if (partner(I, Renaming::After))
    Cost[Moved][Closed] = Words;
  if (partner(I, Renaming::Before))
    Cost[Closed][Moved] = Words;
}

Price Pricing::holding(const Item &I, Holding H) const {
  bool Read = is_contained(I.Reads, &T);
  size_t Writes = count(I.Writes, &T);
  Price Writing = !Writes                ? 0
                  : I.Kind == Item::Swap ? swapping(I, H)
                  : H == Moved           ? 0
                                         : (T.Cost + 1) * weight(I);
  if (H == Closed)
    return Read ? doingWithout(I) : Writing;

  // By the IR's contract, an operand has the same value after its statement.
  if (H == Copied && Read)
    return Writing;
  if (H == Moved && (Read + Writes > 1 || I.MovedBefore.size() >= MostMoved ||
                     Conflicts.mayBeSoughtInMemory(I)))
    return Impossible;
  if (H == Copied || (!Read && !Writes)) {
    if (!Conflicts.valueMayChange(I))
      return rent(I);
    std::optional<Recipe> Steps = following(I);
    return Steps ? rent(I) + Steps->size() * weight(I) : Impossible;
  }
  // The same value need not be in the same cell. `copy Node a[r = nil] r` reads
  // a[1] before and a[0] after, so a moved a[1] would be put back in a[0].
  return Read && Conflicts.addressMayChange(I) ? Impossible : Writing;
}

std::optional<Recipe> Pricing::shortcut(const Item &I, Holding From,
                                        Holding To) const {
  if (std::optional<int32_t> Number = lookUp(I.KnownBefore, &T)) {
    if (*Number == 0)
      return Recipe();
    if (From == Moved || To == Moved)
      return std::nullopt;
    return Recipe{{PISA::XORI, nullptr, nullptr, *Number}};
  }
  // At the ends of a loop its counter is often known.
  if (!T.IsAddress || T.Steps.size() != 2 || T.Steps[1].Opcode != PISA::ADD)
    return std::nullopt;
  std::optional<int32_t> Index = lookUp(I.KnownBefore, T.Steps[1].A);
  if (!Index)
    return std::nullopt;
  Recipe Steps{T.Steps[0]};
  if (*Index)
    Steps.push_back({PISA::ADDI, nullptr, nullptr, *Index});
  return Steps;
}

static bool hasNoCode(const ItemList &Arm) {
  return all_of(Arm.Items, [](const Item &I) {
    return I.Kind == Item::Boundary || (I.Steps && I.Steps->empty());
  });
}

void Pricing::priceGap(const Item &I, PriceMatrix &Cost) const {
  // `if p != nil then x += p.n` must not fetch p.n ahead of the test.
  bool IsSafe = !T.MayFault || I.Scratch.Anticipated || I.Scratch.Available;
  bool HasOperands = IsSafe && !Conflicts.hasMovedInput(I);
  auto Set = [&](Holding A, Holding B, float MoreForCell) {
    float Steps = T.Cost + (T.Kind == Term::Cell ? MoreForCell : 0);
    bool IsPossible = HasOperands;
    if (std::optional<Recipe> Simpler = shortcut(I, A, B)) {
      bool IsConstant = Simpler->empty() || !Simpler->front().A;
      Steps = IsConstant ? Simpler->size()
                         : T.Cost + Simpler->size() - T.Steps.size();
      IsPossible |= IsConstant;
    }
    // The first instruction in an empty arm also costs the jump over that arm,
    // which a conditional with only one arm does without.
    if (Steps && hasNoCode(*I.List))
      Steps += 2 * cost::SecondArm;
    Cost[A][A] = 0;
    Cost[A][B] = Cost[B][A] = IsPossible ? Steps * weight(I) : Impossible;
  };
  Set(Moved, Closed, 0);  // EXCH
  Set(Copied, Moved, 1);  // XOR ; EXCH
  Set(Closed, Copied, 2); // EXCH ; XOR ; EXCH
}
