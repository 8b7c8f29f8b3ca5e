// Compile.h - Carries out a command. Each function returns the exit status.

#ifndef RPLC_COMPILE_H
#define RPLC_COMPILE_H

#include "Command.h"

int compile(const Command *command);

/// Writes to the command's output, if it has one.
int write_output(const Command *command, const char *text);
bool emits_ir(const Command *command);
int write_ir(const Command *command, LLVMModuleRef module);

/// These take an optimized module the rest of the way.
int finish_pisa(const Command *command, LLVMModuleRef module);
int finish_native(const Command *command, LLVMModuleRef module);

#endif
