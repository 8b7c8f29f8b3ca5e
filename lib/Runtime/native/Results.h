// Results.h - What a run writes to standard output.

#ifndef RPL_NATIVE_RESULTS_H
#define RPL_NATIVE_RESULTS_H

#include <stdbool.h>

typedef struct {
  const char *program_name;
  bool json, stats;
} ResultOptions;

extern ResultOptions results;

/// Ends the line that the program's own output has left open, if any.
void results_end_line(void);

/// Prints what follows that output. `error` is NULL unless the run failed.
void results_print(const char *error);

#endif
