// Roots.h - The references that a running program holds outside the heap.

#ifndef RPL_NATIVE_ROOTS_H
#define RPL_NATIVE_ROOTS_H

#include "Heap.h"

/// The layout of LLVM's "shadow-stack" strategy. Roots with metadata come
/// first: each is nil, or the reference of a constructed object, which lives in
/// the frame and whose fields are the real roots.
typedef struct {
  int32_t root_count, metadata_count;
} FrameMap;

typedef struct Frame {
  struct Frame *caller;
  const FrameMap *map;
  Ref roots[];
} Frame;

extern Frame *llvm_gc_root_chain;

/// Visits every root other than nil. A root may be the address of a cell in the
/// middle of a block, or lead outside the heap. Returns how many words it read.
uint64_t visit_roots(RefVisitor *visit);

#endif
