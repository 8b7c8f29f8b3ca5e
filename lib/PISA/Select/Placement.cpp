//===- Placement.cpp - Decide where each term opens and closes ------------===//
//
// At each gap between items a term is closed, copied or moved. An item prices
// each holding: infinite if it needs the term and that is closed, or changes an
// input while it is open, or might look at a cell that has moved out. A change
// of holding costs its steps. For the field y in `x += y; z += y`:
//
//     closed -> copied -> closed, round each statement     3 + 3 + 3 + 3
//     closed -> copied -> closed, round both               3 + 3
//     closed -> moved -> closed, round both                1 + 1
//
// The term is closed at both ends, so this is a shortest path. Control flow
// nests: an arm is summed up by a 3 x 3 matrix, from the holding at its start
// to that at its end, and both arms of a nest must agree on those. That one
// search does the work of common subexpression elimination, loop-invariant code
// motion and register promotion.
//
// A term is *taller* than its operands, and the tallest is placed first. The
// items that open and close `y & 7` are then among the users of y, by the time
// that y is placed.
//
// It is safe in both directions because a term closes by the inverse of what
// opened it, from inputs that have not changed, and is never fetched where it
// might not exist.
//
//===----------------------------------------------------------------------===//

#include "Extent.h"
#include "Following.h"
#include "ItemTree.h"
#include "PlanEditor.h"
#include <queue>

using namespace rpl;

namespace {
/// From one holding to another, over the gap before an item and over the item.
struct ItemPrices {
  PriceMatrix Gap, Across;
};

/// Places one term.
class Placer {
public:
  Placer(Term &T, Plan &P, TermTable &Terms, const Effects &E)
      : T(T), P(P), Conflicts(T, E), Range(T, E, P.Policy),
        Prices(T, Conflicts, P, Terms, E),
        Remarked(T, Conflicts, Prices, *P.Routine),
        Editor(T, P, Range, Prices, Remarked), Holdings(T.Movable ? 3 : 2) {}
  void run();

private:
  void priceItem(Item &I, PriceMatrix &Cost);
  /// Fills in the rows of the first \p Starts holdings.
  void priceList(Stretch Items, PriceMatrix &Result, unsigned Starts);
  void advance(const Item &I, const Price Before[3], Price After[3],
               std::pair<Holding, Holding> Choices[3]);
  void assignList(Stretch Items, Holding From, Holding To);
  void assignItem(Item &I, Holding From, Holding To);

  Term &T;
  Plan &P;
  Interference Conflicts;
  Extent Range;
  Pricing Prices;
  PlacementRemarks Remarked;
  PlanEditor Editor;
  unsigned Holdings; ///< How many of the three the term can have.
  SmallVector<ItemPrices, 128> Priced;
};
} // namespace

void Placer::priceItem(Item &I, PriceMatrix &Cost) {
  std::fill(&Cost[0][0], &Cost[0][0] + 9, Impossible);
  if (Range.isSkipped(I)) {
    Cost[Closed][Closed] = 0;
  } else if (Range.isTransparent(I)) {
    // The term may stay copied across such a group. If it had to close, then in
    // a deep expression it would open once to compute its user and again to
    // uncompute it, its own operands four times, and so on.
    Cost[Closed][Closed] = 0;
    Cost[Copied][Copied] = Pricing::idleRent(I);
  } else if (!I.isNest()) {
    Prices.priceItem(I, Cost);
  } else if (I.Kind == Item::Group) {
    priceList(I.Arms[0].Items, Cost, Holdings);
  } else {
    PriceMatrix First, Second, Opening, Closing;
    priceList(I.Arms[0].Items, First, Holdings);
    priceList(I.Arms[1].Items, Second, Holdings);
    priceItem(I.Tests[0], Opening);
    priceItem(I.Tests[1], Closing);
    // A loop's second arm runs from its closing test to its opening one.
    for (unsigned From = 0; From < Holdings; ++From)
      for (unsigned To = 0; To < Holdings; ++To)
        Cost[From][To] =
            Opening[From][From] + First[From][To] + Closing[To][To] +
            (I.Kind == Item::Loop ? Second[To][From] : Second[From][To]);
  }
}

/// Extends the cheapest ways to each holding over the gap before \p I and over
/// \p I. Each choice is the holding before the gap and that after it.
void Placer::advance(const Item &I, const Price Before[3], Price After[3],
                     std::pair<Holding, Holding> Choices[3]) {
  const ItemPrices &Own = Priced[I.Scratch.Priced];
  std::fill_n(After, 3, Impossible);
  for (unsigned From = 0; From < Holdings; ++From)
    for (unsigned Via = 0; Via < Holdings && Before[From] != Impossible;
         ++Via) {
      Price AtItem = Before[From] + Own.Gap[From][Via];
      for (unsigned To = 0; To < Holdings; ++To)
        if (Price Total = AtItem + Own.Across[Via][To]; Total < After[To]) {
          After[To] = Total;
          Choices[To] = {Holding(From), Holding(Via)};
        }
    }
}

/// The prices of something that keeps each holding, for nothing.
static void makeIdentity(PriceMatrix &Cost) {
  for (unsigned From = 0; From < 3; ++From)
    for (unsigned To = 0; To < 3; ++To)
      Cost[From][To] = From == To ? 0 : Impossible;
}

