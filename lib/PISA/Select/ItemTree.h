//===- ItemTree.h - Keeps the lists of a plan short -------------*- C++ -*-===//
//
// A long list is folded into a balanced tree of groups, and stays one while
// placement adds to it. So a term is placed by looking at the few lists around
// its users, however long the routine or deep the expression.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_ITEMTREE_H
#define RPL_PISA_SELECT_ITEMTREE_H

#include "Plan.h"

namespace rpl {

/// Links the items to their lists and terms.
void linkItems(ItemList &Body);

/// Balances the tree after \p Added was inserted. That may replace groups and
/// their lists; all other items stay where they are in memory.
void rebalance(std::list<Item>::iterator Added);

/// The innermost list that holds both.
ItemList *commonList(ItemList *A, ItemList *B);

} // namespace rpl

#endif
