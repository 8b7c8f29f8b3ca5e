// Arena.h - Blocks with boundary tags, which merge when they are freed.

#ifndef RPL_NATIVE_ARENA_H
#define RPL_NATIVE_ARENA_H

#include "Manager.h"
#include "Region.h"

/// How an arena keeps and chooses its free blocks: the value of --heap.
struct Fit {
  const char *name;
  /// Takes a free block: one just freed, or the `remainder` of one just split.
  void (*add)(Block *block, bool remainder);
  void (*remove)(Block *block);
  /// A free block of at least `words`, or NULL.
  Block *(*find)(uint32_t words);
};

extern const Fit rplrt_first_fit, rplrt_next_fit, rplrt_best_fit,
    rplrt_segregated;

/// Blocks lie end to end below its `top`. No two free ones touch, and the last
/// one is in use.
extern Region arena;

void arena_start(void);
Block *arena_allocate(uint32_t words);

/// Returns the offset at which the free space around the block now ends.
uint32_t arena_free(Block *block);

#endif
