// HostMemory.h - Shares rplc's own memory between its heap and its stack.

#ifndef RPLC_HOSTMEMORY_H
#define RPLC_HOSTMEMORY_H

#include <stddef.h>

/// A program at the limits of nesting needs about a quarter of this.
enum { LEAST_STACK_BYTES = 32 << 20 };

/// Tunes malloc for one short compilation. Call it before starting a thread.
void prepare_heap(void);

/// How large a stack the compiling thread should have.
size_t stack_share(void);

#endif
