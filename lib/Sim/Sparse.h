// Sparse.h - 2^32 words, of which only the pages in use take memory.

#ifndef RPL_SIM_SPARSE_H
#define RPL_SIM_SPARSE_H

#include "rpl/Support/Memory.h"

#include <stdint.h>

enum { PAGE_BITS = 12, PAGE_WORDS = 1 << PAGE_BITS };

typedef struct {
  uint32_t **pages;          ///< By address >> PAGE_BITS; NULL until needed
  RPL_ARRAY(uint32_t) bases; ///< The first address of each page in use
} Sparse;

void sparse_init(Sparse *sparse);
void sparse_free(Sparse *sparse);

/// Returns NULL if the word's page does not exist.
static inline uint32_t *sparse_find(const Sparse *sparse, uint32_t address) {
  uint32_t *page = sparse->pages[address >> PAGE_BITS];
  return page ? page + address % PAGE_WORDS : NULL;
}

/// Adds the word's page, zeroed, if need be.
uint32_t *sparse_cell(Sparse *sparse, uint32_t address);

/// Puts `bases` in rising order.
void sparse_sort(Sparse *sparse);

#endif
