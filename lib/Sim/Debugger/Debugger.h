// Debugger.h - The interactive debugger.

#ifndef RPL_SIM_DEBUGGER_H
#define RPL_SIM_DEBUGGER_H

#include "Run.h"

typedef struct {
  bool pendvm; ///< Commands mean what PendVM's do, even where there is source
  bool hexadecimal, trace, trace_heap;
} DebugOptions;

/// Obeys commands from standard input until `quit` or its end. Returns the exit
/// status.
int debug(const RunPlan *plan, DebugOptions options);

#endif
