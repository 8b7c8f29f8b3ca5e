// Explicit.c - No collector: delete frees the block at once.

#include "Arena.h"

static void drop(Block *block) {
  heap_note_free(block);
  arena_free(block);
}

const Manager rplrt_none = {.name = "none",
                            .start = arena_start,
                            .allocate = arena_allocate,
                            .drop = drop};
