// HeapTracker.h - Follows the blocks that a program takes and frees.

#ifndef RPL_SIM_HEAPTRACKER_H
#define RPL_SIM_HEAPTRACKER_H

#include "FreeOrder.h"
#include "Machine.h"

/// A place where a block starts, or once did.
typedef struct {
  uint32_t start;
  uint32_t size, granted; ///< Words asked for, with the header; words given
  uint32_t header_words;
  int32_t class_id;
  bool is_live;
  const PalSite *site; ///< The line that allocated it, or NULL
  uint32_t copies;     ///< The count that the trace last showed
  bool count_is_out;   ///< EXCH has taken the count, and will put it back
} Block;

/// The granted words at a step.
typedef struct {
  int64_t step;
  uint64_t words;
} HeapSample;

/// An equal share of the run, with its fullest moment and its last.
typedef struct {
  HeapSample peak, last;
} HeapPeriod;

typedef struct {
  uint32_t address, value;
} WordValue;
typedef RPL_ARRAY(WordValue) WordValues;

/// Sizes are in words.
typedef struct {
  uint64_t allocator_steps, allocations, frees;
  uint64_t blocks, live, granted; ///< Now
  uint64_t peak_live, peak_granted, live_at_peak;
  uint64_t high_water;
} HeapTotals;

typedef struct {
  Observer observer;
  bool traces; ///< Log each change on standard error
  RPL_ARRAY(Block) blocks;
  Sparse block_numbers; ///< By start: the index in `blocks`, plus one
  Sparse extents;       ///< By region: its lowest start and its highest end
  RPL_ARRAY(const PalSite *) freed_sites; ///< For the debugger to undo frees

  HeapTotals totals;
  RPL_ARRAY(HeapPeriod) periods;
  int64_t period_steps, first_step;
  uint64_t granted_at_first;
  WordValues set_at_first; ///< The allocator's words that did not begin as zero
  FreeOrder order;

  /// The number of frames on entering the allocator, and on entering a routine
  /// with an `allocates` annotation. Each is 0 while control is outside.
  size_t allocator_depth, allocation_depth;
  int64_t allocator_entered;
} HeapTracker;

/// Attaches a new tracker to a machine that has not run yet.
void heap_track(HeapTracker *heap, Machine *machine, bool traces);
void heap_free(HeapTracker *heap);

/// Adds a block that was taken before the tracker came.
void heap_adopt(HeapTracker *heap, const Machine *machine, Block block);

/// The block, live or not, that starts at an address, or NULL.
Block *heap_block_at(const HeapTracker *heap, uint32_t start);
/// The live block that a reference names, or NULL.
Block *heap_block_of(const HeapTracker *heap, uint32_t reference);

/// Whether an address lies between the first and last words that its region
/// ever granted.
bool heap_was_in_use(const HeapTracker *heap, const PalProgram *program,
                     uint32_t address);

static inline uint32_t block_reference(const Block *block) {
  return block->start + block->header_words;
}

/// Appends the like of "Node@1042" or "int[8]@1056".
void block_name(RplBuffer *out, const PalProgram *program, const Block *block);

#endif
