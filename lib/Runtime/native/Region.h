// Region.h - A stretch of address space that is handed out from its low end.

#ifndef RPL_NATIVE_REGION_H
#define RPL_NATIVE_REGION_H

#include "Heap.h"

typedef struct {
  Word *base;
  uint32_t words;
  uint32_t top;        ///< Nothing from here on is in use
  uint32_t high_water; ///< The highest that `top` has been
  uint32_t number;     ///< Of the first word, among those of all regions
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

/// Whether a reference, or the address of a cell, leads into the region. Either
/// lies past its block's first word, and an empty array's lies past its last.
static inline bool region_holds(const Region *region, const void *address) {
  return (uintptr_t)address - 1 - (uintptr_t)region->base <
         region->top * sizeof(Word);
}

/// The region that holds `address`, or NULL.
const Region *region_around(const void *address);

/// An argument may be the address of any cell, so a collector indexes its
/// blocks. `region_owner` then finds, in constant time, the one that `address`
/// leads into, or NULL.
void region_start_index(Region *region);
void region_index(Region *region, const Block *block);
void region_unindex(Region *region, const Block *block);
Block *region_owner(const Region *region, const void *address);

#endif
