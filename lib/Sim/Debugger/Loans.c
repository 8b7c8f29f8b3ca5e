// Loans.c - Finds the variables that a caller has lent to a call.
//
// To pass a receiver or a parameter on, rplc swaps its word into a register and
// leaves zero in the frame until the call returns. What the word held is found
// by going back to the call, undoing its line, and coming forward again.

#include "Session.h"

static bool has_loan(const Loans *loans, uint32_t address) {
  for (size_t i = 0; i < loans->count; i++)
    if (loans->items[i].address == address)
      return true;
  return false;
}

/// Undoes the call that a turned machine's frame `index` stands for.
static bool undo_call(Machine *machine, size_t index) {
  uint32_t call = machine->frames.items[index].call;
  if (!pal_instruction(machine->program, call))
    return false;
  bool was_marked = machine->marks[call];
  machine_mark(machine, call, true);
  Stop stop = STOP_NONE;
  while (machine->frames.count > index && (!stop || stop == STOP_MARK))
    stop = machine_run(machine, INT64_MAX);
  machine_mark(machine, call, was_marked);
  return machine->frames.count == index;
}

/// A word that is zero at the call, but was not earlier in its line, is lent.
static void undo_line(Session *session, Activation caller, Loans *loans) {
  Machine *machine = &session->machine;
  uint32_t end = machine->reg[STACK_POINTER];
  uint32_t begin =
      caller.frame_count
          ? machine->frames.items[caller.frame_count - 1].stack_pointer
          : session->program->stack_base;
  Loans empty = {0};
  for (uint32_t at = begin; at < end && at < machine->stack_peak; at++)
    if (!machine_peek(machine, at))
      RPL_PUSH(&empty, (Loan){at, 0});
  for (const PalWord *word;
       (word = pal_instruction(session->program, machine->pc)) &&
       machine->frames.count >= caller.frame_count;) {
    if (machine->frames.count == caller.frame_count &&
        session->has_line[machine->pc] &&
        word->location->sites->line != caller.site.line)
      break;
    uint32_t address = machine->reg[word->reg[1]];
    if (machine_step(machine))
      break;
    if (word->opcode == OP_EXCH && machine_peek(machine, address) &&
        has_loan(&empty, address) && !has_loan(loans, address))
      RPL_PUSH(loans, (Loan){address, machine_peek(machine, address)});
  }
  free(empty.items);
}

Loans loans_recall(Session *session) {
  Machine *machine = &session->machine;
  Activation caller = position_selected(session);
  Loans loans = {0};
  if (!session->program->variables.count ||
      caller.frame_count >= machine->frames.count)
    return loans;
  int64_t now = machine->steps;
  machine_turn(machine);
  if (undo_call(machine, caller.frame_count))
    undo_line(session, caller, &loans);
  machine_turn(machine);
  position_return_to(session, now);
  for (size_t i = 0; i < loans.count; i++) {
    Loan *loan = &loans.items[i];
    uint32_t held = machine_peek(machine, loan->address);
    machine_poke(machine, loan->address, loan->word);
    loan->word = held;
  }
  return loans;
}

void loans_renew(Session *session, Loans loans, Value *value) {
  if (value && has_loan(&loans, value->address))
    value->is_in_memory = false;
  for (size_t i = 0; i < loans.count; i++)
    machine_poke(&session->machine, loans.items[i].address,
                 loans.items[i].word);
  free(loans.items);
}
