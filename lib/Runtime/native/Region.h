// Region.h - A stretch of address space that is handed out from its low end.

#ifndef RPL_NATIVE_REGION_H
#define RPL_NATIVE_REGION_H

#include "Heap.h"

typedef struct {
  Word *base;
  uint32_t words;
  uint32_t top;        ///< Nothing from here on is in use
  uint32_t high_water; ///< The highest that `top` has been
  uint32_t number;     ///< What --trace-heap calls the first word
  uint64_t *starts;    ///< A bit a word: whether an indexed block starts there
  uint32_t *covering;  ///< For every 64th word, the block that last covered it
} Region;

/// Zeroed address space, which takes memory only where it is touched. Returns
/// NULL if the system refuses.
void *reserve_pages(size_t bytes);

void region_start(Region *region, uint32_t words);

/// Raises `top` by `words`, and returns what was there, or NULL if it is full.
Block *region_take(Region *region, uint32_t words);

static inline Block *region_block(const Region *region, uint32_t offset) {
  return (Block *)(region->base + offset);
}

static inline uint32_t region_offset(const Region *region, const Block *block) {
  return (const Word *)block - region->base;
}

/// Whether a reference, or the address of a cell, leads into the region. An
/// empty array's reference points just past its block, so the byte before the
/// address is tested. That byte is always in the block, which starts with a
/// header.
static inline bool region_holds(const Region *region, const void *address) {
  return (uintptr_t)address - 1 - (uintptr_t)region->base <
         region->top * sizeof(Word);
}

/// The region that holds `address`, or NULL.
const Region *region_around(const void *address);

/// Arguments are passed by address, so `call f(a[5])` makes a root that points
/// into the middle of a block. A collector therefore indexes its blocks, and
/// `region_owner` finds in constant time the one around `address`, or NULL.
void region_start_index(Region *region);
void region_index(Region *region, const Block *block);
void region_unindex(Region *region, const Block *block);
Block *region_owner(const Region *region, const void *address);

#endif
