// Footprint.h - The memory that an allocator keeps besides its blocks.

#ifndef RPL_SIM_FOOTPRINT_H
#define RPL_SIM_FOOTPRINT_H

#include "HeapTracker.h"

/// Call this before the machine runs, and after any saved blocks are adopted.
void footprint_start(HeapTracker *heap, Machine *machine);

/// The words that the allocator has used outside the span of its blocks.
uint64_t footprint_table_words(const HeapTracker *heap, const Machine *machine);

/// The words outside live blocks that are not as they were at the start.
uint64_t footprint_garbage(const HeapTracker *heap, const Machine *machine);

#endif
