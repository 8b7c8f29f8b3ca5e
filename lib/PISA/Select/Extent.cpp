//===- Extent.cpp - Where a term may be open ------------------------------===//

#include "Extent.h"
#include "ItemTree.h"

using namespace rpl;

Extent::Extent(const Term &T, const Effects &E, Uncomputation Policy)
    : T(T), E(E), Policy(Policy), Items(findItems()) {
  chooseSkipped(drop_end(Items));
  if (T.MayFault) {
    copy_if(T.Inputs, std::back_inserter(FaultingCells),
            [](Term *Input) { return Input->MayFault; });
    markSureUses(Items, Look::Ahead, false);
    markSureUses(Items, Look::Behind, false);
  }
}

/// Finds the innermost list that holds every user, widens it to the list around
/// the outermost loop that is not too large, and cuts it down to the items from
/// the first user to the last. Marks each item that is or holds a user.
Stretch Extent::findItems() {
  constexpr unsigned LargestLoop = 600;
  // A test is in no list; its nest stands for it.
  auto Listed = [](Item *User) { return User->Nest ? User->Nest : User; };
  ItemList *Root = Listed(T.Users.front())->List;
  for (Item *User : T.Users)
    Root = commonList(Root, Listed(User)->List);
  if (Policy != Uncomputation::Eager)
    for (Item *Around = Root->Parent; Around && Around->Size <= LargestLoop;
         Around = Around->List->Parent)
      if (Around->Kind == Item::Loop)
        Root = Around->List;

  for (Item *User : T.Users)
    for (Item *I = Listed(User); I != Root->Parent && !containsUser(*I);
         I = I->List->Parent)
      I->Scratch.HasUserOf = &T;
  auto ContainsUser = [&](const Item &I) { return containsUser(I); };
  return {find_if(Root->Items, ContainsUser),
          std::next(find_if(reverse(Root->Items), ContainsUser).base())};
}

/// Marks the nests that have no user and that the budget cannot pay to look at.
void Extent::chooseSkipped(Stretch Within) {
  for (Item &I : Within) {
    if (!I.isNest() || isTransparent(I))
      continue;
    if (containsUser(I))
      for (ItemList &Arm : I.Arms)
        chooseSkipped(Arm.Items);
    else if ((Policy == Uncomputation::Eager && I.Kind != Item::Group) ||
             I.Size > Budget / 2)
      I.Scratch.SkippedFor = &T;
    else
      Budget -= I.Size;
  }
}

/// Whether \p I uses the term, or else all the cells in it that might not
/// exist.
bool Extent::showsCellsExist(const Item &I) const {
  auto Shows = [&](const Term *Used) {
    return Used == &T ||
           (needsOnlyCells() && all_of(FaultingCells, [&](const Term *Cell) {
              return is_contained(Used->Inputs, Cell);
            }));
  };
  return any_of(I.Reads, Shows) || any_of(I.Writes, Shows);
}

/// A change to `i` does not matter to whether `p.n + i` can be computed.
bool Extent::mayRelocateCells(const Item &I) const {
  auto MayRelocate = [&](const Term *Cell) {
    return Interference(*Cell, E).addressMayChange(I);
  };
  return MayRelocate(&T) &&
         (!needsOnlyCells() || any_of(FaultingCells, MayRelocate));
}

/// Whether every path through \p I meets a use of the term before its address
/// can change. Looking ahead, paths start before the item and go forwards: that
/// is "anticipated". Looking behind, they start after it and go backwards: that
/// is "available". \p UsedBeyond is the answer at the item's far side.
bool Extent::isSurelyUsed(Item &I, Look Way, bool UsedBeyond) {
  // The cell has the donor's name on one side, and the subject's on the other.
  if (I.Kind == Item::Handover && (I.Donor == &T || I.Subject == &T))
    return (I.Donor == &T) == (Way == Look::Ahead);
  // A check ends the search, since it may be what shows that the address is
  // good: `check(p != nil); x += p.n` must not fetch p.n first.
  if (!I.isNest())
    return showsCellsExist(I) ||
           (UsedBeyond && I.Kind != Item::Check && !mayRelocateCells(I));
  if (isSkipped(I))
    return false;
  if (isTransparent(I))
    return UsedBeyond && I.Size == 0; // Only transitions, so no check.
  auto InArm = [&](unsigned Arm, bool UsedAtItsEnd) {
    return markSureUses(I.Arms[Arm].Items, Way, UsedAtItsEnd);
  };
  if (I.Kind == Item::Group)
    return InArm(0, UsedBeyond);

  Item &Near = I.Tests[Way == Look::Behind], &Far = I.Tests[Way == Look::Ahead];
  bool Used;
  if (I.Kind == Item::Loop) {
    // From the far test one path leaves, and the other takes the second arm.
    bool OnWayRound = InArm(1, isSurelyUsed(Near, Way, false));
    Used = InArm(0, isSurelyUsed(Far, Way, UsedBeyond && OnWayRound));
  } else {
    bool AtFarTest = isSurelyUsed(Far, Way, UsedBeyond);
    Used = InArm(0, AtFarTest);
    Used &= InArm(1, AtFarTest);
  }
  return isSurelyUsed(Near, Way, Used);
}

/// Notes the answer of isSurelyUsed in each gap, and returns that of the
/// nearest.
bool Extent::markSureUses(Stretch Within, Look Way, bool UsedBeyond) {
  bool Used = UsedBeyond;
  Item &Last = *std::prev(Within.end());
  if (Way == Look::Ahead) {
    Last.Scratch.Anticipated = Used;
    for (Item &I : reverse(drop_end(Within))) {
      I.Scratch.AnticipatedAfter = Used;
      I.Scratch.Anticipated = Used = isSurelyUsed(I, Way, Used);
    }
    return Used;
  }
  for (Item &I : drop_end(Within)) {
    I.Scratch.Available = Used;
    Used = isSurelyUsed(I, Way, Used);
  }
  return Last.Scratch.Available = Used;
}
