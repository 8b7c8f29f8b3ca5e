// Space.h - A region that is filled in order and emptied by moving survivors.

#ifndef RPL_NATIVE_SPACE_H
#define RPL_NATIVE_SPACE_H

#include "Manager.h"
#include "Region.h"

void space_start(Region *space, uint32_t words);

/// The next `words` of the space, or NULL if it is full.
Block *space_take(Region *space, uint32_t words);

/// If `*cell` leads into a block of `space`, makes it lead to the same place in
/// the block's copy. The first such cell makes the copy, in a block from
/// `take`, and that copy is returned; otherwise the result is NULL.
Block *space_forward(Region *space, Ref *cell, Block *(*take)(uint32_t words));

/// Reclaims the blocks that were not forwarded, and leaves the space empty.
void space_clear(Region *space);

#endif
