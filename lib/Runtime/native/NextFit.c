// NextFit.c - Resumes each search where the one before it stopped.
//
// The ring's first block is that place. A freed block joins behind it, and so
// waits a whole turn.

#include "FreeList.h"

static FreeList ring;

static void add(Block *block, bool remainder) {
  if (remainder)
    list_prepend(&ring, block);
  else
    list_append(&ring, block);
}

static void take_out(Block *block) { list_remove(&ring, block); }

static Block *find(uint32_t words) {
  Block *block = list_first_fit(&ring, words);
  if (block)
    ring.first = block;
  return block;
}

const Fit rplrt_next_fit = {"next-fit", add, take_out, find};
