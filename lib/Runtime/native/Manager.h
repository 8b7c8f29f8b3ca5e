// Manager.h - The interface of a memory manager: the value of --gc.

#ifndef RPL_NATIVE_MANAGER_H
#define RPL_NATIVE_MANAGER_H

#include "Heap.h"

struct Manager {
  const char *name;
  void (*start)(void);
  /// A block of `words` or one more, or NULL if the heap is full.
  Block *(*allocate)(uint32_t words);
  /// What `delete` does besides clearing its variable. Optional.
  void (*drop)(Block *block);
  /// Sees each store of a reference before it happens. Optional.
  void (*barrier)(Ref *cell, Ref old_value, Ref new_value);
  /// Reclaims everything that is unreachable now. Optional.
  void (*collect)(void);
};

extern const Manager rplrt_none, rplrt_refcount, rplrt_mark_sweep,
    rplrt_copying, rplrt_generational;

void heap_start(const Program *program, bool trace);

/// Collects before the totals are printed, so that garbage does not count as
/// live. The totals of the collector's work leave this collection out.
void heap_collect_for_totals(void);

/// A manager reports each block that it reclaims, and each collection.
void heap_note_free(const Block *block);
void heap_note_collection(const char *kind);

_Noreturn void heap_full(void);

#endif
