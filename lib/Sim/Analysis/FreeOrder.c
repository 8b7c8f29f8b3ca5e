// FreeOrder.c - How much a reversible heap must remember of the order of frees.
//
// After `delete`, a `new` of the same kind undoes it and returns that very
// block. So if n blocks of one kind are live, the n ways to free one must leave
// n different states, and the heap gains log2(n) bits. It is rid of them when
// the `new` comes. For a kind that once had p blocks and now has n, that makes
// log2(p! / n!) bits, which some order of frees will need in any heap.

#include "FreeOrder.h"

#include <math.h>

enum { WORD_BITS = 32 };

void free_order_init(FreeOrder *order) {
  *order = (FreeOrder){0};
  sparse_init(&order->counts);
}

void free_order_free(FreeOrder *order) { sparse_free(&order->counts); }

void free_order_count(FreeOrder *order, int32_t class_id, uint32_t size,
                      int change, uint64_t live_words) {
  // An allocator tells objects apart by class, and arrays by size.
  uint32_t kind = class_id > 0 ? -(uint32_t)class_id : size;
  uint32_t *live = sparse_cell(&order->counts, 2 * kind), *most = live + 1;
  if (change < 0)
    order->bits += log2((*live)--);
  else if (++*live <= *most)
    order->bits -= log2(*live);
  else
    *most = *live;
  order->most_bits = fmax(order->most_bits, order->bits);
  order->most_bits_with_data = fmax(
      order->most_bits_with_data, order->bits + (double)live_words * WORD_BITS);
}

/// Rounds up, but not for the error that sums of logarithms gather.
static uint64_t round_up(double value) {
  const double error = 1e-3;
  return (uint64_t)(value + 1 - error);
}

uint64_t free_order_bits(const FreeOrder *order) {
  return round_up(order->most_bits);
}

uint64_t free_order_least_words(const FreeOrder *order) {
  return (round_up(order->most_bits_with_data) + WORD_BITS - 1) / WORD_BITS;
}
