// Table.h - A hash table whose keys are a few words, such as addresses.

#ifndef RPL_FRONTEND_AST_TABLE_H
#define RPL_FRONTEND_AST_TABLE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
  uintptr_t number;
  const void *first, *second, *third;
} Key;

/// Starts as {0}. It cannot be listed, as its order differs from run to run.
typedef struct {
  struct TableEntry *entries;
  size_t count, capacity;
  size_t generation;
} Table;

/// Returns NULL if the key is absent.
void *table_get(const Table *table, Key key);
void table_put(Table *table, Key key, void *value);

/// Takes constant time.
void table_clear(Table *table);
void table_free(Table *table);

#endif
