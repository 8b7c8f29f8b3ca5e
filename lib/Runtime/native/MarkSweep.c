// MarkSweep.c - Incremental tri-colour marking and sweeping of the arena.
//
// A cycle keeps what was reachable when it began. It shades the roots at once;
// from then on the barrier shades each reference that is overwritten, and new
// blocks are black. Grey blocks wait on a worklist, so nothing recurses.

#include "MarkSweep.h"
#include "Arena.h"
#include "Worklist.h"

/// Black and white are 0 and 1, and change places when a cycle begins.
enum { GREY = 2 };

enum {
  FIRST_THRESHOLD = 1024, ///< Words in use at which the first cycle begins
  WORK_PER_WORD = 8,      ///< Words scanned for each that is allocated
  LEAST_STEP = 256        ///< Words scanned at a time, at the least
};

static enum { IDLE, MARKING, SWEEPING } phase;
static RootSet *root_set;
static unsigned black;
static Worklist grey;
static uint32_t sweep_offset;
static uint64_t words_in_use, threshold = FIRST_THRESHOLD, debt;

void mark_sweep_start(RootSet *roots) {
  root_set = roots;
  arena_start();
  region_start_index(&arena);
}

static void shade(Ref *cell) {
  Block *block = region_owner(&arena, *cell);
  if (block && block->colour == !black) {
    block->colour = GREY;
    RPL_PUSH(&grey, block);
  }
}

static void begin_cycle(void) {
  heap_note_collection("mark-sweep");
  black = !black;
  phase = MARKING;
  debt = 0;
  // A deep stack makes each cycle dear, so the next one waits a word longer for
  // each root.
  threshold = FIRST_THRESHOLD + root_set(shade);
}

static void mark_one(void) {
  Block *block = worklist_pop(&grey);
  if (!block) {
    phase = SWEEPING;
    sweep_offset = 0;
    return;
  }
  block->colour = black;
  visit_block(block, shade);
}

static void sweep_one(void) {
  if (sweep_offset >= arena.top) {
    phase = IDLE;
    threshold += 2 * words_in_use;
    return;
  }
  Block *block = region_block(&arena, sweep_offset);
  if (!block->used || block->colour == black) {
    sweep_offset += block->words;
    return;
  }
  words_in_use -= block->words;
  heap_note_free(block);
  region_unindex(&arena, block);
  poison(block);
  sweep_offset = arena_free(block);
}

/// Goes on until about `budget` words are scanned, or the cycle ends.
static void work(uint64_t budget) {
  uint64_t start = heap.stats.words_scanned;
  while (phase != IDLE && heap.stats.words_scanned - start < budget) {
    ++heap.stats.words_scanned; // The block's tag
    if (phase == MARKING)
      mark_one();
    else
      sweep_one();
  }
}

void mark_sweep_collect(void) {
  work(UINT64_MAX);
  begin_cycle();
  work(UINT64_MAX);
}

void mark_sweep_advance(void) {
  if (heap.program.stress) {
    // Finish this cycle and begin the next, so that the program always runs
    // during marking, when a missing barrier would lose a block.
    work(UINT64_MAX);
    begin_cycle();
  } else if (phase == IDLE) {
    if (words_in_use >= threshold)
      begin_cycle();
  } else if (debt >= LEAST_STEP) {
    work(debt);
    debt = 0;
  }
}

Block *mark_sweep_take(uint32_t words) {
  Block *block = arena_allocate(words);
  if (!block)
    return NULL;
  block->colour = black;
  region_index(&arena, block);
  words_in_use += block->words;
  debt += (uint64_t)WORK_PER_WORD * block->words;
  return block;
}

void mark_sweep_overwrite(Ref old_value) {
  if (phase == MARKING)
    shade(&old_value);
}

static void start(void) { mark_sweep_start(visit_roots); }

static Block *allocate(uint32_t words) {
  mark_sweep_advance();
  Block *block = mark_sweep_take(words);
  if (block)
    return block;
  mark_sweep_collect();
  return mark_sweep_take(words);
}

static void barrier(Ref *cell, Ref old_value, Ref new_value) {
  (void)cell;
  (void)new_value;
  mark_sweep_overwrite(old_value);
}

const Manager rplrt_mark_sweep = {.name = "mark-sweep",
                                  .start = start,
                                  .allocate = allocate,
                                  .barrier = barrier,
                                  .collect = mark_sweep_collect};
