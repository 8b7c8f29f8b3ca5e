// Failure.c - Says why a run failed, in the source's terms.

#include "Failure.h"
#include "Backtrace.h"
#include "rpl/Support/CheckText.h"

#include <inttypes.h>

enum { MAX_GARBAGE_LISTED = 8, MAX_CALLS_LISTED = 16 };

static void list_garbage(RplBuffer *out, unsigned *count, const char *kind,
                         uint32_t number, uint32_t value) {
  if (out && *count < MAX_GARBAGE_LISTED)
    rpl_buffer_printf(out, "%s%s%" PRIu32 " = %" PRId32, *count ? ", " : "",
                      kind, number, (int32_t)value);
  else if (out && *count == MAX_GARBAGE_LISTED)
    rpl_buffer_puts(out, " and more");
  ++*count;
}

bool failure_find_garbage(const Machine *machine, RplBuffer *out) {
  unsigned count = 0;
  for (uint32_t i = 0; i < REGISTER_COUNT; i++)
    if (machine->reg[i])
      list_garbage(out, &count, "$", i, machine->reg[i]);
  uint32_t base = machine->program->stack_base;
  for (uint64_t at = base;
       base && machine_next_nonzero(machine, &at, machine->stack_peak); at++)
    list_garbage(out, &count, "stack word ", at - base,
                 machine_peek(machine, at));
  if (out && machine->br)
    rpl_buffer_printf(out, "%sBR = %" PRId32, count ? ", " : "",
                      (int32_t)machine->br);
  return count || machine->br;
}

static void describe_trap(RplBuffer *out, const Machine *machine,
                          const PalTrap *trap) {
  rpl_check_text_expand(out, trap->text,
                        (int32_t)machine_operand(machine, trap->values[0]),
                        (int32_t)machine_operand(machine, trap->values[1]));
}

static void describe_fault(RplBuffer *out, const Machine *machine, Stop stop) {
  const PalProgram *program = machine->program;
  const PalWord *word = pal_instruction(program, machine->pc);
  if (stop == STOP_TRAP) {
    describe_trap(out, machine, pal_trap_behind(program, word));
  } else if (stop == STOP_NOT_ZERO) {
    const PalZero *zero = machine_broken_zero(machine);
    rpl_buffer_printf(out,
                      "'%s' does not have the stated value where it ends, "
                      "which leaves garbage ($%d = %" PRId32 ")",
                      zero->name, zero->reg, (int32_t)machine->reg[zero->reg]);
  } else if (stop == STOP_CODE_TOUCHED) {
    rpl_buffer_printf(out, "EXCH reaches the instruction at address %" PRIu32,
                      machine->reg[word->reg[1]]);
    if (program->is_annotated)
      rpl_buffer_puts(out, ", through nil or an index out of bounds");
  } else {
    rpl_buffer_puts(out, "stray branch: ");
    rpl_buffer_puts(out, word->opcode == OP_SWAPBR
                             ? "the routine's return offset is damaged"
                             : "the assertion here does not agree with the "
                               "path that was taken");
  }
}

void failure_describe(RplBuffer *out, const Machine *machine, Stop stop) {
  int64_t steps = machine->steps < 0 ? -machine->steps : machine->steps;
  switch (stop) {
  case STOP_INTERRUPTED:
    rpl_buffer_printf(out, "interrupted at step %" PRId64, steps);
    break;
  case STOP_STEP_LIMIT:
    rpl_buffer_printf(
        out, "stopped at step %" PRId64 ", the limit set by --max-steps",
        steps);
    break;
  case STOP_GARBAGE:
    rpl_buffer_printf(out, "garbage is left at %s: ",
                      pal_holds(machine->program, machine->pc, OP_START)
                          ? "START"
                          : "FINISH");
    failure_find_garbage(machine, out);
    break;
  case STOP_NO_INSTRUCTION:
    rpl_buffer_printf(out,
                      "control reaches address %" PRId32
                      ", where there is no instruction",
                      (int32_t)machine->pc);
    break;
  case STOP_STACK_FULL:
    rpl_buffer_printf(
        out, "the stack is full (%" PRIu32 " words; rplc --stack-size sets it)",
        machine->program->stack_words);
    break;
  case STOP_MEMORY_FULL:
    rpl_buffer_printf(out,
                      "the program needs more than %zu MiB of memory; "
                      "--max-memory raises the limit",
                      machine->max_bytes >> 20);
    break;
  default:
    describe_fault(out, machine, stop);
  }
}

static bool checks_would_help(const PalProgram *program, Stop stop) {
  return program->is_annotated && !program->has_checks &&
         stop >= STOP_STRAY_BRANCH && stop <= STOP_CODE_TOUCHED;
}

void failure_report(const Machine *machine, Stop stop) {
  const PalLocation *at =
      stop == STOP_NOT_ZERO ? machine_broken_zero(machine)->location : NULL;
  Backtrace backtrace = backtrace_take(machine, at, SIZE_MAX);
  const Activation *blamed = &backtrace.items[0];
  RplBuffer message = {0};
  failure_describe(&message, machine, stop);
  rpl_report(RPL_RUNTIME_ERROR, backtrace_place(machine, blamed), "%s",
             rpl_buffer_text(&message));
  rpl_buffer_free(&message);

  if (stop != STOP_GARBAGE) {
    rpl_report(RPL_NOTE, (RplPlace){0}, "running %s%s",
               blamed->runs_backwards ? "backwards" : "forwards",
               blamed->runs_backwards && blamed->site.file && machine->time > 0
                   ? ", under uncall"
                   : "");
    if (machine->program->is_annotated)
      backtrace_print(stderr, machine, &backtrace, MAX_CALLS_LISTED);
  }
  if (checks_would_help(machine->program, stop))
    rpl_report(RPL_NOTE, (RplPlace){0},
               "compile with --checks to stop at the first fault, and see the "
               "values involved");
  free(backtrace.items);
}
