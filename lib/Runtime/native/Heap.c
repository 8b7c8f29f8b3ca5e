// Heap.c - The state of the heap, and what a block holds.

#include "Heap.h"

#include <string.h>

_Static_assert(sizeof(Block) == sizeof(Word) && sizeof(Counts) == sizeof(Word),
               "a header is made of whole words");

Heap heap;

void poison(Block *block) {
  if (heap.program.stress)
    memset(cells_of(block), 0xA5, content_size(block));
}

void visit_references(Word *cells, uint32_t shape, uint32_t count,
                      RefVisitor *visit) {
  if (shape == SHAPE_INT_ARRAY)
    return;
  const Field *fields =
      shape == SHAPE_REF_ARRAY ? NULL : class_numbered(shape)->fields;
  heap.stats.words_scanned += count;
  for (uint32_t i = 0; i < count; ++i)
    if ((!fields || fields[i].kind != FIELD_INT) && cells[i].ref)
      visit(&cells[i].ref);
}
