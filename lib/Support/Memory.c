// Memory.c - Checked allocation, arenas and growable arrays.

#include "rpl/Support/Memory.h"
#include "rpl/Support/ExitStatus.h"

#include <stdio.h>
#include <string.h>

enum { CHUNK_BYTES = 64 * 1024, FIRST_CAPACITY = 8 };

struct RplArenaChunk {
  struct RplArenaChunk *previous;
  max_align_t data[];
};

void *rpl_checked(void *memory) {
  if (!memory) {
    fputs("error: out of memory\n", stderr);
    exit(RPL_EXIT_REFUSED);
  }
  return memory;
}

void *rpl_alloc(size_t count, size_t size) {
  return rpl_checked(calloc(count ? count : 1, size ? size : 1));
}

static void *resize(void *items, size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes))
    return rpl_checked(NULL);
  return rpl_checked(realloc(items, bytes ? bytes : 1));
}

char *rpl_strdup(const char *text) { return rpl_strndup(text, strlen(text)); }

char *rpl_strndup(const char *text, size_t length) {
  return memcpy(rpl_alloc(length + 1, 1), text, length);
}

void *rpl_reserve(void *items, size_t *capacity, size_t needed, size_t size) {
  if (needed <= *capacity)
    return items;
  size_t doubled = *capacity ? *capacity * 2 : FIRST_CAPACITY;
  *capacity = doubled > needed ? doubled : needed;
  return resize(items, *capacity, size);
}

void *rpl_arena_alloc(RplArena *arena, size_t size) {
  size_t alignment = _Alignof(max_align_t);
  size = size ? (size + alignment - 1) / alignment * alignment : alignment;
  if (size > arena->left) {
    arena->left = size > CHUNK_BYTES ? size : CHUNK_BYTES;
    struct RplArenaChunk *chunk = rpl_alloc(1, sizeof *chunk + arena->left);
    chunk->previous = arena->chunks;
    arena->chunks = chunk;
    arena->next = (char *)chunk->data;
  }
  void *memory = arena->next;
  arena->next += size;
  arena->left -= size;
  return memory;
}

void *rpl_arena_copy(RplArena *arena, const void *data, size_t size) {
  void *copy = rpl_arena_alloc(arena, size);
  return size ? memcpy(copy, data, size) : copy;
}

char *rpl_arena_strndup(RplArena *arena, const char *text, size_t length) {
  return memcpy(rpl_arena_alloc(arena, length + 1), text, length);
}

void rpl_arena_free(RplArena *arena) {
  while (arena->chunks) {
    struct RplArenaChunk *chunk = arena->chunks;
    arena->chunks = chunk->previous;
    free(chunk);
  }
  *arena = (RplArena){0};
}
