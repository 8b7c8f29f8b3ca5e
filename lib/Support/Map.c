// Map.c - A hash map from strings to pointers, with linear probing.

#include "rpl/Support/Map.h"
#include "rpl/Support/Memory.h"

#include <stdint.h>
#include <string.h>

/// FNV-1a, with the high half folded into the bits that pick the slot.
static size_t hash(const char *key, size_t length) {
  uint64_t value = 0xcbf29ce484222325;
  for (size_t i = 0; i < length; i++)
    value = (value ^ (unsigned char)key[i]) * 0x100000001b3;
  return value ^ (value >> 32);
}

/// The key's entry, or the empty one where it belongs.
static RplMapEntry *find(const RplMap *map, const char *key, size_t length) {
  for (size_t slot = hash(key, length);; slot++) {
    RplMapEntry *entry = &map->entries[slot & (map->capacity - 1)];
    if (!entry->key ||
        (entry->length == length && memcmp(entry->key, key, length) == 0))
      return entry;
  }
}

static void grow(RplMap *map) {
  RplMap old = *map;
  map->capacity = old.capacity ? old.capacity * 2 : 8;
  map->entries = rpl_alloc(map->capacity, sizeof *map->entries);
  for (size_t i = 0; i < old.capacity; i++)
    if (old.entries[i].key)
      *find(map, old.entries[i].key, old.entries[i].length) = old.entries[i];
  free(old.entries);
}

void *rpl_map_get(const RplMap *map, const char *key) {
  return rpl_map_get_n(map, key, strlen(key));
}

void *rpl_map_get_n(const RplMap *map, const char *key, size_t length) {
  return map->count ? find(map, key, length)->value : NULL;
}

void rpl_map_put(RplMap *map, const char *key, void *value) {
  if (map->count * 2 >= map->capacity)
    grow(map);
  size_t length = strlen(key);
  RplMapEntry *entry = find(map, key, length);
  map->count += !entry->key;
  *entry = (RplMapEntry){key, length, value};
}

void rpl_map_free(RplMap *map) {
  free(map->entries);
  *map = (RplMap){0};
}
