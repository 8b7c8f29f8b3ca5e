// Run.h - A whole run: its input, its progress and its outcome.

#ifndef RPL_SIM_RUN_H
#define RPL_SIM_RUN_H

#include "Machine.h"

enum { DEFAULT_MAX_MEBIBYTES = 1024, EXIT_INTERRUPTED = 130 };

struct SavedState;

/// Everything that decides how a run goes, so that it can be repeated.
typedef struct RunPlan {
  const PalProgram *program;
  const char *const *settings; ///< NAME=INT
  size_t setting_count;
  size_t max_bytes;
  int64_t max_steps;
  bool in_reverse;
  /// If not NULL, moves a new machine to a saved state.
  void (*restore)(const struct SavedState *state, Machine *machine);
  const struct SavedState *state;
} RunPlan;

/// Makes a machine that stands where the plan begins. Returns false after
/// writing why a setting is wrong; the machine is to be freed either way.
bool run_prepare(const RunPlan *plan, Machine *machine);

/// Repeats machine_run, showing progress on a terminal and heeding Ctrl-C.
Stop run_attended(Machine *machine, int64_t count);

/// Makes Ctrl-C a request, which run_take_interrupt answers once.
void run_catch_interrupts(void);
bool run_take_interrupt(void);

/// A halt that leaves garbage in one of rplc's programs is a failure.
Stop run_judge_halt(const Machine *machine);

/// Runs a prepared machine to its end. Returns STOP_HALTED, or else the cause
/// of failure after reporting it; `message`, if not NULL, gets its text too.
/// STOP_OUTPUT_LOST is left for rpl_flush_stdout to report, with its cause.
Stop run_to_end(const RunPlan *plan, Machine *machine, RplBuffer *message);

/// Undoes a finished run. Returns false after reporting what was not restored.
bool run_round_trip(const RunPlan *plan, Machine *machine, RplBuffer *message);

int run_exit_status(Stop stop);

#endif
