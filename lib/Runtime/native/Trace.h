// Trace.h - The lines of --trace-heap, which go to standard error.

#ifndef RPL_NATIVE_TRACE_H
#define RPL_NATIVE_TRACE_H

#include "ABI.h"

void trace_block(const char *event, const Block *block);
/// Follows the `change`.
void trace_count(const Block *block, int32_t change);
void trace_move(const Block *block, const Block *copy);
void trace_collection(const char *kind);

#endif
