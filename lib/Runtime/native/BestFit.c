// BestFit.c - Takes the smallest free block that is large enough.

#include "FreeList.h"

static FreeList list;

static void add(Block *block, bool remainder) {
  (void)remainder;
  list_prepend(&list, block);
}

static void take_out(Block *block) { list_remove(&list, block); }

static Block *find(uint32_t words) {
  Block *best = NULL;
  for (Block *block = list.first; block; block = list_next(&list, block)) {
    ++heap.stats.blocks_searched;
    if (block->words == words)
      return block;
    if (block->words > words && (!best || block->words < best->words))
      best = block;
  }
  return best;
}

const Fit rplrt_best_fit = {"best-fit", add, take_out, find};
