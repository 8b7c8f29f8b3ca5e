// Stack.h - Runs the compiled program on a stack of its own.

#ifndef RPL_NATIVE_STACK_H
#define RPL_NATIVE_STACK_H

#include "ABI.h"

/// Returns when the program has ended without an error.
void stack_run(const Program *program);

#endif
