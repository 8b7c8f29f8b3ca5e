// FreeList.h - A ring of free blocks, linked through their second words.

#ifndef RPL_NATIVE_FREE_LIST_H
#define RPL_NATIVE_FREE_LIST_H

#include "Arena.h"

typedef struct {
  Block *first; ///< NULL if the ring is empty
} FreeList;

/// Offsets into the arena, so that both fit in a word.
typedef struct {
  uint32_t next, previous;
} Links;

static inline Links *links_of(Block *block) { return (Links *)(block + 1); }

static inline void list_append(FreeList *list, Block *block) {
  uint32_t offset = region_offset(&arena, block);
  if (!list->first) {
    *links_of(block) = (Links){offset, offset};
    list->first = block;
    return;
  }
  uint32_t last = links_of(list->first)->previous;
  *links_of(block) = (Links){region_offset(&arena, list->first), last};
  links_of(region_block(&arena, last))->next = offset;
  links_of(list->first)->previous = offset;
}

static inline void list_prepend(FreeList *list, Block *block) {
  list_append(list, block);
  list->first = block;
}

static inline void list_remove(FreeList *list, Block *block) {
  Links links = *links_of(block);
  Block *next = region_block(&arena, links.next);
  links_of(next)->previous = links.previous;
  links_of(region_block(&arena, links.previous))->next = links.next;
  if (list->first == block)
    list->first = next == block ? NULL : next;
}

/// The block after `block`, or NULL after the last.
static inline Block *list_next(const FreeList *list, Block *block) {
  Block *next = region_block(&arena, links_of(block)->next);
  return next == list->first ? NULL : next;
}

static inline Block *list_first_fit(const FreeList *list, uint32_t words) {
  for (Block *block = list->first; block; block = list_next(list, block)) {
    ++heap.stats.blocks_searched;
    if (block->words >= words)
      return block;
  }
  return NULL;
}

#endif
