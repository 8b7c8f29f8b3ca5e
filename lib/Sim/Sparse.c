// Sparse.c - 2^32 words, of which only the pages in use take memory.

#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier): MAP_ANONYMOUS

#include "Sparse.h"

#include <sys/mman.h>

enum { TABLE_BYTES = sizeof(uint32_t *) << (32 - PAGE_BITS) };

void sparse_init(Sparse *sparse) {
  // The host gives the table's untouched parts no memory either; calloc would
  // clear them all when it reuses a table.
  void *table = mmap(NULL, TABLE_BYTES, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  *sparse = (Sparse){.pages = rpl_checked(table == MAP_FAILED ? NULL : table)};
}

void sparse_free(Sparse *sparse) {
  for (size_t i = 0; i < sparse->bases.count; i++)
    free(sparse->pages[sparse->bases.items[i] >> PAGE_BITS]);
  if (sparse->pages)
    munmap(sparse->pages, TABLE_BYTES);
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
