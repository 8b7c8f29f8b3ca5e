// Map.h - A hash map to pointers, from strings or from tuples of words.

#ifndef RPL_SUPPORT_MAP_H
#define RPL_SUPPORT_MAP_H

#include <stddef.h>
#include <stdint.h>

/// Starts as {0}. One map takes one kind of key: strings or tuples. It cannot
/// be listed, because the order of addresses differs from run to run.
typedef struct {
  struct RplMapEntry *entries;
  size_t count, capacity;
  uint32_t generation; ///< How often the map has been cleared
} RplMap;

/// Returns NULL if the key is absent.
void *rpl_map_get(const RplMap *map, const char *key);
/// The same for a key that need not end in a NUL.
void *rpl_map_get_n(const RplMap *map, const char *key, size_t length);
/// Adds the key, or replaces its value. The string is not copied, so it must
/// outlive the map.
void rpl_map_put(RplMap *map, const char *key, void *value);

/// A key that is compared word by word: its pointers are never followed.
typedef struct {
  uintptr_t number;
  const void *first, *second, *third;
} RplTuple;

void *rpl_map_get_tuple(const RplMap *map, RplTuple key);
void rpl_map_put_tuple(RplMap *map, RplTuple key, void *value);

/// Removes every key in constant time, and keeps the memory for the next ones.
void rpl_map_clear(RplMap *map);
void rpl_map_free(RplMap *map);

#endif
