// cipher.c - The algorithm of cipher.rplpp, in C.

#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 32 };

typedef struct {
  int left, right;
} Halves;

static int mix(int half, int key) {
  return (((half + key) & 32767) * 28411 + half / 32) & 16777215;
}

static Halves encrypt(Halves h, const int *keys) {
  for (int round = 0; round < ROUNDS; ++round)
    h = (Halves){h.right, h.left ^ mix(h.right, keys[round])};
  return h;
}

static Halves decrypt(Halves h, const int *keys) {
  for (int round = ROUNDS - 1; round >= 0; --round)
    h = (Halves){h.right ^ mix(h.left, keys[round]), h.left};
  return h;
}

int main(int argc, char **argv) {
  int n = (argc > 1 ? atoi(argv[1]) : 0) + 1;
  int *keys = calloc(ROUNDS, sizeof(int));
  for (int i = 0; i < ROUNDS; ++i)
    keys[i] = ((i + 1) * 40503) ^ 23130;
  int sum = 0;
  for (int block = 0; block < 2500 * n; ++block) {
    Halves h = encrypt((Halves){block, 7}, keys);
    sum ^= h.left + h.right;
    h = decrypt(h, keys);
    sum ^= h.left + h.right;
  }
  printf("n = %d\nsum = %d\n", n, sum);
  free(keys);
  return 0;
}
