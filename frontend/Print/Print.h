// Print.h - Writes a checked program as text.

#ifndef RPL_FRONTEND_PRINT_PRINT_H
#define RPL_FRONTEND_PRINT_PRINT_H

#include "AST/Program.h"

void print_source(const Program *program, RplBuffer *out);

/// Writes the syntax tree, without source positions.
void print_tree(const Program *program, RplBuffer *out);

#endif
