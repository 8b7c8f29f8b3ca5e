// Sparse.c - 2^32 words, of which only the pages in use take memory.

#include "Sparse.h"

void sparse_init(Sparse *sparse) {
  // The host gives the table's untouched parts no memory either.
  *sparse = (Sparse){
      .pages = rpl_alloc((size_t)1 << (32 - PAGE_BITS), sizeof *sparse->pages)};
}

void sparse_free(Sparse *sparse) {
  for (size_t i = 0; i < sparse->bases.count; i++)
    free(sparse->pages[sparse->bases.items[i] >> PAGE_BITS]);
  free(sparse->pages);
  free(sparse->bases.items);
  *sparse = (Sparse){0};
}

uint32_t *sparse_cell(Sparse *sparse, uint32_t address) {
  uint32_t **page = &sparse->pages[address >> PAGE_BITS];
  if (!*page) {
    *page = rpl_alloc(PAGE_WORDS, sizeof **page);
    RPL_PUSH(&sparse->bases, address - address % PAGE_WORDS);
  }
  return *page + address % PAGE_WORDS;
}

static int compare_addresses(const void *left, const void *right) {
  uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
  return (a > b) - (a < b);
}

void sparse_sort(Sparse *sparse) {
  if (sparse->bases.count)
    qsort(sparse->bases.items, sparse->bases.count, sizeof(uint32_t),
          compare_addresses);
}
