// Invert.h - Turns a program into its inverse.

#ifndef RPL_FRONTEND_AST_INVERT_H
#define RPL_FRONTEND_AST_INVERT_H

#include "Program.h"

/// Makes every method do what its uncall did.
void invert_program(Program *program);

#endif
