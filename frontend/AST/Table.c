// Table.c - Open addressing, with entries that expire when a table is cleared.

#include "Table.h"

#include "rpl/Support/Memory.h"

#include <stdbool.h>

typedef struct TableEntry {
  Key key;
  void *value;
  size_t expiry; ///< The first generation in which the entry is free
} Entry;

static bool is_used(const Table *table, const Entry *entry) {
  return entry->expiry > table->generation;
}

static uint64_t mix(uint64_t hash, uintptr_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
  return hash ^ hash >> 32;
}

static Entry *find(const Table *table, Key key) {
  uint64_t hash = mix(mix(0, key.number), (uintptr_t)key.first);
  hash = mix(mix(hash, (uintptr_t)key.second), (uintptr_t)key.third);
  for (;; ++hash) {
    Entry *entry = &table->entries[hash & (table->capacity - 1)];
    if (!is_used(table, entry) ||
        (entry->key.number == key.number && entry->key.first == key.first &&
         entry->key.second == key.second && entry->key.third == key.third))
      return entry;
  }
}

static void grow(Table *table) {
  Table old = *table;
  table->capacity = old.capacity ? 2 * old.capacity : 64;
  table->entries = rpl_alloc(table->capacity, sizeof(Entry));
  for (size_t i = 0; i < old.capacity; ++i)
    if (is_used(&old, &old.entries[i]))
      *find(table, old.entries[i].key) = old.entries[i];
  free(old.entries);
}

void *table_get(const Table *table, Key key) {
  const Entry *entry = table->count ? find(table, key) : NULL;
  return entry && is_used(table, entry) ? entry->value : NULL;
}

void table_put(Table *table, Key key, void *value) {
  if (2 * table->count >= table->capacity)
    grow(table);
  Entry *entry = find(table, key);
  table->count += !is_used(table, entry);
  *entry = (Entry){key, value, table->generation + 1};
}

void table_clear(Table *table) {
  table->count = 0;
  ++table->generation;
}

void table_free(Table *table) { free(table->entries); }
