// Heap.h - Sets up the C heap for one short compilation.

#ifndef RPLC_HEAP_H
#define RPLC_HEAP_H

/// Call it once, before there is a second thread. It only affects speed.
void prepare_heap(void);

#endif