void Placer::priceList(Stretch Items, PriceMatrix &Result, unsigned Starts) {
  makeIdentity(Result);
  for (Item &I : Items) {
    ItemPrices Own;
    Prices.priceGap(I, Own.Gap);
    if (&I == &*std::prev(Items.end()))
      makeIdentity(Own.Across);
    else
      priceItem(I, Own.Across);
    I.Scratch.Priced = Priced.size();
    Priced.push_back(Own);
    for (unsigned From = 0; From < Starts; ++From) {
      Price After[3];
      std::pair<Holding, Holding> Unused[3];
      advance(I, Result[From], After, Unused);
      std::copy_n(After, 3, Result[From]);
    }
  }
}

/// Carries out the choice that the term enters \p I as \p From and leaves it as
/// \p To. For a nest, that means choosing the path through each arm.
void Placer::assignItem(Item &I, Holding From, Holding To) {
  if (Range.isSkipped(I) || Range.isTransparent(I))
    return;
  if (!I.isNest()) {
    I.Pressure += From != Closed;
    if (From == Closed && is_contained(I.Reads, &T))
      Editor.doWithout(I);
    if (From != Moved && is_contained(I.Writes, &T))
      Editor.changeInMemory(I);
    return;
  }
  if (I.Kind == Item::Loop && Range.containsUser(I) &&
      P.Policy != Uncomputation::Eager)
    Remarked.heldRound(I, std::max(From, To));
  assignList(I.Arms[0].Items, From, To);
  if (I.Kind == Item::Group)
    return;
  bool Returns = I.Kind == Item::Loop;
  assignList(I.Arms[1].Items, Returns ? To : From, Returns ? From : To);
  for (auto [Test, H] : zip(I.Tests, std::array{From, To})) {
    Test.Pressure += H != Closed;
    if (H == Moved)
      Test.MovedBefore.push_back(&T);
  }
}

/// Finds the cheapest path from \p From to \p To, and inserts its transitions.
void Placer::assignList(Stretch Items, Holding From, Holding To) {
  struct Decision {
    ItemIterator At;
    std::pair<Holding, Holding> Choices[3];
  };
  SmallVector<Decision, 32> Decisions;
  Price Costs[3] = {Impossible, Impossible, Impossible};
  Costs[From] = 0;
  for (ItemIterator I = Items.begin(); I != Items.end(); ++I) {
    Price After[3];
    advance(*I, Costs, After, Decisions.emplace_back(Decision{I, {}}).Choices);
    std::copy_n(After, 3, Costs);
  }
  assert(Costs[To] != Impossible &&
         "a copy just around each use is always legal");

  for (Decision &D : reverse(Decisions)) {
    auto [BeforeGap, AfterGap] = D.Choices[To];
    Item &I = *D.At;
    // Only a handover changes the holding across an item that is not a nest.
    Renaming Side = To == Closed ? Renaming::After : Renaming::Before;
    Term *Partner = AfterGap != To ? Prices.partner(I, Side) : nullptr;
    if (&D != &Decisions.back()) {
      assignItem(I, AfterGap, To);
      if (AfterGap == Copied && !is_contained(I.Reads, &T) &&
          Conflicts.valueMayChange(I))
        Editor.insertFollowers(D.At);
    }
    if (BeforeGap != AfterGap)
      Editor.insertTransition(D.At, BeforeGap, AfterGap);
    if (AfterGap == Moved)
      I.MovedBefore.push_back(&T);
    if (Partner)
      Editor.insertHandover(D.At, *Partner, Side);
    To = BeforeGap;
  }
}

void Placer::run() {
  PriceMatrix Unused;
  // This only fills in each item's prices. assignList finds the path.
  priceList(Range.items(), Unused, /*Starts=*/0);
  assignList(Range.items(), Closed, Closed);
  Editor.finish();
}

/// Places \p T. If a cell can be carried between two names, such as `a[i + 1]`
/// and `a[i]`, findLeadingNames says which must be placed first. The two are
/// equally tall, so either order keeps to "tallest first". \p Postponed lists
/// the names that wait for this one.
static void place(Term &T, Plan &P, TermTable &Terms, const Effects &E,
                  SmallVector<Term *, 4> Postponed = {}) {
  constexpr size_t LongestChain = 4;
  if (!T.Placed && !T.Users.empty()) {
    Postponed.push_back(&T);
    if (P.CarriesCells && Postponed.size() < LongestChain)
      for (Term *Name : findLeadingNames(T, Terms, E))
        if (!is_contained(Postponed, Name))
          place(*Name, P, Terms, E, Postponed);
    Placer(T, P, Terms, E).run();
  }
  T.Placed = true;
}

void rpl::placeTerms(Plan &P, TermTable &Terms, const Effects &E) {
  linkItems(P.Body);
  // The tallest first, and among equals the oldest. Following may add terms.
  std::priority_queue<std::pair<unsigned, ptrdiff_t>> Waiting;
  ptrdiff_t Queued = 0;
  while (true) {
    for (; Queued < ptrdiff_t(P.Terms.size()); ++Queued)
      if (Term &T = P.Terms[Queued];
          T.Kind == Term::Cell || T.Kind == Term::Computed)
        Waiting.push({T.Height, -Queued});
    if (Waiting.empty())
      return;
    Term &T = P.Terms[-Waiting.top().second];
    Waiting.pop();
    place(T, P, Terms, E);
  }
}
