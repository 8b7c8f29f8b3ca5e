// Space.c - Moves blocks, for the copying and the generational collector.

#include "Space.h"
#include "Trace.h"

#include <string.h>

void space_start(Region *space, uint32_t words) {
  region_start(space, words);
  region_start_index(space);
}

Block *space_take(Region *space, uint32_t words) {
  Block *block = region_take(space, words);
  if (block)
    region_index(space, block);
  return block;
}

/// A block that has moved keeps its new address in its second word.
static Ref *new_address(Block *block) { return &((Word *)block)[1].ref; }

static void move(Block *block, Block *copy) {
  uint32_t slack = copy->words - block->words;
  copy->shape = block->shape;
  copy->padding = block->padding + slack;
  memcpy(copy + 1, block + 1,
         (heap.program.header_words - 1) * sizeof(Word) + content_size(block));
  heap.stats.granted += slack;
  heap.stats.words_copied += block->words;
  if (heap.trace)
    trace_move(block, copy);
  block->forwarded = true;
  *new_address(block) = copy;
}

Block *space_forward(Region *space, Ref *cell, Block *(*take)(uint32_t words)) {
  Block *block = region_owner(space, *cell);
  if (!block)
    return NULL;
  Block *copy = NULL;
  if (!block->forwarded) {
    copy = take(block->words);
    move(block, copy);
  }
  *cell = (char *)*new_address(block) + ((char *)*cell - (char *)block);
  return copy;
}

void space_clear(Region *space) {
  for (uint32_t offset = 0; offset < space->top;) {
    Block *block = region_block(space, offset);
    offset += block->words;
    if (!block->forwarded)
      heap_note_free(block);
    region_unindex(space, block);
    poison(block);
  }
  space->top = 0;
}
