// Manager.c - Serves new, delete and copy through a manager, and keeps
// accounts.

#include "Manager.h"
#include "Failure.h"
#include "Region.h"
#include "Trace.h"

#include <string.h>

void heap_start(const Program *program, bool trace) {
  heap = (Heap){.program = *program, .trace = trace};
  program->manager->start();
}

static void raise_to(uint64_t *peak, uint64_t value) {
  if (*peak < value)
    *peak = value;
}

static uint64_t work_done(void) {
  return heap.stats.words_copied + heap.stats.words_scanned;
}

static void note_allocation(const Block *block) {
  HeapStats *stats = &heap.stats;
  ++stats->allocations;
  stats->live += block->words - block->padding;
  stats->granted += block->words;
  raise_to(&stats->peak_live, stats->live);
  if (stats->granted > stats->peak_granted) {
    stats->peak_granted = stats->granted;
    stats->padding_at_peak = stats->granted - stats->live;
  }
  if (heap.trace)
    trace_block("allocate", block);
}

void heap_note_free(const Block *block) {
  ++heap.stats.frees;
  heap.stats.live -= block->words - block->padding;
  heap.stats.granted -= block->words;
  if (heap.trace)
    trace_block("free", block);
}

void heap_note_collection(const char *kind) {
  ++heap.stats.collections;
  if (heap.trace)
    trace_collection(kind);
}

void heap_full(void) { fail_at(heap.site, "the heap is full"); }

static Block *allocate(uint64_t words) {
  Block *block = NULL;
  uint64_t work = work_done();
  if (words <= heap.program.heap_words)
    block = heap.program.manager->allocate(
        words < SMALLEST_BLOCK ? SMALLEST_BLOCK : (uint32_t)words);
  raise_to(&heap.stats.longest_pause, work_done() - work);
  if (!block)
    heap_full();
  return block;
}

Ref rplrt_new(uint32_t shape, uint32_t cells, const Site *site) {
  heap.site = site;
  uint64_t words = (uint64_t)cells + heap.program.header_words;
  Block *block = allocate(words);
  block->shape = shape;
  block->padding = block->words - words;
  if (heap.program.header_words > 1)
    *counts_of(block) = (Counts){.length = (int32_t)cells};
  note_allocation(block);
  return memset(cells_of(block), 0, content_size(block));
}

void rplrt_delete(Ref ref, const Site *site) {
  if (!ref)
    return;
  heap.site = site;
  uint64_t work = work_done();
  heap.program.manager->drop(block_of(ref));
  raise_to(&heap.stats.longest_pause, work_done() - work);
}

void rplrt_count(Ref ref, int32_t change, const Site *site) {
  if (!ref)
    return;
  heap.site = site;
  counts_of(block_of(ref))->copies += change;
  if (heap.trace)
    trace_count(block_of(ref), change);
}

void rplrt_barrier(Ref *cell, Ref old_value, Ref new_value) {
  heap.program.manager->barrier(cell, old_value, new_value);
}

bool rplrt_on_heap(Ref ref) { return region_around(ref) != NULL; }

void heap_collect_for_totals(void) {
  if (!heap.program.manager->collect)
    return;
  HeapStats stats = heap.stats;
  heap.site = NULL;
  heap.program.manager->collect();
  stats.frees = heap.stats.frees;
  stats.live = heap.stats.live;
  stats.granted = heap.stats.granted;
  heap.stats = stats;
}
