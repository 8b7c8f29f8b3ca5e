// Destination.h - Decides what is written, and where.

#ifndef RPLC_DESTINATION_H
#define RPLC_DESTINATION_H

#include "Command.h"

#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

/// Settles `emit` from --emit, --invert and the options that come from clang.
void choose_form(Command *command, const RplOptionParser *parser);

/// Names the output if -o has not, and refuses one that would destroy
/// something.
void choose_output(Command *command, const RplOptionParser *parser);

RplOutputKind output_kind(const Command *command);

#endif
