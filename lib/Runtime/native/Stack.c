// Stack.c - Gives the program its stack, and turns faults into errors.
//
// Compiled code counts the words of stack that it uses and stops at the limit.
// The host's frames are larger, so there is ample room for each word, and a
// guard below in case that is not enough.

#include "Stack.h"
#include "Failure.h"
#include "Region.h"

#include <inttypes.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

enum {
  BYTES_PER_WORD = 256,
  SPARE_BYTES = 8 << 20,
  GUARD_BYTES = 1 << 20,
  HANDLER_BYTES = 1 << 18
};

uint64_t rplrt_stack_limit;

static char *guard;

void rplrt_stack_full(const Site *site) {
  fail_at(site,
          "the stack is full (%" PRIu64 " words; rplc --stack-size sets it)",
          rplrt_stack_limit);
}

/// Printing from a signal handler is safe here: the fault happened in compiled
/// code, which holds no lock of the C library.
static void handle_fault(int number, siginfo_t *fault, void *context) {
  (void)context;
  if (number != SIGILL &&
      (uintptr_t)fault->si_addr - (uintptr_t)guard < (uintptr_t)GUARD_BYTES)
    rplrt_stack_full(NULL);
  fail_at(NULL,
          "the program reaches memory that is not its own, through nil "
          "or an index out of bounds; compile with --checks to see where");
}

static void catch_faults(void) {
  static char handler_stack[HANDLER_BYTES];
  static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGTRAP};
  sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = HANDLER_BYTES},
              NULL);
  struct sigaction action = {.sa_sigaction = handle_fault,
                             .sa_flags = SA_SIGINFO | SA_ONSTACK};
  for (size_t i = 0; i < RPL_COUNT(faults); ++i)
    sigaction(faults[i], &action, NULL);
}

static void *enter(void *program) {
  catch_faults();
  ((const Program *)program)->entry(0, NULL);
  return NULL;
}

static bool can_reserve(size_t bytes) {
  void *pages = reserve_pages(bytes);
  return pages && munmap(pages, bytes) == 0;
}

/// Under `ulimit -v` a smaller stack serves most programs. It takes at most
/// half of what is left, so that a higher limit also leaves more for malloc.
static size_t affordable_bytes(size_t wanted) {
  if (can_reserve(2 * wanted))
    return wanted;
  size_t fits = 2 * (size_t)GUARD_BYTES; // The guard, and as much again
  for (size_t step = (size_t)1 << 40; step >= GUARD_BYTES; step /= 2)
    if (fits + step < wanted && can_reserve(2 * (fits + step)))
      fits += step;
  return fits;
}

void stack_run(const Program *program) {
  rplrt_stack_limit = program->stack_words;
  size_t bytes = affordable_bytes(
      (size_t)program->stack_words * BYTES_PER_WORD + SPARE_BYTES);
  guard = reserve_pages(bytes);
#ifdef M_ARENA_MAX
  mallopt(M_ARENA_MAX, 1); // Or glibc reserves 64 MiB more for the new thread.
#endif

  pthread_attr_t attributes;
  pthread_t thread;
  if (!guard || mprotect(guard, GUARD_BYTES, PROT_NONE) ||
      pthread_attr_init(&attributes) ||
      pthread_attr_setstack(&attributes, guard, bytes) ||
      pthread_create(&thread, &attributes, enter, (void *)program))
    fail_at(NULL, "the system has no room for the stack");
  pthread_join(thread, NULL);
  pthread_attr_destroy(&attributes);
}
