//===- Placement.cpp - Decide where each term opens and closes ------------===//
//
// At each gap between items a term is closed, copied or moved. An item prices
// each holding: infinite if it needs the term and that is closed, or changes an
// input while it is open, or might look at a cell that has moved out. A change
// of holding costs its steps. Control flow nests, so dynamic programming over 3
// x 3 cost matrices finds the cheapest assignment. That one search shares
// common subexpressions, hoists them out of loops, and keeps fields in
// registers.
//
// Terms are placed tallest first: the items that open and close one are then
// the users of its operands.
//
// It is safe in both directions because a term closes by the inverse of what
// opened it, from inputs that have not changed, and is never fetched where it
// might not exist.
//
//===----------------------------------------------------------------------===//

#include "ItemTree.h"
#include "Pricing.h"

using namespace rpl;

using Matrix = float[3][3];
using ItemIterator = std::list<Item>::iterator;
using Stretch = iterator_range<ItemIterator>;

namespace {
/// From one holding to another, over the gap before an item and over the item.
struct ItemPrices {
  Matrix Gap, Across;
};

/// Places one term.
class Placer {
public:
  Placer(Term &T, const Effects &E, Uncomputation Policy, unsigned Registers)
      : T(T), Prices(T, E, Policy, Registers), Policy(Policy),
        Holdings(T.Movable ? 3 : 2) {}
  void run();

private:
  Stretch findExtent();
  void chooseSkipped(Stretch Items);
  bool isSkipped(const Item &I) const { return I.Scratch.Skipped == &T; }
  /// Whether \p I is a group that neither uses the term nor changes anything.
  bool isAside(const Item &I) const {
    return I.OnlyReads && I.Scratch.Marked != &T;
  }
  bool findNeeds(Stretch Items, bool Ahead, bool Needed);
  bool neededThrough(Item &I, bool Ahead, bool Needed);

  void priceItem(Item &I, Matrix &Cost);
  /// Fills in the rows of the first \p Starts holdings.
  void priceList(Stretch Items, Matrix &Result, unsigned Starts);
  void advance(const Item &I, const float Before[3], float After[3],
               std::pair<Holding, Holding> Choices[3]);
  void assignList(Stretch Items, Holding From, Holding To);
  void assignItem(Item &I, Holding From, Holding To);
  void insertTransition(ItemIterator Before, Holding From, Holding To);

  Term &T;
  Pricing Prices;
  Uncomputation Policy;
  unsigned Holdings;
  /// Bounds the work on nests that do not use the term, and so keeps the total
  /// in proportion to the routine.
  unsigned Budget = 400;
  SmallVector<ItemPrices, 128> Priced;
  SmallVector<ItemIterator> Transitions;
};
} // namespace

static Stretch whole(ItemList &List) { return List.Items; }

static void registerReads(Item &I, size_t First) {
  for (Term *Read : drop_begin(I.Reads, First))
    Read->Users.push_back(&I);
}

/// The stretch that holds all users, and the gap after it. Its last item only
/// stands for that gap.
Stretch Placer::findExtent() {
  constexpr unsigned LargestLoop = 600;
  auto Outermost = [](Item *User) { return User->Nest ? User->Nest : User; };
  ItemList *Root = Outermost(T.Users.front())->List;
  for (Item *User : T.Users)
    Root = commonList(Root, Outermost(User)->List);
  if (Policy != Uncomputation::Eager)
    for (Item *Around = Root->Parent; Around && Around->Size <= LargestLoop;
         Around = Around->List->Parent)
      if (Around->Kind == Item::Loop)
        Root = Around->List;

  for (Item *User : T.Users)
    for (Item *I = Outermost(User);
         I != Root->Parent && I->Scratch.Marked != &T; I = I->List->Parent)
      I->Scratch.Marked = &T;
  auto IsMarked = [&](const Item &I) { return I.Scratch.Marked == &T; };
  return {find_if(Root->Items, IsMarked),
          std::next(find_if(reverse(Root->Items), IsMarked).base())};
}

void Placer::chooseSkipped(Stretch Items) {
  for (Item &I : Items) {
    if (!I.isNest() || isAside(I))
      continue;
    if (I.Scratch.Marked != &T) {
      if ((Policy == Uncomputation::Eager && I.Kind != Item::Group) ||
          I.Size > Budget / 2)
        I.Scratch.Skipped = &T;
      else
        Budget -= I.Size;
      continue;
    }
    for (ItemList &Arm : I.Arms)
      chooseSkipped(whole(Arm));
  }
}

