// Trace.h - Prints each step.

#ifndef RPL_SIM_TRACE_H
#define RPL_SIM_TRACE_H

#include "Machine.h"

/// Logs on standard error each instruction that is about to run.
void trace_start(Observer *observer, Machine *machine);

/// Appends "ADDRESS  INSTRUCTION".
void trace_spell(RplBuffer *out, const PalProgram *program, uint32_t address);

#endif
