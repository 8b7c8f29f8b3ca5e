// Copying.c - Cheney's collector: two spaces, and the copies as the queue.
//
// Each space may grow to --heap-size, but a collection comes as soon as the
// program has allocated about as much as the last one had to look at.

#include "Roots.h"
#include "Space.h"

enum { FIRST_THRESHOLD = 1024 };

static Region spaces[2];
static Region *active = &spaces[0], *reserve = &spaces[1];
static uint64_t threshold = FIRST_THRESHOLD;

static void start(void) {
  space_start(active, heap.program.heap_words);
  space_start(reserve, heap.program.heap_words);
}

static Block *take(uint32_t words) { return space_take(active, words); }

static void forward(Ref *cell) { space_forward(reserve, cell, take); }

static void collect(void) {
  heap_note_collection("copying");
  Region *full = active;
  active = reserve;
  reserve = full;

  uint64_t roots = visit_roots(forward);
  for (uint32_t scan = 0; scan < active->top;) {
    Block *block = region_block(active, scan);
    visit_block(block, forward);
    scan += block->words;
  }
  space_clear(reserve);
  threshold = FIRST_THRESHOLD + roots + 2 * (uint64_t)active->top;
}

static Block *allocate(uint32_t words) {
  uint64_t end = (uint64_t)active->top + words;
  if (heap.program.stress || end > threshold || end > active->words)
    collect();
  return take(words);
}

const Manager rplrt_copying = {.name = "copying",
                               .start = start,
                               .allocate = allocate,
                               .collect = collect};
