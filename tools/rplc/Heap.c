// Heap.c - Sets up the C heap for one short compilation.
//
// A compiler touches most of its memory once, and on a virtual machine the
// faults for that take a fifth of its time. Huge pages need few.

#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier): for madvise

#include "Heap.h"

#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

#if defined(M_ARENA_MAX) && defined(MADV_HUGEPAGE)

enum {
  HUGE_PAGE_BYTES = 2 << 20,
  GROWTH_BYTES = 16 << 20,
  RESERVED_BYTES = 256 << 20
};

void prepare_heap(void) {
  // One heap for all threads and sizes, which grows seldom and never shrinks.
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TOP_PAD, GROWTH_BYTES);
  mallopt(M_TRIM_THRESHOLD, -1);

  // Where address space is rationed, the worker's stack needs it more.
  struct rlimit space;
  bool is_ample =
      getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur / 8 >= RESERVED_BYTES;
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
