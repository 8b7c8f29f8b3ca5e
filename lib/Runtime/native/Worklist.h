// Worklist.h - A growing stack of addresses, which keeps collectors iterative.

#ifndef RPL_NATIVE_WORKLIST_H
#define RPL_NATIVE_WORKLIST_H

#include "rpl/Support/Memory.h"

typedef RPL_ARRAY(void *) Worklist;

/// The newest item, or NULL if there is none.
static inline void *worklist_pop(Worklist *list) {
  return list->count ? list->items[--list->count] : NULL;
}

#endif
