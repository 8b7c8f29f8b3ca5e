//===- Extent.h - Where a term may be open ----------------------*- C++ -*-===//
//
// A routine has about as many terms as statements, so placement cannot look at
// every item for every term. A term's extent runs from its first user to its
// last, widened to take in the loops that it might be hoisted out of.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_EXTENT_H
#define RPL_PISA_SELECT_EXTENT_H

#include "Interference.h"

namespace rpl {

using ItemIterator = std::list<Item>::iterator;
/// Neighbours in one list. The last only stands for the gap before it.
using Stretch = iterator_range<ItemIterator>;

class Extent {
public:
  /// If the term may fault, this also notes in each gap whether it is
  /// anticipated or available there.
  Extent(const Term &T, const Effects &E, Uncomputation Policy);

  Stretch items() const { return Items; }
  bool containsUser(const Item &I) const { return I.Scratch.HasUserOf == &T; }
  /// Whether \p I is a nest that does not use the term and is too large to look
  /// into. The term is closed across it.
  bool isSkipped(const Item &I) const { return I.Scratch.SkippedFor == &T; }
  /// Whether \p I is a group that neither uses the term nor changes anything.
  bool isTransparent(const Item &I) const {
    return I.OnlyReads && !containsUser(I);
  }

private:
  enum class Look { Ahead, Behind };

  Stretch findItems();
  void chooseSkipped(Stretch Within);
  /// Whether the term can be computed wherever its FaultingCells exist.
  bool needsOnlyCells() const { return !T.HasUnlistedInputs && !T.IsPartial; }
  bool showsCellsExist(const Item &I) const;
  bool mayRelocateCells(const Item &I) const;
  bool markSureUses(Stretch Within, Look Way, bool UsedBeyond);
  bool isSurelyUsed(Item &I, Look Way, bool UsedBeyond);

  const Term &T;
  const Effects &E;
  SmallVector<const Term *, 4> FaultingCells; ///< Among its inputs.
  Uncomputation Policy;
  /// How many more items may be looked at in nests that do not use the term.
  /// It keeps the work for all terms in proportion to the routine.
  unsigned Budget = 400;
  Stretch Items;
};

} // namespace rpl

#endif
