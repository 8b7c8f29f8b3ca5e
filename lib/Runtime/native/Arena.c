// Arena.c - Splits and merges blocks by their boundary tags.
//
// To merge a freed block with a free one below it, we must find where that one
// starts. So a free block repeats its size in its last word, and the tag of the
// block above says so in `neighbour`. A block in use needs no such word.
//
//     | tag: used | cells ... | tag: free | links | ... | size | tag:
//     BELOW_SIZED
//
// A free block of two words has room only for its tag and its links. The block
// above then says BELOW_SMALLEST, which gives the size by itself.

#include "Arena.h"

enum { BELOW_USED, BELOW_SMALLEST, BELOW_SIZED };

Region arena;

void arena_start(void) { region_start(&arena, heap.program.heap_words); }

static Block *above(Block *block) { return block + block->words; }

static void make_free(Block *block, uint32_t words, bool remainder) {
  *block = (Block){.words = words};
  if (words == SMALLEST_BLOCK) {
    above(block)->neighbour = BELOW_SMALLEST;
  } else {
    above(block)->neighbour = BELOW_SIZED;
    above(block)[-1].words = words;
  }
  heap.program.fit->add(block, remainder);
}

Block *arena_allocate(uint32_t words) {
  Block *block = heap.program.fit->find(words);
  if (!block)
    return region_take(&arena, words);
  heap.program.fit->remove(block);
  uint32_t spare = block->words - words;
  if (spare < SMALLEST_BLOCK) {
    above(block)->neighbour = BELOW_USED;
    words += spare;
  } else {
    make_free(block + words, spare, true);
  }
  *block = (Block){.words = words, .used = true};
  return block;
}

uint32_t arena_free(Block *block) {
  Block *end = above(block);
  if (block->neighbour != BELOW_USED) {
    block -= block->neighbour == BELOW_SIZED ? block[-1].words : SMALLEST_BLOCK;
    heap.program.fit->remove(block);
  }
  if (region_offset(&arena, end) == arena.top)
    return arena.top = region_offset(&arena, block);
  if (!end->used) {
    heap.program.fit->remove(end);
    end = above(end);
  }
  make_free(block, end - block, false);
  return region_offset(&arena, end);
}