/// Given whether every path from one side of \p I uses the term before its
/// address can go bad, the same for the other side.
bool Placer::neededThrough(Item &I, bool Ahead, bool Needed) {
  if (!I.isNest())
    return Prices.accesses(I) || (Needed && !Prices.endangers(I));
  if (isSkipped(I))
    return false;
  if (isAside(I))
    return Needed && I.Size == 0; // Only transitions, so no check.
  if (I.Kind == Item::Group)
    return findNeeds(whole(I.Arms[0]), Ahead, Needed);

  Item &Far = I.Tests[Ahead], &Near = I.Tests[!Ahead];
  if (I.Kind == Item::Loop) {
    Needed &=
        findNeeds(whole(I.Arms[1]), Ahead, neededThrough(Near, Ahead, false));
    Needed =
        findNeeds(whole(I.Arms[0]), Ahead, neededThrough(Far, Ahead, Needed));
  } else {
    bool AtJoin = neededThrough(Far, Ahead, Needed);
    Needed = findNeeds(whole(I.Arms[0]), Ahead, AtJoin);
    Needed &= findNeeds(whole(I.Arms[1]), Ahead, AtJoin);
  }
  return neededThrough(Near, Ahead, Needed);
}

bool Placer::findNeeds(Stretch Items, bool Ahead, bool Needed) {
  Item *Last = &*std::prev(Items.end());
  if (Ahead) {
    for (Item &I : reverse(Items))
      I.Scratch.NeededAhead = Needed =
          &I == Last ? Needed : neededThrough(I, true, Needed);
    return Needed;
  }
  for (Item &I : Items) {
    I.Scratch.NeededBehind = Needed;
    Needed = &I == Last ? Needed : neededThrough(I, false, Needed);
  }
  return Needed;
}

void Placer::priceItem(Item &I, Matrix &Cost) {
  std::fill(&Cost[0][0], &Cost[0][0] + 9, Impossible);
  if (isSkipped(I)) {
    Cost[Closed][Closed] = 0;
  } else if (isAside(I)) {
    // A copy must be able to last. Were it closed across such a group, each
    // level of an expression would double the work of the next.
    Cost[Closed][Closed] = 0;
    Cost[Copied][Copied] = Pricing::tokenRent(I);
  } else if (!I.isNest()) {
    for (unsigned H = 0; H < Holdings; ++H)
      Cost[H][H] = Prices.holding(I, Holding(H));
  } else if (I.Kind == Item::Group) {
    priceList(whole(I.Arms[0]), Cost, Holdings);
  } else {
    Matrix First, Second, Opening, Closing;
    priceList(whole(I.Arms[0]), First, Holdings);
    priceList(whole(I.Arms[1]), Second, Holdings);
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

static void makeFree(Matrix &Cost) {
  for (unsigned From = 0; From < 3; ++From)
    for (unsigned To = 0; To < 3; ++To)
      Cost[From][To] = From == To ? 0 : Impossible;
}

void Placer::priceList(Stretch Items, Matrix &Result, unsigned Starts) {
  makeFree(Result);
  for (Item &I : Items) {
    ItemPrices Own;
    Prices.priceGap(I, Own.Gap);
    if (&I == &*std::prev(Items.end()))
      makeFree(Own.Across);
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
  for (Term *Operand : T.operands())
    Added.addRead(Operand);
  registerReads(Added, 0);
}

void Placer::assignItem(Item &I, Holding From, Holding To) {
  if (isSkipped(I) || isAside(I))
    return;
  if (!I.isNest()) {
    I.Pressure += From != Closed;
    // A cell that has not moved is changed in memory, through its address.
    if (From != Moved && is_contained(I.Writes, &T)) {
      size_t Known = I.Reads.size();
      for (Term *Operand : T.operands())
        I.addRead(Operand);
      registerReads(I, Known);
    }
    return;
  }
  assignList(whole(I.Arms[0]), From, To);
  if (I.Kind == Item::Group)
    return;
  bool Returns = I.Kind == Item::Loop;
  assignList(whole(I.Arms[1]), Returns ? To : From, Returns ? From : To);
  for (auto [Test, H] : zip(I.Tests, std::array{From, To})) {
    Test.Pressure += H != Closed;
    if (H == Moved)
      Test.MovedBefore.push_back(&T);
  }
}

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
  Stretch Extent = findExtent();
  chooseSkipped(drop_end(Extent));
  if (T.MayFault) {
    findNeeds(Extent, /*Ahead=*/true, false);
    findNeeds(Extent, /*Ahead=*/false, false);
  }
  Matrix Unused;
  priceList(Extent, Unused, /*Starts=*/0);
  assignList(Extent, Closed, Closed);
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
