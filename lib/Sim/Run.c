// Run.c - A whole run: its input, its progress and its outcome.

#include "Run.h"
#include "Failure.h"
#include "Values.h"
#include "rpl/Sim.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Suggest.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { QUIET_MS = 1000, PROGRESS_MS = 200 };

static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number) {
  (void)signal_number;
  interrupted = true;
}

void run_catch_interrupts(void) {
  struct sigaction action = {.sa_handler = note_interrupt,
                             .sa_flags = SA_RESTART};
  sigaction(SIGINT, &action, NULL);
}

bool run_take_interrupt(void) {
  bool was_interrupted = interrupted;
  if (was_interrupted)
    interrupted = false;
  return was_interrupted;
}

static bool set_field(Machine *machine, const char *name, uint32_t value) {
  const PalProgram *program = machine->program;
  Cells fields = values_results(program);
  RplSuggestion nearest = {.typed = name};
  Cell field = {0};
  for (size_t i = 0; i < fields.count; i++) {
    rpl_suggest(&nearest, fields.items[i].name);
    if (strcmp(fields.items[i].name, name) == 0)
      field = fields.items[i];
  }
  free(fields.items);
  if (!field.name && nearest.best)
    return rpl_error(program->name,
                     "--set: the main object has no field '%s'; did you mean "
                     "'%s'?",
                     name, nearest.best);
  if (!field.name)
    return rpl_error(program->name, "--set: the main object has no field '%s'",
                     name);
  if (type_kind(field.type) != TYPE_INT)
    return rpl_error(program->name, "--set: the field '%s' is %s, not int",
                     name, field.type.text);
  return machine_poke(machine, field.address, value) ||
         rpl_error(program->name, "--set: the field '%s' is not in a data word",
                   name);
}

/// Other people's PAL takes its input in registers and labelled words.
static bool set_register_or_word(Machine *machine, const char *name,
                                 uint32_t value) {
  const PalProgram *program = machine->program;
  const PalLabel *label = rpl_map_get(&program->labels_by_name, name);
  int64_t number;
  if (name[0] == '$' &&
      rpl_parse_integer(name + 1, 0, REGISTER_COUNT - 1, &number)) {
    machine->reg[number] = value;
    return true;
  }
  return (label && machine_poke(machine, label->address, value)) ||
         rpl_error(program->name,
                   "--set: '%s' is neither a register nor the label of a data "
                   "word, and only rplc's files name their fields",
                   name);
}

static bool apply_setting(Machine *machine, const char *setting) {
  const char *equals = strchr(setting, '=');
  int64_t value;
  if (!equals || !rpl_parse_integer(equals + 1, INT32_MIN, UINT32_MAX, &value))
    return rpl_error(machine->program->name,
                     "--set takes FIELD=INT with a 32-bit integer, not '%s'",
                     setting);
  char *name = rpl_strndup(setting, equals - setting);
  bool ok = machine->program->is_annotated
                ? set_field(machine, name, value)
                : set_register_or_word(machine, name, value);
  free(name);
  return ok;
}

bool run_prepare(const RunPlan *plan, Machine *machine) {
  machine_init(machine, plan->program, plan->max_bytes);
  if (plan->restore)
    plan->restore(plan->state, machine);
  else if (plan->in_reverse && !pal_find_finish(plan->program, &machine->pc))
    return rpl_error(plan->program->name,
                     "there is no FINISH to run back from");
  if (plan->restore ? plan->setting_count > 0 : plan->in_reverse)
    machine->has_history = false;
  for (size_t i = 0; i < plan->setting_count; i++)
    if (!apply_setting(machine, plan->settings[i]))
      return false;
  return true;
}

static int64_t milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static bool has_room_for_progress(const Machine *machine) {
  const char *terminal = getenv("TERM");
  return machine->console && isatty(STDERR_FILENO) && terminal &&
         strcmp(terminal, "dumb") != 0;
}

Stop run_attended(Machine *machine, int64_t count) {
  int64_t first = machine->steps, done = 0, progress_due = 0;
  Stop stop;
  for (;;) {
    stop = machine_run(machine, count - done);
    done = (machine->steps - first) * machine->time;
    bool is_last = done == count;
    if (!stop && !is_last && run_take_interrupt())
      stop = STOP_INTERRUPTED;
    if (!stop && !is_last && machine_prints(machine) && ferror(stdout))
      stop = STOP_OUTPUT_LOST;
    if (stop || is_last)
      break;
    if (!progress_due)
      progress_due = has_room_for_progress(machine) ? milliseconds() + QUIET_MS
                                                    : INT64_MAX;
    if (milliseconds() >= progress_due) {
      console_show_progress(machine->console, done);
      progress_due = milliseconds() + PROGRESS_MS;
    }
  }
  if (machine->console)
    console_hide_progress(machine->console);
  return stop;
}

Stop run_judge_halt(const Machine *machine) {
  return machine->program->is_annotated && failure_find_garbage(machine, NULL)
             ? STOP_GARBAGE
             : STOP_HALTED;
}

static Stop run_as_planned(const RunPlan *plan, Machine *machine,
                           int64_t count) {
  if (plan->in_reverse)
    machine_turn(machine);
  Stop stop = run_attended(machine, count);
  if (stop != STOP_HALTED)
    return stop ? stop : STOP_STEP_LIMIT;
  if (plan->in_reverse)
    machine_turn(machine);
  return run_judge_halt(machine);
}

