// Options.h - A table-driven parser of command lines.

#ifndef RPL_SUPPORT_OPTIONS_H
#define RPL_SUPPORT_OPTIONS_H

#include "rpl/Support/ExitStatus.h"
#include "rpl/Support/Memory.h"

#include <stdbool.h>
#include <stdint.h>

/// A row of the table. One with no name is a heading in --help.
///
/// A value follows as `--name=V` or `--name V`, and for a one-letter option as
/// `-oV` or `-o V`. A `value` in brackets, such as "[json]", is optional and is
/// taken only when attached.
typedef struct {
  int id;            ///< Positive
  const char *name;  ///< With its dashes
  const char *value; ///< What --help calls the value, or NULL for a flag
  const char *help;  ///< NULL hides the row
} RplOption;

/// Fill in the fields down to `argv`, and leave the rest zero.
typedef struct {
  const char *program;
  const char *usage; ///< Follows "Usage: PROGRAM " in --help; may be many lines
  const char *epilogue;        ///< Ends --help; may be NULL
  const char *version_details; ///< A second line for --version; may be NULL
  const RplOption *options;
  size_t option_count;
  int argc;
  char **argv;

  const RplOption *option; ///< The option just read
  const char *value;       ///< Its value or NULL, or the operand just read
  int index;
  bool only_operands;
} RplOptionParser;

enum { RPL_OPTIONS_END = 0, RPL_OPERAND = -1 };

/// Returns the next option's id, RPL_OPERAND or RPL_OPTIONS_END. Exits after
/// --help and --version, and with status 2 after a mistake.
int rpl_next_option(RplOptionParser *parser);

/// The current value as a number within the bounds, or else a usage error.
int64_t rpl_option_integer(const RplOptionParser *parser, int64_t least,
                           int64_t most);

/// The current value's index among `choices`, written "a|b|c", or else a usage
/// error.
int rpl_option_choice(const RplOptionParser *parser, const char *choices);

/// Prints "PROGRAM: error: ..." and exits with status 2.
_Noreturn void rpl_usage_error(const RplOptionParser *parser,
                               const char *format, ...) RPL_PRINTF(2, 3);

/// Reads a whole string as a decimal or 0x number within the bounds.
bool rpl_parse_integer(const char *text, int64_t least, int64_t most,
                       int64_t *value);

#endif
