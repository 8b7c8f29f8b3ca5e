// Summary.h - A finished run's figures, as a table or as JSON.

#ifndef RPL_SIM_SUMMARY_H
#define RPL_SIM_SUMMARY_H

#include "HeapTracker.h"
#include "Profile.h"

#include <json.h>

/// Prints the totals for steps, stack and heap.
void summary_print(FILE *out, const Machine *machine, const HeapTracker *heap);

/// The results and totals as one object. `profile` may be NULL. The fields are
/// left empty unless the run has `finished`.
json_object *summary_json(const Machine *machine, const HeapTracker *heap,
                          const Profile *profile, bool finished);

/// A JSON string, with U+FFFD for what is not UTF-8.
json_object *summary_json_string(const char *text);

#endif
