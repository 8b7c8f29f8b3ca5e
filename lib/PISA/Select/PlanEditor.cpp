//===- PlanEditor.cpp - Writing placement's decisions into a plan ---------===//

#include "PlanEditor.h"
#include "ItemTree.h"

using namespace rpl;

static void addUse(Item &I, ArrayRef<Term *> Used) {
  size_t Known = I.Reads.size();
  for (Term *Read : Used)
    I.addRead(Read);
  for (Term *Read : drop_begin(I.Reads, Known))
    Read->Users.push_back(&I);
}

static void useAddress(Item &I, const Term &Cell) {
  if (Cell.At.Sum)
    addUse(I, Cell.At.Sum);
  else
    addUse(I, Cell.operands());
}

/// The first or last piece of a statement in \p Items that uses the term.
template <class List>
const Item *PlanEditor::findUser(const List &Items, bool First) const {
  for (const Item &I : Items) {
    if (!Range.containsUser(I))
      continue;
    auto Uses = [&](const Item &Piece) {
      return is_contained(Piece.Reads, &T) || is_contained(Piece.Writes, &T);
    };
    if (!I.isNest())
      return &I;
    if (!I.Tests.empty() && Uses(I.Tests[!First]))
      return &I.Tests[!First];
    for (const ItemList &Arm : I.Arms)
      if (const Item *User =
              First ? findUser(make_range(Arm.Items.begin(), Arm.Items.end()),
                               true)
                    : findUser(reverse(Arm.Items), false))
        return User;
    return I.Tests.empty() ? nullptr : &I.Tests[First];
  }
  return nullptr;
}

/// A profile should charge a hoisted division to the line that divides, and not
/// to the `switch` before which it now stands. So a term opens at the line of
/// its next user, and closes at that of its last.
DebugLoc PlanEditor::locationOf(ItemIterator Before, bool Closes) const {
  if (P.Policy == Uncomputation::Eager)
    return T.Users.front()->Location;
  std::list<Item> &Items = Before->List->Items;
  const Item *User =
      Closes ? findUser(reverse(make_range(Items.begin(), Before)), false)
             : findUser(make_range(Before, Items.end()), true);
  return (User ? User : T.Users.front())->Location;
}

Item &PlanEditor::insert(ItemIterator Before, Item::KindType Kind,
                         const DebugLoc &Location) {
  Item &Added = *Inserted.emplace_back(
      Before->List->Items.emplace(Before, Kind, Location));
  Added.Size = 0;
  Added.List = Before->List;
  Added.Frequency = Before->Frequency;
  Added.Scope = Before->Scope;
  Added.Line = T.Users.front()->Line;
  Added.MovedBefore = Before->MovedBefore;
  Added.KnownBefore = Before->KnownBefore;
  return Added;
}

void PlanEditor::insertTransition(ItemIterator Before, Holding From,
                                  Holding To) {
  Item &Added =
      insert(Before, Item::Transition, locationOf(Before, To == Closed));
  Added.Subject = &T;
  Added.From = From;
  Added.To = To;
  llvm::erase(Added.MovedBefore, &T);
  if (From == Moved)
    Added.MovedBefore.push_back(&T);

  if (std::optional<Recipe> Simpler = Prices.shortcut(Added, From, To)) {
    Added.Steps = &P.Shortcuts.emplace_back(std::move(*Simpler));
    Remarked.usedKnownValue(Added);
  } else if (T.Kind == Term::Computed) {
    Added.Steps = &T.Steps;
  } else {
    return useAddress(Added, T);
  }
  for (const Step &S : *Added.Steps)
    addUse(Added, {S.A, S.B});
}

void PlanEditor::insertFollowers(ItemIterator After) {
  std::optional<Recipe> Steps = Prices.following(*After);
  assert(Steps && "a copy outlasts a change to its input only by following");
  Remarked.followed(*After);
  for (const Step &S : *Steps) {
    Item &Added = insert(std::next(After), Item::Update, After->Location);
    Added.Action = S;
    Added.Pressure = After->Pressure;
    Added.addWrite(&T);
    addUse(Added, S.A);
  }
}

/// The handover stands after \p Step if this term gives the cell away, and
/// before it if this term receives it. Either way this term holds the cell
/// while the index changes, and the partner is simply closed there.
void PlanEditor::insertHandover(ItemIterator Step, Term &Partner,
                                Renaming Side) {
  Remarked.handedOver(*Step);
  bool Gives = Side == Renaming::After;
  Item &Added =
      insert(Gives ? std::next(Step) : Step, Item::Handover, Step->Location);
  Added.Donor = Gives ? &T : &Partner;
  Added.Subject = Gives ? &Partner : &T;
  (Gives ? Added : *Step).MovedBefore.push_back(&T);
  Partner.Users.push_back(&Added);
}

void PlanEditor::doWithout(Item &I) {
  llvm::erase(I.Reads, &T);
  if (!T.IsAddress) {
    const Step &Product = T.Steps[0];
    I.Action = I.Action.Opcode == PISA::ADD ? Product : Product.inverse();
    return addUse(I, T.operands());
  }
  if (I.Subject)
    return addUse(I, I.Subject->operands());
  for (Term *Cell : I.Writes)
    if (Cell->At.Sum == &T && !is_contained(I.MovedBefore, Cell))
      addUse(I, Cell->operands());
}

void PlanEditor::changeInMemory(Item &I) { useAddress(I, T); }

void PlanEditor::finish() { for_each(Inserted, rebalance); }
