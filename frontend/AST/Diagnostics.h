// Diagnostics.h - Errors, warnings and notes about a program.

#ifndef RPL_FRONTEND_AST_DIAGNOSTICS_H
#define RPL_FRONTEND_AST_DIAGNOSTICS_H

#include "Program.h"
#include "rpl/Support/Suggest.h"

void report_error(Program *program, Range range, const char *format, ...)
    RPL_PRINTF(3, 4);
void report_warning(Program *program, Range range, const char *format, ...)
    RPL_PRINTF(3, 4);

/// For -w and -Werror.
void treat_warnings(bool hides, bool refuses);

/// These add to the latest error or warning.
void add_note(Program *program, const char *format, ...) RPL_PRINTF(2, 3);
void add_note_at(Program *program, Range range, const char *format, ...)
    RPL_PRINTF(3, 4);

/// Whether there are so many errors that the phases should stop looking.
static inline bool has_given_up(const Program *program) {
  return program->error_count > MAX_ERRORS;
}

/// Writes the messages since the last call to stderr in source order. Returns
/// whether there was no error.
bool flush_diagnostics(Program *program);

/// The source text, cut short if it is long.
const char *excerpt(Program *program, Range range);

/// The end of a message: "; did you mean 'x'?", or "" if no name was close.
const char *did_you_mean(Program *program, const RplSuggestion *nearest);

#endif
