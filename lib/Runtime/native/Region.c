// Region.c - Reserves address space, and finds the block around an address.

#include "Region.h"
#include "Failure.h"

#include <inttypes.h>
#include <sys/mman.h>

enum { MOST_REGIONS = 2, CARD_WORDS = 64 };

static const Region *regions[MOST_REGIONS];
static unsigned region_count;

void *reserve_pages(size_t bytes) {
  void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return pages == MAP_FAILED ? NULL : pages;
}

static void *reserve_array(size_t count, size_t size) {
  void *array = reserve_pages((count + 1) * size);
  if (!array)
    fail_at(NULL,
            "the system has no room for a heap of %" PRIu32
            " words (see --heap-size)",
            heap.program.heap_words);
  return array;
}

void region_start(Region *region, uint32_t words) {
  *region =
      (Region){.base = reserve_array(words, sizeof(Word)), .words = words};
  for (unsigned i = 0; i < region_count; ++i)
    region->number += regions[i]->words;
  regions[region_count++] = region;
}

Block *region_take(Region *region, uint32_t words) {
  if (words > region->words - region->top)
    return NULL;
  Block *block = region_block(region, region->top);
  *block = (Block){.words = words, .used = true};
  region->top += words;
  if (region->top > region->high_water) {
    heap.stats.high_water += region->top - region->high_water;
    region->high_water = region->top;
  }
  return block;
}

const Region *region_around(const void *address) {
  for (unsigned i = 0; i < region_count; ++i)
    if (region_holds(regions[i], address))
      return regions[i];
  return NULL;
}

void region_start_index(Region *region) {
  size_t cards = region->words / CARD_WORDS;
  region->starts = reserve_array(cards, sizeof *region->starts);
  region->covering = reserve_array(cards, sizeof *region->covering);
}

static uint64_t bit_for(uint32_t offset) {
  return UINT64_C(1) << offset % CARD_WORDS;
}

void region_index(Region *region, const Block *block) {
  uint32_t first = region_offset(region, block);
  uint32_t last = first + block->words - 1;
  region->starts[first / CARD_WORDS] |= bit_for(first);
  for (uint32_t card = last / CARD_WORDS; card > first / CARD_WORDS; --card)
    region->covering[card] = first;
}

void region_unindex(Region *region, const Block *block) {
  uint32_t first = region_offset(region, block);
  region->starts[first / CARD_WORDS] &= ~bit_for(first);
}

/// The region is cut into cards of 64 words. The block starts at the nearest
/// bit of `starts` at or below the address, or else in an earlier card, and
/// then `covering` says where.
Block *region_owner(const Region *region, const void *address) {
  if (!region_holds(region, address))
    return NULL;
  uint32_t offset =
      ((const char *)address - 1 - (const char *)region->base) / sizeof(Word);
  uint32_t card = offset / CARD_WORDS;
  uint64_t below = region->starts[card] & (2 * bit_for(offset) - 1);
  uint32_t first = below ? (card + 1) * CARD_WORDS - 1 - __builtin_clzll(below)
                         : region->covering[card];
  // `covering` is never cleared, so the block may have gone or shrunk since.
  if (!(region->starts[first / CARD_WORDS] & bit_for(first)))
    return NULL;
  Block *block = region_block(region, first);
  return offset - first < block->words ? block : NULL;
}
