// SavedState.h - A machine's whole state, in a JSON file.

#ifndef RPL_SIM_SAVEDSTATE_H
#define RPL_SIM_SAVEDSTATE_H

#include "HeapTracker.h"

#include <json.h>

/// Returns false after writing an error.
bool state_save(const char *path, const Machine *machine,
                const HeapTracker *heap);

/// Reads a state and checks that it fits the program. Returns NULL after
/// writing an error; release the result with json_object_put.
json_object *state_load(const char *path, const PalProgram *program,
                        size_t max_bytes);

/// Moves a new machine, and a new tracker, to a state that was loaded.
void state_restore(const void *state, Machine *machine);
void state_restore_heap(const json_object *state, const Machine *machine,
                        HeapTracker *heap);

#endif
