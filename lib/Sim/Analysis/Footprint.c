// Footprint.c - The memory that an allocator keeps besides its blocks.
//
// Nothing here knows a layout, so a user's allocator is measured like ours.
// Between the code and the stack there are only the heap's blocks, variables
// and tables. So whatever a run reaches there outside the blocks' span is the
// allocator's own. Such a word counts even if it is only ever zero, since the
// machine must have it all the same.

#include "Footprint.h"

typedef RPL_ARRAY(Block) Blocks;

static int compare_starts(const void *a, const void *b) {
  uint32_t first = ((const Block *)a)->start,
           second = ((const Block *)b)->start;
  return (first > second) - (first < second);
}

static int compare_with_block(const void *key, const void *element) {
  uint32_t address = *(const uint32_t *)key;
  const Block *block = element;
  return address < block->start ? -1 : address - block->start >= block->size;
}

/// By rising address.
static Blocks live_blocks(const HeapTracker *heap) {
  Blocks live = {0};
  for (size_t i = 0; i < heap->blocks.count; i++)
    if (heap->blocks.items[i].is_live)
      RPL_PUSH(&live, heap->blocks.items[i]);
  if (live.count)
    qsort(live.items, live.count, sizeof(Block), compare_starts);
  return live;
}

static bool is_live(const Blocks *live, uint32_t address) {
  return live->count && bsearch(&address, live->items, live->count,
                                sizeof(Block), compare_with_block);
}

/// Counts the allocator's words that are not zero, and adds them to `list`
/// unless that is NULL.
static uint64_t find_set_words(const Machine *machine, const Blocks *live,
                               WordValues *list) {
  uint64_t count = 0;
  for (size_t page = 0; page < machine->memory.bases.count; page++)
    for (uint32_t i = 0; i < PAGE_WORDS; i++) {
      uint32_t address = machine->memory.bases.items[page] + i;
      if (!pal_is_heap_word(machine->program, address))
        continue;
      WordValue word = {address, machine_peek(machine, address)};
      if (!word.value || is_live(live, address))
        continue;
      count++;
      if (list)
        RPL_PUSH(list, word);
    }
  return count;
}

void footprint_start(HeapTracker *heap, Machine *machine) {
  Blocks live = live_blocks(heap);
  find_set_words(machine, &live, &heap->set_at_first);
  free(live.items);
  machine_record_heap_words(machine);
}

uint64_t footprint_table_words(const HeapTracker *heap,
                               const Machine *machine) {
  uint64_t count = 0;
  for (size_t page = 0; page < machine->memory.bases.count; page++)
    for (uint32_t i = 0; i < PAGE_WORDS; i++) {
      uint32_t address = machine->memory.bases.items[page] + i;
      count += machine_has_reached(machine, address) &&
               !heap_was_in_use(heap, machine->program, address);
    }
  return count;
}

uint64_t footprint_garbage(const HeapTracker *heap, const Machine *machine) {
  Blocks live = live_blocks(heap);
  uint64_t count = find_set_words(machine, &live, NULL);
  // That is right for the words that began as zero. A saved state has others.
  for (size_t i = 0; i < heap->set_at_first.count; i++) {
    WordValue first = heap->set_at_first.items[i];
    if (is_live(&live, first.address))
      continue;
    uint32_t value = machine_peek(machine, first.address);
    count += value == 0;
    count -= value == first.value;
  }
  free(live.items);
  return count;
}
