// Roots.c - Walks the main object and the shadow stack.

#include "Roots.h"

Frame *llvm_gc_root_chain;

static void visit_object(Ref object, RefVisitor *visit) {
  uint32_t shape = block_of(object)->shape;
  visit_references(object, shape, class_numbered(shape)->field_count, visit);
}

uint64_t visit_roots(RefVisitor *visit) {
  uint64_t scanned = heap.stats.words_scanned;
  visit_object(heap.program.main_object, visit);
  for (Frame *frame = llvm_gc_root_chain; frame; frame = frame->caller) {
    heap.stats.words_scanned += frame->map->root_count;
    for (int32_t i = 0; i < frame->map->root_count; ++i) {
      if (!frame->roots[i])
        continue;
      if (i < frame->map->metadata_count)
        visit_object(frame->roots[i], visit);
      else
        visit(&frame->roots[i]);
    }
  }
  return heap.stats.words_scanned - scanned;
}
