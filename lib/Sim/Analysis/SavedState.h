// SavedState.h - A machine's whole state, in a JSON file.

#ifndef RPL_SIM_SAVEDSTATE_H
#define RPL_SIM_SAVEDSTATE_H

#include "HeapTracker.h"

typedef struct SavedState SavedState;

/// Returns false after writing an error.
bool state_save(const char *path, const Machine *machine,
                const HeapTracker *heap);

/// Reads a state and checks that it fits the program. Returns NULL after
/// writing an error.
SavedState *state_load(const char *path, const PalProgram *program,
                       size_t max_bytes);
void state_free(SavedState *state);

/// Moves a new machine, and a new tracker, to a state that was loaded.
void state_restore(const SavedState *state, Machine *machine);
void state_restore_heap(const SavedState *state, const Machine *machine,
                        HeapTracker *heap);

#endif
