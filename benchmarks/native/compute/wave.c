// wave.c - The algorithm of wave.rplpp, in C.

#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 200 };

static int force(const int *height, int i) {
  return (height[i - 1] + height[i + 1] - 2 * height[i]) / 4;
}

static void step(int *height, int *speed) {
  for (int i = 1; i < CELLS - 1; ++i)
    speed[i] += force(height, i);
  for (int i = 1; i < CELLS - 1; ++i)
    height[i] += speed[i];
}

static void step_back(int *height, int *speed) {
  for (int i = CELLS - 2; i > 0; --i)
    height[i] -= speed[i];
  for (int i = CELLS - 2; i > 0; --i)
    speed[i] -= force(height, i);
}

int main(int argc, char **argv) {
  int n = (argc > 1 ? atoi(argv[1]) : 0) + 1;
  int *height = calloc(CELLS, sizeof(int));
  int *speed = calloc(CELLS, sizeof(int));
  height[60] += 1000000;
  for (int tick = 0; tick < 50 * n; ++tick)
    step(height, speed);
  int sample = height[63] ^ speed[58];
  for (int tick = 0; tick < 50 * n; ++tick)
    step_back(height, speed);
  printf("n = %d\nsample = %d\nrest = %d\n", n, sample, height[60] + speed[60]);
  free(speed);
  free(height);
  return 0;
}
