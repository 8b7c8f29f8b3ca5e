// Map.c - A hash map with linear probing.
//
// The IR generator clears a map after every statement, so clearing must not
// visit the entries. Each entry records the generation in which it was written,
// and starting a new generation makes all of them free.

#include "rpl/Support/Map.h"
#include "rpl/Support/Memory.h"

#include <stdbool.h>
#include <string.h>

typedef struct RplMapEntry {
  RplTuple key; ///< For a string, its length and its address
  void *value;
  uint32_t hash;
  uint32_t expiry; ///< The first generation in which the entry is free
} Entry;

typedef bool Equality(const RplTuple *a, const RplTuple *b);

static bool same_string(const RplTuple *a, const RplTuple *b) {
  return a->number == b->number && memcmp(a->first, b->first, a->number) == 0;
}

static bool same_tuple(const RplTuple *a, const RplTuple *b) {
  return a->number == b->number && a->first == b->first &&
         a->second == b->second && a->third == b->third;
}

/// FNV-1a, with the high half folded into the bits that pick the slot.
static uint32_t hash_string(const char *text, size_t length) {
  uint64_t hash = 0xcbf29ce484222325;
  for (size_t i = 0; i < length; i++)
    hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3;
  return (uint32_t)(hash ^ hash >> 32);
}

static uint64_t mix(uint64_t hash, uintptr_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
  return hash ^ hash >> 32;
}

static uint32_t hash_tuple(const RplTuple *key) {
  uint64_t hash = mix(mix(0, key->number), (uintptr_t)key->first);
  return (uint32_t)mix(mix(hash, (uintptr_t)key->second),
                       (uintptr_t)key->third);
}

static bool is_used(const RplMap *map, const Entry *entry) {
  return entry->expiry > map->generation;
}

/// The key's entry, or the free one where it belongs.
static inline Entry *find(const RplMap *map, const RplTuple *key, uint32_t hash,
                          Equality *same) {
  for (size_t slot = hash;; slot++) {
    Entry *entry = &map->entries[slot & (map->capacity - 1)];
    if (!is_used(map, entry) || (entry->hash == hash && same(&entry->key, key)))
      return entry;
  }
}

static void grow(RplMap *map, Equality *same) {
  RplMap old = *map;
  map->capacity = old.capacity ? old.capacity * 2 : 8;
  map->entries = rpl_alloc(map->capacity, sizeof(Entry));
  for (size_t i = 0; i < old.capacity; i++) {
    const Entry *entry = &old.entries[i];
    if (is_used(&old, entry))
      *find(map, &entry->key, entry->hash, same) = *entry;
  }
  free(old.entries);
}

static inline void *get(const RplMap *map, const RplTuple *key, uint32_t hash,
                        Equality *same) {
  const Entry *entry = map->count ? find(map, key, hash, same) : NULL;
  return entry && is_used(map, entry) ? entry->value : NULL;
}

static inline void put(RplMap *map, const RplTuple *key, uint32_t hash,
                       Equality *same, void *value) {
  if (map->count * 2 >= map->capacity)
    grow(map, same);
  Entry *entry = find(map, key, hash, same);
  map->count += !is_used(map, entry);
  *entry = (Entry){*key, value, hash, map->generation + 1};
}

void *rpl_map_get(const RplMap *map, const char *key) {
  return rpl_map_get_n(map, key, strlen(key));
}

void *rpl_map_get_n(const RplMap *map, const char *key, size_t length) {
  RplTuple string = {.number = length, .first = key};
  return get(map, &string, hash_string(key, length), same_string);
}

void rpl_map_put(RplMap *map, const char *key, void *value) {
  RplTuple string = {.number = strlen(key), .first = key};
  put(map, &string, hash_string(key, string.number), same_string, value);
}

void *rpl_map_get_tuple(const RplMap *map, RplTuple key) {
  return get(map, &key, hash_tuple(&key), same_tuple);
}

void rpl_map_put_tuple(RplMap *map, RplTuple key, void *value) {
  put(map, &key, hash_tuple(&key), same_tuple, value);
}

void rpl_map_clear(RplMap *map) {
  map->count = 0;
  // The last generation has no successor in which its entries could expire.
  if (++map->generation == UINT32_MAX)
    rpl_map_free(map);
}

void rpl_map_free(RplMap *map) {
  free(map->entries);
  *map = (RplMap){0};
}
