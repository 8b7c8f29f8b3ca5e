// Sim.h - Runs PAL text in this process, as pisa-sim would.

#ifndef RPL_SIM_H
#define RPL_SIM_H

#include <stddef.h>

/// Loads and runs `text`, which messages call `name`. Each setting is the
/// FIELD=INT of a --set. Prints the program's output and fields, or what went
/// wrong, and returns the exit status.
int rpl_simulate(const char *name, const char *text,
                 const char *const *settings, size_t setting_count);

#endif
