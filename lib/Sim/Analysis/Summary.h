// Summary.h - A finished run's figures, as a table or as JSON.

#ifndef RPL_SIM_SUMMARY_H
#define RPL_SIM_SUMMARY_H

#include "HeapTracker.h"
#include "Profile.h"
#include "rpl/Support/Json.h"

/// Prints the totals for steps, stack and heap.
void summary_print(FILE *out, const Machine *machine, const HeapTracker *heap);

/// Adds the results and totals to an open object. `profile` may be NULL. The
/// fields are left empty unless the run has `finished`.
void summary_write_json(RplJson *json, const Machine *machine,
                        const HeapTracker *heap, const Profile *profile,
                        bool finished);

#endif
