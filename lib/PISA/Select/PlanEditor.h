//===- PlanEditor.h - Writing placement's decisions into a plan -*- C++ -*-===//
//
// Each item that is added or changed for a term becomes a user of the operands
// that it needs. Those are less tall, and so are placed afterwards.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_PLANEDITOR_H
#define RPL_PISA_SELECT_PLANEDITOR_H

#include "Extent.h"
#include "PlacementRemarks.h"

namespace rpl {

/// Makes the edits for one term.
class PlanEditor {
public:
  PlanEditor(Term &T, Plan &P, const Extent &Range, const Pricing &Prices,
             const PlacementRemarks &Remarked)
      : T(T), P(P), Range(Range), Prices(Prices), Remarked(Remarked) {}

  void insertTransition(ItemIterator Before, Holding From, Holding To);
  void insertFollowers(ItemIterator After);
  void insertHandover(ItemIterator Step, Term &Partner, Renaming Side);
  /// Makes \p I, which was offered the term, use the term's operands instead.
  void doWithout(Item &I);
  /// Makes \p I, which writes the cell, reach it through its address.
  void changeInMemory(Item &I);
  /// Balances the lists that have grown, which ends the life of any Extent.
  void finish();

private:
  Item &insert(ItemIterator Before, Item::KindType Kind,
               const DebugLoc &Location);
  template <class List>
  const Item *findUser(const List &Items, bool First) const;
  DebugLoc locationOf(ItemIterator Before, bool Closes) const;

  Term &T;
  Plan &P;
  const Extent &Range;
  const Pricing &Prices;
  const PlacementRemarks &Remarked;
  SmallVector<ItemIterator> Inserted;
};

} // namespace rpl

#endif
