// Loans.c - Finds the cells whose values are out in a register.
//
// PISA has no load. To read a cell, rplc swaps it into a register, which leaves
// zero in memory until it is swapped back. We call that a loan:
//
//     EXCH $3 $4    ; `list` is lent to $3, and its cell is zero
//     BRA insert    ; a stop in here would print `list = nil`
//     EXCH $3 $4    ; the loan ends
//
// To show the true value, we undo the current line and the line of each call in
// progress, note the EXCHs that have not been answered, and run forwards again.

#include "Session.h"

#include <string.h>

enum { STEPS_BEFORE_LINE = 128 };

static bool has_loan(const Loans *loans, uint32_t address) {
  for (size_t i = 0; i < loans->count; i++)
    if (loans->items[i].address == address)
      return true;
  return false;
}

/// Undoes the call that a turned machine's frame `index` stands for, unless
/// that lies before the step `earliest`.
static bool undo_call(Machine *machine, size_t index, int64_t earliest) {
  uint32_t call = machine->frames.items[index].call;
  if (!pal_instruction(machine->program, call))
    return false;
  bool was_marked = machine->marks[call];
  machine_mark(machine, call, true);
  Stop stop = STOP_NONE;
  while (machine->frames.count > index && machine->steps > earliest &&
         (!stop || stop == STOP_MARK))
    stop = machine_run(machine, machine->steps - earliest);
  machine_mark(machine, call, was_marked);
  return machine->frames.count == index;
}

/// What undoing has shown so far.
typedef struct {
  Loans touched;
  bool is_reused[REGISTER_COUNT];
  int steps_before_line;
  uint32_t at_line_start[REGISTER_COUNT];
} History;

/// Called for each step undone before the line's start. A loan may be older
/// than the line: in `x += 1  y += x`, x is swapped out once for both. Its
/// value is then what the register held when the line began, unless the
/// register was zero in between, which means that it has been reused.
static void note_registers(History *history, const Machine *machine) {
  if (!history->steps_before_line++)
    memcpy(history->at_line_start, machine->reg, sizeof machine->reg);
  for (int i = 0; i < REGISTER_COUNT; i++)
    history->is_reused[i] |= !machine->reg[i];
}

/// A word is lent if the last EXCH there took its value and left zero, and the
/// register has not been swapped since. This EXCH is about to be undone.
static void note_exchange(History *history, const Machine *machine,
                          const PalWord *word, Loans *loans) {
  uint8_t reg = word->reg[0];
  Loan loan = {machine->reg[word->reg[1]], machine->reg[reg]};
  if (history->steps_before_line)
    loan.word = history->at_line_start[reg];
  if (loan.word && !machine_peek(machine, loan.address) &&
      !history->is_reused[reg] && !has_loan(&history->touched, loan.address))
    RPL_PUSH(loans, loan);
  RPL_PUSH(&history->touched, loan);
  history->is_reused[reg] = true;
}

static void undo_line(Session *session, uint32_t line, Loans *loans) {
  Machine *machine = &session->machine;
  size_t frame_count = machine->frames.count;
  History history = {0};
  for (int i = 0;
       i < MAX_STEPS_UNDONE && history.steps_before_line < STEPS_BEFORE_LINE;
       i++) {
    const PalWord *word = pal_instruction(session->program, machine->pc);
    bool is_own = machine->frames.count == frame_count;
    if (!word || machine->frames.count < frame_count ||
        (is_own && word->opcode == OP_SWAPBR))
      break;
    if (history.steps_before_line ||
        (is_own && (!session->has_line[machine->pc] ||
                    word->location->sites->line != line)))
      note_registers(&history, machine);
    if (is_own && word->opcode == OP_EXCH)
      note_exchange(&history, machine, word, loans);
    if (machine_step(machine))
      break;
  }
  free(history.touched.items);
}

/// Line 0, which no statement has, where the address has no source.
static uint32_t line_at(const Session *session, uint32_t address) {
  const PalWord *word = pal_instruction(session->program, address);
  return word && word->location ? word->location->sites->line : 0;
}

static Loans find_loans(Session *session, int64_t reach) {
  Machine *machine = &session->machine;
  Loans loans = {0};
  int64_t now = machine->steps, earliest = now > reach ? now - reach : 0;
  uint32_t line = line_at(session, machine->pc);
  machine_turn(machine);
  undo_line(session, line, &loans);
  for (size_t index = machine->frames.count; index-- > 0;) {
    if (index >= machine->frames.count)
      continue;
    line = line_at(session, machine->frames.items[index].call);
    if (!undo_call(machine, index, earliest))
      break;
    undo_line(session, line, &loans);
  }
  machine_turn(machine);
  position_return_to(session, now);
  return loans;
}

Loans loans_put_back(Session *session, int64_t reach) {
  Machine *machine = &session->machine;
  Loans loans = {0};
  if (!session->program->is_annotated || session->program->opt_level)
    return loans;
  Loans found = find_loans(session, reach);
  for (size_t i = 0; i < found.count; i++) {
    Loan loan = found.items[i];
    if (!machine_peek(machine, loan.address) &&
        machine_poke(machine, loan.address, loan.word))
      RPL_PUSH(&loans, (Loan){loan.address, 0});
  }
  free(found.items);
  return loans;
}

void loans_take_out(Session *session, Loans loans, Value *value) {
  if (value)
    value->is_lent = value->is_in_memory && has_loan(&loans, value->address);
  for (size_t i = 0; i < loans.count; i++)
    machine_poke(&session->machine, loans.items[i].address,
                 loans.items[i].word);
  free(loans.items);
}
