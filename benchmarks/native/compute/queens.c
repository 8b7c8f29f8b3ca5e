// queens.c - The algorithm of queens.rplpp, in C.

#include <stdio.h>
#include <stdlib.h>

typedef struct {
  int *files, *rising, *falling;
} Board;

static void put(Board *board, int rank, int file, int size, int queens) {
  board->files[file] += queens;
  board->rising[rank + file] += queens;
  board->falling[rank - file + size] += queens;
}

static int search(Board *board, int rank, int size) {
  if (rank == size)
    return 1;
  int found = 0;
  for (int file = 0; file < size; ++file) {
    if (board->files[file] + board->rising[rank + file] +
        board->falling[rank - file + size])
      continue;
    put(board, rank, file, size, 1);
    found += search(board, rank + 1, size);
    put(board, rank, file, size, -1);
  }
  return found;
}

int main(int argc, char **argv) {
  int n = (argc > 1 ? atoi(argv[1]) : 0) + 1;
  int size = 8 + n;
  Board board = {calloc(size, sizeof(int)), calloc(2 * size, sizeof(int)),
                 calloc(2 * size, sizeof(int))};
  printf("n = %d\nfound = %d\n", n, search(&board, 0, size));
  free(board.falling);
  free(board.rising);
  free(board.files);
  return 0;
}
