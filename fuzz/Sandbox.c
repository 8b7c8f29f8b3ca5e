// Sandbox.c - Runs the simulator within bounds, and away from the file system.
// The linker's --wrap sends the simulator's calls of NAME to __wrap_NAME.

#include "Sandbox.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

enum { MAX_STEPS = 5000, MAX_BYTES = 1 << 20, SOURCE_LINES = 100 };

static int64_t steps_left;
/// Until the first run has begun, a target may read the files that it needs.
static bool has_begun;

RunPlan sandbox_plan(const PalProgram *program) {
  has_begun = true;
  steps_left = (int64_t)4 * MAX_STEPS;
  return (RunPlan){
      .program = program, .max_bytes = MAX_BYTES, .max_steps = MAX_STEPS};
}

void sandbox_debug(const PalProgram *program, DebugOptions options,
                   const char *commands, size_t length) {
  RunPlan plan = sandbox_plan(program);
  close(STDIN_FILENO); // Or else a terminal would be asked for the commands.
  FILE *before = stdin;
  stdin = fmemopen((void *)commands, length, "r");
  debug(&plan, options);
  fclose(stdin);
  stdin = before;
}

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)

Stop __real_run_attended(Machine *machine, int64_t count);
bool __real_rpl_try_read_text(const char *path, size_t max_bytes,
                              RplBuffer *text, RplBuffer *error);

/// Going back from a changed state need never end, so this presses Ctrl-C.
Stop __wrap_run_attended(Machine *machine, int64_t count) {
  if (steps_left <= 0)
    return STOP_INTERRUPTED;
  int64_t before = machine->steps;
  Stop stop =
      __real_run_attended(machine, count < steps_left ? count : steps_left);
  steps_left -= 1 + llabs(machine->steps - before);
  return stop == STOP_NONE && steps_left <= 0 ? STOP_INTERRUPTED : stop;
}

bool __wrap_rpl_write_file(const char *path, const char *data, size_t length) {
  (void)path;
  return fwrite(data, 1, length, stdout) == length;
}

bool __wrap_rpl_try_read_text(const char *path, size_t max_bytes,
                              RplBuffer *text, RplBuffer *error) {
  if (!has_begun)
    return __real_rpl_try_read_text(path, max_bytes, text, error);
  for (int line = 1; line <= SOURCE_LINES; line++)
    rpl_buffer_printf(text, "\tx += %d // \xE4\xB8\x80 \xFF\n", line);
  return true;
}

pid_t __wrap_fork(void) {
  errno = EAGAIN;
  return -1;
}

// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
