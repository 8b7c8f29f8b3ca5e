// CommandLine.h - What the user asked pisa-sim to do.

#ifndef RPL_SIM_COMMANDLINE_H
#define RPL_SIM_COMMANDLINE_H

#include "rpl/Support/Memory.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  const char *input;
  RPL_ARRAY(const char *) settings;
  int64_t max_steps, max_mebibytes;
  bool json, stats, profile, trace, trace_heap, check_heap;
  bool round_trip, reverse, debug, invert, pendvm, hexadecimal;
  const char *save_state, *load_state, *heap_graph, *output;
} Request;

/// Exits after --help, --version or a mistake.
Request read_command_line(int argc, char **argv);

#endif
