// Expect.h - Assertions and seeded random numbers for the tests in C.

#ifndef RPL_TEST_EXPECT_H
#define RPL_TEST_EXPECT_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPECT(condition)                                                      \
  ((condition) ? (void)0 : expectation_failed(#condition, __FILE__, __LINE__))

static inline _Noreturn void expectation_failed(const char *condition,
                                                const char *file, int line) {
  fprintf(stderr, "%s:%d: expected %s\n", file, line, condition);
  exit(1);
}

static inline uint32_t random_below(uint32_t bound) {
  static uint64_t state = 1;
  state = state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(state >> 33) % bound;
}

#endif
