// Failure.h - Says why a run failed, in the source's terms.

#ifndef RPL_SIM_FAILURE_H
#define RPL_SIM_FAILURE_H

#include "Machine.h"

/// Whether a halted machine has something left in a register or on the stack.
/// If so, and `out` is not NULL, appends a list of it.
bool failure_find_garbage(const Machine *machine, RplBuffer *out);

/// Appends what went wrong, as one sentence.
void failure_describe(RplBuffer *out, const Machine *machine, Stop stop);

/// Writes the error with its source line, the direction and a backtrace.
void failure_report(const Machine *machine, Stop stop);

#endif
