// Console.h - What SHOW and EMIT print.

#ifndef RPL_SIM_CONSOLE_H
#define RPL_SIM_CONSOLE_H

#include "rpl/Support/Buffer.h"

#include <stdbool.h>
#include <stdint.h>

/// Starts as {0}, which prints on standard output.
typedef struct {
  bool captures; ///< Collect the output in `captured` instead
  bool emits_hexadecimal;
  bool has_pendvm_types; ///< The type word 1 is never a line end
  RplBuffer captured;

  bool has_type; ///< SHOW has had a type word, and awaits the value
  uint32_t type;
  bool line_is_open, shows_progress;
} Console;

void console_show(Console *console, uint32_t word);
void console_emit(Console *console, uint32_t word);

/// Lets whatever is printed next start on a clean line.
void console_end_line(Console *console);

/// The same at the end of a run, where SHOW gets no further word.
void console_finish(Console *console);

/// Shows a count of steps on standard error, until the next output.
void console_show_progress(Console *console, int64_t steps);
void console_hide_progress(Console *console);

#endif
