// Memory.h - Checked allocation, arenas and growable arrays.

#ifndef RPL_SUPPORT_MEMORY_H
#define RPL_SUPPORT_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#define RPL_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define RPL_PRINTF(format_index, first)                                        \
  __attribute__((format(printf, format_index, first)))

// None of these returns NULL: when memory runs out they exit with a message.

/// Passes on what another allocator returned.
void *rpl_checked(void *memory);
/// Returns `count` zeroed items.
void *rpl_alloc(size_t count, size_t size);
char *rpl_strdup(const char *text);
/// Copies exactly `length` bytes, and adds a NUL.
char *rpl_strndup(const char *text, size_t length);

/// Memory that is freed all at once. Starts as {0}.
typedef struct {
  struct RplArenaChunk *chunks;
  char *next;
  size_t left;
} RplArena;

/// Returns zeroed memory, aligned for any type.
void *rpl_arena_alloc(RplArena *arena, size_t size);
void *rpl_arena_copy(RplArena *arena, const void *data, size_t size);
char *rpl_arena_strndup(RplArena *arena, const char *text, size_t length);
void rpl_arena_free(RplArena *arena);

/// A growable array. Starts as {0}; release it with free(array.items).
#define RPL_ARRAY(Type)                                                        \
  struct {                                                                     \
    Type *items; /* NOLINT(bugprone-macro-parentheses) */                      \
    size_t count, capacity;                                                    \
  }

/// Appends a value, which must not read or grow the same array. `array` is a
/// pointer, and is evaluated more than once.
#define RPL_PUSH(array, ...)                                                   \
  do {                                                                         \
    (array)->items = rpl_reserve((array)->items, &(array)->capacity,           \
                                 (array)->count + 1, sizeof *(array)->items);  \
    (array)->items[(array)->count] = (__VA_ARGS__);                            \
    (array)->count++;                                                          \
  } while (0)

/// Returns `items`, moved if need be to make room for `needed` of them.
void *rpl_reserve(void *items, size_t *capacity, size_t needed, size_t size);

#endif
