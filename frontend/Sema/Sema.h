// Sema.h - Binds the names of a parsed program, and checks its types.

#ifndef RPL_FRONTEND_SEMA_SEMA_H
#define RPL_FRONTEND_SEMA_SEMA_H

#include "AST/Program.h"

/// Reports what is wrong. A program that is only printed needs no `main`.
void check_program(Program *program, bool needs_main);

#endif
