// Heap.h - The state of the heap, and the layout of a block.

#ifndef RPL_NATIVE_HEAP_H
#define RPL_NATIVE_HEAP_H

#include "ABI.h"

#include <stddef.h>

/// No block is smaller, so that a free one holds its links and a moved one its
/// new address.
enum { SMALLEST_BLOCK = 2 };

/// Sizes are in words. A block is live until its manager reclaims it.
typedef struct {
  uint64_t allocations, frees;
  uint64_t live, granted; ///< Without and with padding
  uint64_t peak_live, peak_granted;
  uint64_t padding_at_peak; ///< When `granted` was highest
  uint64_t high_water;
  uint64_t blocks_searched;
  uint64_t collections, words_copied, words_scanned;
  uint64_t longest_pause; ///< The most copied and scanned in one statement
} HeapStats;

typedef struct {
  Program program; ///< As the command line has changed it
  bool trace;
  const Site *site; ///< The statement that the manager is serving
  HeapStats stats;
} Heap;

extern Heap heap;

static inline Block *block_of(Ref ref) {
  return (Block *)((Word *)ref - heap.program.header_words);
}

static inline Word *cells_of(const Block *block) {
  return (Word *)block + heap.program.header_words;
}

static inline Counts *counts_of(const Block *block) {
  return (Counts *)(block + 1);
}

static inline uint32_t cell_count(const Block *block) {
  return block->words - block->padding - heap.program.header_words;
}

/// How many bytes of cells hold something.
static inline size_t content_size(const Block *block) {
  size_t each =
      block->shape == SHAPE_INT_ARRAY ? sizeof(int32_t) : sizeof(Word);
  return each * cell_count(block);
}

/// Under stress, spoils a block that is gone, so that a stale reference to it
/// fails at once.
void poison(Block *block);

static inline const Class *class_numbered(uint32_t number) {
  return &heap.program.classes[number - 1];
}

typedef void RefVisitor(Ref *cell);

/// Visits the cells of an object or array that hold a reference other than nil.
void visit_references(Word *cells, uint32_t shape, uint32_t count,
                      RefVisitor *visit);

static inline void visit_block(const Block *block, RefVisitor *visit) {
  visit_references(cells_of(block), block->shape, cell_count(block), visit);
}

#endif