static Stop report(const Machine *machine, Stop stop, RplBuffer *message) {
  failure_report(machine, stop);
  if (message)
    failure_describe(message, machine, stop);
  return stop;
}

/// Without checks, a wrong delocal shows only much later, if at all. Repeating
/// the run with an eye on the `zero` annotations finds where it went wrong.
static Stop report_first_cause(const RunPlan *plan, const Machine *failed,
                               Stop stop, RplBuffer *message) {
  const PalProgram *program = plan->program;
  if (!program->is_annotated || stop == STOP_INTERRUPTED ||
      (program->has_checks && stop != STOP_GARBAGE))
    return report(failed, stop, message);
  Machine again;
  run_prepare(plan, &again);
  again.checks_zeros = true;
  int64_t count = imaxabs(failed->steps - again.steps) + 1;
  if (run_as_planned(plan, &again, count) == STOP_NOT_ZERO)
    stop = report(&again, STOP_NOT_ZERO, message);
  else
    report(failed, stop, message);
  machine_free(&again);
  return stop;
}

Stop run_to_end(const RunPlan *plan, Machine *machine, RplBuffer *message) {
  run_catch_interrupts();
  signal(SIGXFSZ, SIG_IGN); // A limit on file size fails as a full disk does.
  Stop stop = run_as_planned(plan, machine, plan->max_steps);
  console_finish(machine->console);
  if (stop != STOP_HALTED && stop != STOP_OUTPUT_LOST)
    stop = report_first_cause(plan, machine, stop, message);
  signal(SIGINT, SIG_DFL);
  return stop;
}

static bool differ(RplBuffer *out, const char *kind, int64_t number,
                   uint32_t now, uint32_t before) {
  if (now == before)
    return false;
  rpl_buffer_printf(out, "the round trip does not restore %s", kind);
  if (number >= 0)
    rpl_buffer_printf(out, "%" PRId64, number);
  rpl_buffer_printf(out, ": it was %" PRId32 " and is now %" PRId32,
                    (int32_t)before, (int32_t)now);
  return true;
}

/// It is enough to compare the pages of `now`: a machine never gives a page
/// back, so it has all that `before` has.
static bool find_difference(RplBuffer *out, Machine *now,
                            const Machine *before) {
  for (int i = 0; i < REGISTER_COUNT; i++)
    if (differ(out, "$", i, now->reg[i], before->reg[i]))
      return true;
  sparse_sort(&now->memory);
  for (size_t page = 0; page < now->memory.bases.count; page++)
    for (uint32_t i = 0; i < PAGE_WORDS; i++) {
      uint32_t address = now->memory.bases.items[page] + i;
      if (differ(out, "word ", address, machine_peek(now, address),
                 machine_peek(before, address)))
        return true;
    }
  return differ(out, "PC", -1, now->pc, before->pc) ||
         differ(out, "BR", -1, now->br, before->br) ||
         differ(out, "the direction", -1, now->direction, before->direction);
}

bool run_round_trip(const RunPlan *plan, Machine *machine, RplBuffer *message) {
  Machine before;
  run_prepare(plan, &before);
  machine->observers = NULL;
  machine->furthest_step = INT64_MAX;
  if (!plan->in_reverse)
    machine_turn(machine);
  Stop stop = run_attended(machine, imaxabs(machine->steps - before.steps));
  bool restored = stop == STOP_NONE || stop == STOP_HALTED;
  if (!restored) {
    report(machine, stop, message);
    rpl_report(RPL_NOTE, (RplPlace){0}, "on the way back of the round trip");
  } else {
    if (!plan->in_reverse)
      machine_turn(machine);
    restored = !find_difference(message, machine, &before);
    if (!restored)
      rpl_report(RPL_RUNTIME_ERROR, pal_word_place(plan->program, before.pc),
                 "%s", message->data);
  }
  machine_free(&before);
  return restored;
}

int run_exit_status(Stop stop) {
  return stop == STOP_HALTED        ? RPL_EXIT_SUCCESS
         : stop == STOP_INTERRUPTED ? EXIT_INTERRUPTED
         : stop == STOP_OUTPUT_LOST ? RPL_EXIT_REFUSED
                                    : RPL_EXIT_RUN_FAILED;
}

static int simulate(const RunPlan *plan) {
  Machine machine;
  Console console = {0};
  int status = RPL_EXIT_USAGE;
  if (run_prepare(plan, &machine)) {
    machine.console = &console;
    status = run_exit_status(run_to_end(plan, &machine, NULL));
  }
  if (status == RPL_EXIT_SUCCESS)
    values_print_results(&machine);
  machine_free(&machine);
  return rpl_flush_stdout() || status ? status : RPL_EXIT_REFUSED;
}

int rpl_simulate(const char *name, const char *text,
                 const char *const *settings, size_t setting_count) {
  PalProgram program;
  RunPlan plan = {.program = &program,
                  .settings = settings,
                  .setting_count = setting_count,
                  .max_bytes = (size_t)DEFAULT_MAX_MEBIBYTES << 20,
                  .max_steps = INT64_MAX};
  int status = pal_load(&program, name, text, false) ? simulate(&plan)
                                                     : RPL_EXIT_REFUSED;
  pal_free(&program);
  return status;
}
