//===- ItemTree.cpp - Keeps the lists of a plan short ---------------------===//

#include "ItemTree.h"

using namespace rpl;

constexpr size_t GroupLength = 24, LongestList = 2 * GroupLength;

/// Gives \p Added, a group or a boundary, what is known of the gap before \p
/// Next.
static void shareGap(Item &Added, const Item &Next) {
  Added.Location = Next.Location;
  Added.Frequency = Next.Frequency;
  Added.MovedBefore = Next.MovedBefore;
  Added.KnownBefore = Next.KnownBefore;
  Added.Size = 0;
}

static bool onlyReads(const Item &I) {
  return I.isNest() ? I.OnlyReads : I.Writes.empty() && I.Kind != Item::Call;
}

/// Moves all of \p List but its boundary into new groups.
static std::list<Item> takeGroups(ItemList &List) {
  std::list<Item> Groups, &Items = List.Items;
  while (Items.size() > 1) {
    Item &Group = Groups.emplace_back(Item::Group);
    shareGap(Group, Items.front());
    ItemList &Members = Group.Arms.emplace_back();
    Members.Parent = &Group;
    Members.Depth = List.Depth;
    Members.Height = List.Height;
    size_t Left = Items.size() - 1;
    Members.Items.splice(
        Members.Items.end(), Items, Items.begin(),
        std::next(Items.begin(), Left < LongestList ? Left : GroupLength));
    shareGap(Members.Items.emplace_back(Item::Boundary), Items.front());
    for (Item &Member : Members.Items) {
      Member.List = &Members;
      Group.Size += Member.Size;
    }
    Group.OnlyReads = all_of(Members.Items, onlyReads);
  }
  return Groups;
}

static void foldIfLong(ItemList &List) {
  if (List.Items.size() <= LongestList)
    return;
  std::list<Item> Groups = takeGroups(List);
  Item *Outgrown = List.Parent;
  bool IsRoot = !Outgrown || Outgrown->Kind != Item::Group;
  ItemList &Host = IsRoot ? List : *Outgrown->List;
  for (Item &Group : Groups)
    Group.List = &Host;
  if (IsRoot) {
    ++Host.Height;
    Host.Items.splice(Host.Items.begin(), Groups);
  } else {
    auto Old = find_if(Host.Items, [&](Item &I) { return &I == Outgrown; });
    Host.Items.splice(Host.Items.erase(Old), Groups);
  }
  foldIfLong(Host);
}

// As in a B-tree, the new item sinks into a leaf, and a leaf that grows too
// long splits. Items left between groups would add a layer for every few of
// them.
void rpl::rebalance(std::list<Item>::iterator Added) {
  while (Added->List->Height) {
    Item &Next = *std::next(Added);
    bool Leads = Next.Kind == Item::Group;
    ItemList &Members = (Leads ? Next : *std::prev(Added)).Arms[0];
    auto Place = Leads ? Members.Items.begin() : std::prev(Members.Items.end());
    if (Leads)
      Next.MovedBefore = Added->MovedBefore;
    else
      Place->MovedBefore = Next.MovedBefore;
    Members.Items.splice(Place, Added->List->Items, Added);
    Added->List = &Members;
  }
  foldIfLong(*Added->List);
}

ItemList *rpl::commonList(ItemList *A, ItemList *B) {
  while (A != B) {
    bool IsLower =
        A->Depth != B->Depth ? A->Depth > B->Depth : A->Height < B->Height;
    ItemList *&Lower = IsLower ? A : B;
    Lower = Lower->Parent->List;
  }
  return A;
}

static void registerUses(Item &I) {
  for (Term *Used : concat<Term *>(I.Reads, I.Writes))
    Used->Users.push_back(&I);
}

/// Returns the size of the list.
static unsigned linkList(ItemList &List) {
  unsigned Size = 0;
  for (Item &I : List.Items) {
    I.List = &List;
    registerUses(I);
    for (Item &Test : I.Tests) {
      Test.Nest = &I;
      registerUses(Test);
    }
    for (ItemList &Arm : I.Arms) {
      Arm.Parent = &I;
      Arm.Depth = List.Depth + 1;
      I.Size += linkList(Arm);
    }
    Size += I.Size;
  }
  foldIfLong(List);
  return Size;
}

void rpl::linkItems(ItemList &Body) { linkList(Body); }
