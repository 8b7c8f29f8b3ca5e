// Loans.c - Finds the cells whose values are out in a register.
//
// To read a cell, or to pass a receiver on, rplc swaps it into a register and
// leaves zero behind for a while. In mid-line, and in a caller's frame, such a
// cell would show as zero. What it held is found by undoing the line so far and
// coming forward again.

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
  while (machine->frames.count > index && machine->steps > 0 &&
         (!stop || stop == STOP_MARK))
    stop = machine_run(machine, machine->steps);
  machine_mark(machine, call, was_marked);
  return machine->frames.count == index;
}

/// A word is lent if the last EXCH there took its value and left zero, and the
/// register has not been swapped since. Only words in [begin, end) count.
static void undo_line(Session *session, Activation scope, uint32_t begin,
                      uint32_t end, Loans *loans) {
  Machine *machine = &session->machine;
  Loans seen = {0};
  bool was_swapped[REGISTER_COUNT] = {false};
  for (int i = 0; i < MAX_STEPS_UNDONE; i++) {
    const PalWord *word = pal_instruction(session->program, machine->pc);
    bool is_own = machine->frames.count == scope.frame_count;
    if (!word || machine->frames.count < scope.frame_count ||
        (is_own && (!session->has_line[machine->pc] ||
                    word->location->sites->line != scope.site.line)))
      break;
    uint32_t address = machine->reg[word->reg[1]];
    bool was_zero = !machine_peek(machine, address);
    if (machine_step(machine))
      break;
    if (word->opcode != OP_EXCH || !is_own)
      continue;
    Loan loan = {address, machine_peek(machine, address)};
    if (was_zero && loan.word && address >= begin && address < end &&
        !was_swapped[word->reg[0]] && !has_loan(&seen, address))
      RPL_PUSH(loans, loan);
    RPL_PUSH(&seen, loan);
    was_swapped[word->reg[0]] = true;
  }
  free(seen.items);
}

Loans loans_recall(Session *session) {
  Machine *machine = &session->machine;
  const PalProgram *program = session->program;
  Loans loans = {0};
  if (!program->is_annotated || program->opt_level)
    return loans;
  Activation scope = position_selected(session);
  int64_t now = machine->steps;
  machine_turn(machine);
  if (scope.frame_count >= machine->frames.count)
    undo_line(session, scope, 0, UINT32_MAX, &loans);
  else if (undo_call(machine, scope.frame_count))
    undo_line(session, scope, program->stack_base, machine->reg[STACK_POINTER],
              &loans);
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
  if (value)
    value->is_lent = value->is_in_memory && has_loan(&loans, value->address);
  for (size_t i = 0; i < loans.count; i++)
    machine_poke(&session->machine, loans.items[i].address,
                 loans.items[i].word);
  free(loans.items);
}
