// Confirm.h - Holds a backward run to the checks of a forward one.

#ifndef RPL_SIM_ANALYSIS_CONFIRM_H
#define RPL_SIM_ANALYSIS_CONFIRM_H

#include "Run.h"

/// If `finished` has run backwards from a state that no run is known to end in,
/// and without the checks for that, finds out whether a checked run does end
/// there. Returns false after reporting why not; `message` gets the text too.
bool confirm_backward_run(const RunPlan *plan, const Machine *finished,
                          RplBuffer *message);

#endif
