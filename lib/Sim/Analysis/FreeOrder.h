// FreeOrder.h - How much a reversible heap must remember of the order of frees.

#ifndef RPL_SIM_FREEORDER_H
#define RPL_SIM_FREEORDER_H

#include "Sparse.h"

typedef struct {
  Sparse counts; ///< By kind of request: its live blocks, and the most ever
  double bits;   ///< Now
  double most_bits;
  double most_bits_with_data; ///< With 32 for each live word
} FreeOrder;

void free_order_init(FreeOrder *order);
void free_order_free(FreeOrder *order);

/// Takes note of a block that comes (`change` is 1) or goes (-1), after which
/// `live_words` are live.
void free_order_count(FreeOrder *order, int32_t class_id, uint32_t size,
                      int change, uint64_t live_words);

/// The most bits that the order has held.
uint64_t free_order_bits(const FreeOrder *order);
/// The most words that the order and the live blocks have needed together.
uint64_t free_order_least_words(const FreeOrder *order);

#endif
