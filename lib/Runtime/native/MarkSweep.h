// MarkSweep.h - The incremental collector, as the old generation uses it.

#ifndef RPL_NATIVE_MARK_SWEEP_H
#define RPL_NATIVE_MARK_SWEEP_H

#include "Roots.h"

/// Visits whatever outside the arena keeps its blocks alive, and returns how
/// many roots there are.
typedef uint64_t RootSet(RefVisitor *visit);

void mark_sweep_start(RootSet *roots);

/// A block that survives the cycle in progress, or NULL. Never collects.
Block *mark_sweep_take(uint32_t words);

/// Marks or sweeps a little, in proportion to the words allocated since the
/// last call, so that a cycle ends before the heap fills.
void mark_sweep_advance(void);

void mark_sweep_collect(void);

/// Keeps a reference that is about to be overwritten alive for this cycle.
void mark_sweep_overwrite(Ref old_value);

#endif
