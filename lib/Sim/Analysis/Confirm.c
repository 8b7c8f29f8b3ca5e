// Confirm.c - Holds a backward run to the checks of a forward one.
//
// From -O1, a checked program keeps only the checks that can fail when it runs
// forwards. Run backwards from fields that the user typed, it might break an
// assertion unnoticed. So the start that it reaches must be one that a run can
// have, and a run from there, which is checked, must give those fields back.

#include "Confirm.h"
#include "Values.h"

#include <inttypes.h>

static bool is_number(Cell field) { return type_kind(field.type) == TYPE_INT; }

/// Describes the first field that is not alike in the two machines. References
/// are alike if both are nil or neither is.
static bool find_other_field(const Machine *wanted, const Machine *reached,
                             Cells fields, RplBuffer *message) {
  for (size_t i = 0; i < fields.count; i++) {
    Cell field = fields.items[i];
    uint32_t given = machine_peek(wanted, field.address);
    uint32_t found = machine_peek(reached, field.address);
    if (is_number(field) ? given == found : !given == !found)
      continue;
    rpl_buffer_printf(message,
                      "no run of the program has this result: from the start "
                      "that it leads back to, '%s' ends as ",
                      field.name);
    if (is_number(field))
      rpl_buffer_printf(message, "%" PRId32 ", not %" PRId32, (int32_t)found,
                        (int32_t)given);
    else
      rpl_buffer_puts(message, found ? "an object, not nil" : "nil");
    return true;
  }
  return false;
}

static bool find_object(const Machine *start, Cells fields,
                        RplBuffer *message) {
  for (size_t i = 0; i < fields.count; i++) {
    Cell field = fields.items[i];
    if (!is_number(field) && machine_peek(start, field.address)) {
      rpl_buffer_printf(message,
                        "no run of the program has this result: it leads back "
                        "to a start at which '%s' is not nil",
                        field.name);
      return true;
    }
  }
  return false;
}

/// Returns false if it has reported a failure. Any other fault is left in
/// `message`.
static bool run_again(const RunPlan *plan, const Machine *start, Cells fields,
                      RplBuffer *message) {
  RunPlan checked = {.program = plan->program,
                     .max_bytes = plan->max_bytes,
                     .max_steps = plan->max_steps,
                     .in_reverse = !plan->in_reverse};
  Machine again, given;
  Console console = {.captures = true};
  run_prepare(&checked, &again);
  run_prepare(plan, &given);
  again.console = &console;
  for (size_t i = 0; i < fields.count; i++)
    machine_poke(&again, fields.items[i].address,
                 machine_peek(start, fields.items[i].address));
  bool halts = run_to_end(&checked, &again, message) == STOP_HALTED;
  if (halts)
    find_other_field(&given, &again, fields, message);
  else
    rpl_report(RPL_NOTE, (RplPlace){0},
               "in the run from the start that this result leads back to");
  machine_free(&again);
  machine_free(&given);
  rpl_buffer_free(&console.captured);
  return halts;
}

bool confirm_backward_run(const RunPlan *plan, const Machine *finished,
                          RplBuffer *message) {
  const PalProgram *program = plan->program;
  bool retraces = plan->restore && finished->has_history;
  if (!program->has_checks || !program->opt_level || retraces ||
      plan->in_reverse == program->is_inverted)
    return true;
  Cells fields = values_results(program);
  bool is_reported = !find_object(finished, fields, message) &&
                     !run_again(plan, finished, fields, message);
  free(fields.items);
  if (message->length && !is_reported)
    rpl_report(RPL_RUNTIME_ERROR, (RplPlace){.file = program->name}, "%s",
               message->data);
  return message->length == 0;
}
