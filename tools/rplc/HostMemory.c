// HostMemory.c - Shares rplc's own memory between its heap and its stack.

#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier): for madvise

#include "HostMemory.h"

#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

/// Only the pages that are touched cost anything, unless there is a limit.
enum { MOST_STACK_BYTES = 512 << 20, STACK_SHARE_DIVISOR = 16 };

/// The lower of `ulimit -v` and `ulimit -d`. Both count untouched pages.
static rlim_t memory_limit(void) {
  struct rlimit space = {RLIM_INFINITY, RLIM_INFINITY}, data = space;
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  return space.rlim_cur < data.rlim_cur ? space.rlim_cur : data.rlim_cur;
}

// With a fixed share, a higher limit gives both the stack and the heap more. If
// the stack took whatever fits, a higher limit could leave the heap less.
size_t stack_share(void) {
  rlim_t share = memory_limit() / STACK_SHARE_DIVISOR;
  if (share < LEAST_STACK_BYTES)
    return LEAST_STACK_BYTES;
  return share < MOST_STACK_BYTES ? share : MOST_STACK_BYTES;
}

#if defined(M_ARENA_MAX) && defined(MADV_HUGEPAGE)

enum {
  HUGE_PAGE_BYTES = 2 << 20,
  GROWTH_BYTES = 16 << 20,
  RESERVED_BYTES = 1 << 30
};

// A compiler touches most of its memory once, and on a virtual machine the page
// faults for that take a fifth of its time. Huge pages need far fewer.
void prepare_heap(void) {
  // One heap for all threads and sizes, which grows seldom and never shrinks.
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TOP_PAD, GROWTH_BYTES);
  mallopt(M_TRIM_THRESHOLD, -1);

  // Huge pages must be asked for ahead, so a large part of the heap is
  // reserved now. Under a tight limit the stack needs that address space more.
  bool is_ample = memory_limit() / 8 >= RESERVED_BYTES;
  char *reserve = is_ample ? malloc(RESERVED_BYTES) : NULL;
  if (!reserve)
    return;
  size_t unaligned = -(uintptr_t)reserve % HUGE_PAGE_BYTES;
  madvise(reserve + unaligned, RESERVED_BYTES - unaligned, MADV_HUGEPAGE);
  // All but the part before the first huge page goes back to malloc. That
  // part stays reachable, or a leak checker would report it.
  static void *volatile skipped;
  skipped = realloc(reserve, unaligned + 1);
  (void)skipped;
}

#else

void prepare_heap(void) {}

#endif
