// Generational.c - A copying nursery over the incremental mark-sweep arena.
//
// A minor collection promotes every survivor. Its roots are the program's, and
// the old cells into which the barrier has seen a young reference stored.

#include "Arena.h"
#include "MarkSweep.h"
#include "Space.h"
#include "Worklist.h"

enum { NURSERY_WORDS = 2048, LEAST_HEAP_SHARE = 4 };

static Region nursery;
static uint32_t nursery_limit; ///< How much of it is used between collections
static Worklist remembered, promoted;

/// Each minor collection reads the whole stack, so a deep one makes them rarer.
static void size_nursery(uint64_t root_count) {
  uint64_t wanted = root_count > NURSERY_WORDS ? root_count : NURSERY_WORDS;
  nursery_limit = wanted < nursery.words ? wanted : nursery.words;
}

/// The roots of the old generation include every young block.
static uint64_t visit_roots_and_nursery(RefVisitor *visit) {
  for (uint32_t offset = 0; offset < nursery.top;) {
    Block *block = region_block(&nursery, offset);
    visit_block(block, visit);
    offset += block->words;
  }
  return visit_roots(visit);
}

static void start(void) {
  mark_sweep_start(visit_roots_and_nursery);
  space_start(&nursery, heap.program.heap_words / LEAST_HEAP_SHARE);
  size_nursery(0);
}

static Block *take_old(uint32_t words) {
  Block *block = mark_sweep_take(words);
  if (!block)
    heap_full();
  return block;
}

static void promote(Ref *cell) {
  Block *copy = space_forward(&nursery, cell, take_old);
  if (copy)
    RPL_PUSH(&promoted, copy);
}

/// Collects the old generation to make room for
/// its survivors. A remembered cell may lie in a block that is freed now, and
/// must be forgotten.
static void make_room(void) {
  mark_sweep_collect();
  size_t kept = 0;
  for (size_t i = 0; i < remembered.count; ++i)
    if (region_owner(&arena, remembered.items[i]))
      remembered.items[kept++] = remembered.items[i];
  remembered.count = kept;
}

static void collect_nursery(void) {
  if (!nursery.top)
    return;
  if (arena.words - arena.top < nursery.top)
    make_room();
  heap_note_collection("nursery");
  size_nursery(visit_roots(promote));
  heap.stats.words_scanned += remembered.count;
  for (Ref *cell; (cell = worklist_pop(&remembered));)
    promote(cell);
  for (Block *block; (block = worklist_pop(&promoted));)
    visit_block(block, promote);
  space_clear(&nursery);
}

static void collect(void) {
  collect_nursery();
  mark_sweep_collect();
}

static Block *allocate(uint32_t words) {
  bool large = words > nursery_limit / 2;
  if (heap.program.stress || large || words > nursery_limit - nursery.top) {
    // The arena is swept only here, when no cell is remembered.
    collect_nursery();
    mark_sweep_advance();
  }
  if (!large)
    return space_take(&nursery, words);
  Block *block = mark_sweep_take(words);
  if (block)
    return block;
  mark_sweep_collect();
  return mark_sweep_take(words);
}

static int compare_cells(const void *a, const void *b) {
  uintptr_t left = (uintptr_t)*(void *const *)a;
  uintptr_t right = (uintptr_t)*(void *const *)b;
  return (left > right) - (left < right);
}

/// A loop that swaps a young reference in and out of an old cell remembers that
/// cell each time. If it allocates nothing, no collection empties the list, so
/// repeats are removed now and then.
static void forget_repeats(void) {
  qsort(remembered.items, remembered.count, sizeof(Ref *), compare_cells);
  size_t kept = 0;
  for (size_t i = 0; i < remembered.count; ++i)
    if (!kept || remembered.items[kept - 1] != remembered.items[i])
      remembered.items[kept++] = remembered.items[i];
  remembered.count = kept;
}

static void remember(Ref *cell) {
  static size_t tidy_at = NURSERY_WORDS;
  if (remembered.count >= tidy_at) {
    forget_repeats();
    tidy_at = NURSERY_WORDS + 2 * remembered.count;
  }
  RPL_PUSH(&remembered, cell);
}

static void barrier(Ref *cell, Ref old_value, Ref new_value) {
  mark_sweep_overwrite(old_value);
  if (region_holds(&nursery, new_value) && region_holds(&arena, cell) &&
      !region_holds(&nursery, old_value))
    remember(cell);
}

const Manager rplrt_generational = {.name = "generational",
                                    .start = start,
                                    .allocate = allocate,
                                    .barrier = barrier,
                                    .collect = collect};
