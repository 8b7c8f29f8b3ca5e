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
// Terms are placed tallest first: the items that open and close one are then
// the users of its operands.
//
// It is safe in both directions because a term closes by the inverse of what
// opened it, from inputs that have not changed, and is never fetched where it
// might not exist.
//
//===----------------------------------------------------------------------===//

#include "Extent.h"
#include "ItemTree.h"
#include "Pricing.h"

using namespace rpl;

namespace {
/// From one holding to another, over the gap before an item and over the item.
struct ItemPrices {
  PriceMatrix Gap, Across;
};

/// Places one term.
class Placer {
public:
  Placer(Term &T, const Effects &E, Uncomputation Policy, unsigned Registers)
      : T(T), Conflicts(T, E), Range(T, Conflicts, Policy),
        Prices(T, Conflicts, Policy, Registers), Policy(Policy),
        Holdings(T.Movable ? 3 : 2) {}
  void run();

private:
  void priceItem(Item &I, PriceMatrix &Cost);
  /// Fills in the rows of the first \p Starts holdings.
  void priceList(Stretch Items, PriceMatrix &Result, unsigned Starts);
  void advance(const Item &I, const float Before[3], float After[3],
               std::pair<Holding, Holding> Choices[3]);
  void assignList(Stretch Items, Holding From, Holding To);
  void assignItem(Item &I, Holding From, Holding To);
  void insertTransition(ItemIterator Before, Holding From, Holding To);

  Term &T;
  Interference Conflicts;
  Extent Range;
  Pricing Prices;
  Uncomputation Policy;
  unsigned Holdings; ///< How many of the three the term can have.
  SmallVector<ItemPrices, 128> Priced;
  SmallVector<ItemIterator> Transitions;
};
} // namespace

/// Makes \p I a user of what \p T is computed from.
static void readOperands(Item &I, const Term &T) {
  size_t Known = I.Reads.size();
  for (Term *Operand : T.operands())
    I.addRead(Operand);
  for (Term *Read : drop_begin(I.Reads, Known))
    Read->Users.push_back(&I);
}

void Placer::priceItem(Item &I, PriceMatrix &Cost) {
  std::fill(&Cost[0][0], &Cost[0][0] + 9, Impossible);
  if (Range.isSkipped(I)) {
    Cost[Closed][Closed] = 0;
  } else if (Range.isTransparent(I)) {
    // A copy must be able to outlast a group. Otherwise, in a deep expression,
    // a term would open once to compute its user and again to uncompute it, and
    // its own operands four times.
    Cost[Closed][Closed] = 0;
    Cost[Copied][Copied] = Pricing::idleRent(I);
  } else if (!I.isNest()) {
    for (unsigned H = 0; H < Holdings; ++H)
      Cost[H][H] = Prices.holding(I, Holding(H));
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
void Placer::advance(const Item &I, const float Before[3], float After[3],
                     std::pair<Holding, Holding> Choices[3]) {
  const ItemPrices &Own = Priced[I.Scratch.Priced];
  std::fill_n(After, 3, Impossible);
  for (unsigned From = 0; From < Holdings; ++From)
    for (unsigned Via = 0; Via < Holdings && Before[From] != Impossible;
         ++Via) {
      float AtItem = Before[From] + Own.Gap[From][Via];
      for (unsigned To = 0; To < Holdings; ++To)
        if (float Total = AtItem + Own.Across[Via][To]; Total < After[To]) {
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
      float After[3];
      std::pair<Holding, Holding> Unused[3];
      advance(I, Result[From], After, Unused);
      std::copy_n(After, 3, Result[From]);
    }
  }
}

static const DebugLoc &lastLocation(const Item &I) {
  if (I.Kind == Item::Group)
    return lastLocation(*std::prev(I.Arms[0].Items.end(), 2));
  return I.Tests.empty() ? I.Location : I.Tests[1].Location;
}

void Placer::insertTransition(ItemIterator Before, Holding From, Holding To) {
  ItemList &List = *Before->List;
  DebugLoc Location = Before->Location;
  if (To == Closed && Before != List.Items.begin())
    Location = lastLocation(*std::prev(Before));
  if (Policy == Uncomputation::Eager)
    Location = T.Users.front()->Location;

  Item &Added = *Transitions.emplace_back(
      List.Items.emplace(Before, Item::Transition, Location));
  Added.Size = 0;
  Added.Subject = &T;
  Added.From = From;
  Added.To = To;
  Added.List = &List;
  Added.Frequency = Before->Frequency;
  Added.Line = T.Users.front()->Line;
  Added.MovedBefore = Before->MovedBefore;
  llvm::erase(Added.MovedBefore, &T);
  if (From == Moved)
    Added.MovedBefore.push_back(&T);
  readOperands(Added, T);
}

void Placer::assignItem(Item &I, Holding From, Holding To) {
  if (Range.isSkipped(I) || Range.isTransparent(I))
    return;
  if (!I.isNest()) {
    I.Pressure += From != Closed;
    // A cell that has not moved is changed in memory, through its address.
    if (From != Moved && is_contained(I.Writes, &T))
      readOperands(I, T);
    return;
  }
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
  float Costs[3] = {Impossible, Impossible, Impossible};
  Costs[From] = 0;
  for (ItemIterator I = Items.begin(); I != Items.end(); ++I) {
    float After[3];
    advance(*I, Costs, After, Decisions.emplace_back(Decision{I, {}}).Choices);
    std::copy_n(After, 3, Costs);
  }
  assert(Costs[To] != Impossible &&
         "a copy just around each use is always legal");

  for (Decision &D : reverse(Decisions)) {
    auto [BeforeGap, AfterGap] = D.Choices[To];
    if (&D != &Decisions.back())
      assignItem(*D.At, AfterGap, To);
    if (BeforeGap != AfterGap)
      insertTransition(D.At, BeforeGap, AfterGap);
    if (AfterGap == Moved)
      D.At->MovedBefore.push_back(&T);
    To = BeforeGap;
  }
}

void Placer::run() {
  PriceMatrix Unused;
  priceList(Range.items(), Unused, /*Starts=*/0);
  assignList(Range.items(), Closed, Closed);
  T.Placed = true;
  for_each(Transitions, rebalance);
}

void rpl::placeTerms(Plan &P, const Effects &E, unsigned Registers) {
  linkItems(P.Body);
  std::vector<std::pair<unsigned, Term *>> ByHeight;
  for (Term &T : P.Terms)
    if (T.Kind == Term::Cell || T.Kind == Term::Computed)
      ByHeight.push_back({T.Height, &T});
  stable_sort(ByHeight, [](auto A, auto B) { return A.first > B.first; });
  for (Term *T : make_second_range(ByHeight))
    if (!T->Users.empty())
      Placer(*T, E, P.Policy, Registers).run();
}
