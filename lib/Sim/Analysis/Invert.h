// Invert.h - Writes the program that undoes a program.

#ifndef RPL_SIM_INVERT_H
#define RPL_SIM_INVERT_H

#include "Program.h"

/// Appends the inverse as PAL. Returns false after writing why there is none.
bool invert_program(RplBuffer *out, const PalProgram *program);

#endif
