// Parse.h - Turns source text into syntax trees.

#ifndef RPL_FRONTEND_PARSE_PARSE_H
#define RPL_FRONTEND_PARSE_PARSE_H

#include "AST/Program.h"

/// Appends the classes of a file. `vector` is NULL, except to instantiate
/// lib/Runtime/vector.rplpp for that type.
void parse_source(Program *program, const RplSource *source, Type *vector);

#endif
