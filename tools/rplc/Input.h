// Input.h - Reads an input, and tells source from IR.

#ifndef RPLC_INPUT_H
#define RPLC_INPUT_H

#include "Command.h"

#include "rpl/Source.h"

bool has_suffix(const char *path, const char *suffix);

/// Whether -x, or else the file's name, says that it holds IR.
bool is_named_as_ir(const Command *command, const char *path);

/// Why the command cannot take IR as an input, or NULL if it can.
const char *obstacle_to_ir(const Command *command);

/// Fills in `input`, whose text the caller frees even after an error. Sets
/// `*is_ir` if it is IR, which on standard input shows in how it begins.
bool read_input(const Command *command, const char *path, RplSource *input,
                bool *is_ir);

#endif
