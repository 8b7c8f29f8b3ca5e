// ArenaTest.c - Tries the explicit heap under the fit that argv[1] names.

#include "Arena.h"
#include "Expect.h"

#include <string.h>

enum { SLOTS = 600, OPERATIONS = 100000, HEAP_WORDS = 1 << 16 };

static Ref new_words(uint32_t words) {
  return rplrt_new(SHAPE_REF_ARRAY, words - 1, NULL);
}

/// Frees blocks of 9, 4, 40 and 6 words, in that order and with walls between
/// them, and prints which of them serves each of some requests.
static void show_choices(void) {
  enum { HOLES = 4, REQUESTS = 3 };
  static const uint32_t holes[HOLES] = {9, 4, 40, 6};
  static const uint32_t requests[REQUESTS] = {4, 20, 5};
  Ref freed[HOLES], walls[HOLES], served[REQUESTS];
  for (int i = 0; i < HOLES; ++i) {
    freed[i] = new_words(holes[i]);
    walls[i] = new_words(2);
  }
  for (int i = 0; i < HOLES; ++i)
    rplrt_delete(freed[i], NULL);
  for (int i = 0; i < REQUESTS; ++i) {
    served[i] = new_words(requests[i]);
    int hole = 0;
    while (hole < HOLES && (Word *)served[i] > (Word *)walls[hole])
      ++hole;
    EXPECT(hole < HOLES);
    printf("%u from %u%s", requests[i], holes[hole],
           i + 1 < REQUESTS ? ", " : "\n");
  }
  for (int i = 0; i < REQUESTS; ++i)
    rplrt_delete(served[i], NULL);
  for (int i = 0; i < HOLES; ++i)
    rplrt_delete(walls[i], NULL);
}

static void expect_tiling(void) {
  bool below_used = true;
  uint64_t granted = 0;
  uint32_t offset = 0;
  while (offset < arena.top) {
    const Block *block = region_block(&arena, offset);
    EXPECT(block->words >= SMALLEST_BLOCK);
    EXPECT(below_used || block->used);
    below_used = block->used;
    granted += block->used ? block->words : 0;
    offset += block->words;
  }
  EXPECT(offset == arena.top && below_used);
  EXPECT(granted == heap.stats.granted);
}

/// Every cell holds its slot's number, so an overlap shows when it is freed.
static void toggle(Word **slot, uint64_t mark) {
  if (*slot) {
    for (uint32_t i = 0; i < cell_count(block_of(*slot)); ++i)
      EXPECT((*slot)[i].bits == mark);
    rplrt_delete(*slot, NULL);
    *slot = NULL;
    return;
  }
  uint32_t cells = random_below(random_below(10) ? 8 : 300);
  *slot = rplrt_new(SHAPE_REF_ARRAY, cells, NULL);
  EXPECT(cell_count(block_of(*slot)) == cells);
  for (uint32_t i = 0; i < cells; ++i) {
    EXPECT((*slot)[i].bits == 0);
    (*slot)[i].bits = mark;
  }
}

static void churn(void) {
  static Word *slots[SLOTS];
  for (int step = 0; step < OPERATIONS; ++step) {
    uint32_t slot = random_below(SLOTS);
    toggle(&slots[slot], ~(uint64_t)slot);
    if (step % 100 == 0)
      expect_tiling();
  }
  for (uint32_t slot = 0; slot < SLOTS; ++slot)
    if (slots[slot])
      toggle(&slots[slot], ~(uint64_t)slot);
}

int main(int argc, char **argv) {
  static const Fit *const fits[] = {&rplrt_first_fit, &rplrt_next_fit,
                                    &rplrt_best_fit, &rplrt_segregated};
  Program program = {
      .manager = &rplrt_none, .header_words = 1, .heap_words = HEAP_WORDS};
  for (size_t i = 0; argc == 2 && i < sizeof fits / sizeof *fits; ++i)
    if (!strcmp(argv[1], fits[i]->name))
      program.fit = fits[i];
  EXPECT(program.fit);
  heap_start(&program, false);

  show_choices();
  EXPECT(arena.top == 0);
  churn();
  // Everything has merged again, so one block can take the whole heap.
  EXPECT(heap.stats.live == 0 && heap.stats.allocations == heap.stats.frees);
  EXPECT(block_of(new_words(HEAP_WORDS)) == region_block(&arena, 0));
  return 0;
}
