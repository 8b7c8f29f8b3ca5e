// Sandbox.h - Runs the simulator within bounds, and away from the file system.

#ifndef RPL_FUZZ_SANDBOX_H
#define RPL_FUZZ_SANDBOX_H

#include "Debugger/Debugger.h"

/// A short run in little memory. It renews the allowance of steps.
RunPlan sandbox_plan(const PalProgram *program);

/// Runs a session of the debugger on these commands.
void sandbox_debug(const PalProgram *program, DebugOptions options,
                   const char *commands, size_t length);

#endif
