// Diagnostic.h - Messages with a place, the source line and a caret.

#ifndef RPL_SUPPORT_DIAGNOSTIC_H
#define RPL_SUPPORT_DIAGNOSTIC_H

#include "rpl/Support/Memory.h"

#include <stdarg.h>
#include <stdbool.h>

typedef enum {
  RPL_ERROR,
  RPL_WARNING,
  RPL_NOTE,
  RPL_RUNTIME_ERROR
} RplSeverity;

/// Lines and columns count from 1, columns in bytes; 0 leaves the part out.
typedef struct {
  const char *file; ///< A path, or the program's name
  unsigned line, column;
  const char *line_text; ///< The line, up to a LF or NUL; NULL shows none
  unsigned range_begin, range_end; ///< Underlines columns [begin, end)
} RplPlace;

/// Writes "FILE:LINE:COLUMN: SEVERITY: MESSAGE" and the line to stderr, in
/// colour on a terminal unless NO_COLOR is set.
void rpl_report(RplSeverity severity, RplPlace place, const char *format, ...)
    RPL_PRINTF(3, 4);
void rpl_vreport(RplSeverity severity, RplPlace place, const char *format,
                 va_list args) RPL_PRINTF(3, 0);

/// Writes "SUBJECT: error: MESSAGE". Returns false, for the caller to pass on.
bool rpl_error(const char *subject, const char *format, ...) RPL_PRINTF(2, 3);

#endif
