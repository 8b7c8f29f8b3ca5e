// Segregated.c - Keeps a free list for each size class.
//
// A small size is a class of its own, and each power of two above starts one.
// A mask of the lists that hold something finds a larger block in one step.

#include "FreeList.h"

enum { EXACT_BITS = 5, EXACT_SIZES = 1 << EXACT_BITS, CLASS_COUNT = 64 };

static FreeList lists[CLASS_COUNT];
static uint64_t occupied;

static unsigned class_for(uint32_t words) {
  if (words < EXACT_SIZES)
    return words;
  return EXACT_SIZES + (31 - __builtin_clz(words)) - EXACT_BITS;
}

static void add(Block *block, bool remainder) {
  (void)remainder;
  unsigned size_class = class_for(block->words);
  list_prepend(&lists[size_class], block);
  occupied |= UINT64_C(1) << size_class;
}

static void take_out(Block *block) {
  unsigned size_class = class_for(block->words);
  list_remove(&lists[size_class], block);
  if (!lists[size_class].first)
    occupied &= ~(UINT64_C(1) << size_class);
}

static Block *find(uint32_t words) {
  unsigned size_class = class_for(words);
  Block *block = list_first_fit(&lists[size_class], words);
  uint64_t larger = occupied >> size_class >> 1;
  if (block || !larger)
    return block;
  return list_first_fit(&lists[size_class + 1 + __builtin_ctzll(larger)],
                        words);
}

const Fit rplrt_segregated = {"segregated", add, take_out, find};
