// Refcount.c - Frees a block when its last reference is dropped.
//
// Only copy and uncopy change a count besides delete: a swap moves references
// and an argument borrows one. A cycle keeps itself alive.

#include "Arena.h"
#include "Worklist.h"

static Worklist dead;

static void release(Ref *cell) {
  if (counts_of(block_of(*cell))->copies > 0)
    rplrt_count(*cell, -1, heap.site);
  else if (region_holds(&arena, *cell))
    RPL_PUSH(&dead, block_of(*cell));
}

static void drop(Block *block) {
  Ref ref = cells_of(block);
  release(&ref);
  while ((block = worklist_pop(&dead))) {
    visit_block(block, release);
    heap_note_free(block);
    arena_free(block);
  }
}

const Manager rplrt_refcount = {.name = "refcount",
                                .start = arena_start,
                                .allocate = arena_allocate,
                                .drop = drop};
