// FirstFit.c - Takes the most recently freed block that is large enough.

#include "FreeList.h"

static FreeList list;

static void add(Block *block, bool remainder) {
  (void)remainder;
  list_prepend(&list, block);
}

static void take_out(Block *block) { list_remove(&list, block); }

static Block *find(uint32_t words) { return list_first_fit(&list, words); }

const Fit rplrt_first_fit = {"first-fit", add, take_out, find};
