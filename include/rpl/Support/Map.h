// Map.h - A hash map from strings to pointers.

#ifndef RPL_SUPPORT_MAP_H
#define RPL_SUPPORT_MAP_H

#include <stddef.h>

typedef struct {
  const char *key; ///< NULL in an empty slot
  size_t length;
  void *value;
} RplMapEntry;

/// Starts as {0}. Keys are not copied, so they must outlive the map.
typedef struct {
  RplMapEntry *entries;
  size_t count, capacity;
} RplMap;

/// Returns NULL if the key is absent.
void *rpl_map_get(const RplMap *map, const char *key);
/// The same for a key that need not end in a NUL.
void *rpl_map_get_n(const RplMap *map, const char *key, size_t length);
/// Adds the key, or replaces its value.
void rpl_map_put(RplMap *map, const char *key, void *value);
void rpl_map_free(RplMap *map);

#endif
