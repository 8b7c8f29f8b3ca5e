// Position.c - Decides where lines and methods begin.
//
// A line begins at an instruction if the one that ran before it belongs to
// another. The machine finds that one by running backwards, so the answer is
// the same however the debugger came here, and stepping back retraces stepping
// on.

#include "Session.h"

static bool is_same_line(const PalSite *a, const PalSite *b) {
  return a->file == b->file && a->line == b->line;
}

/// A routine's entry and exit carry the place of the method's heading, as its
/// SWAPBR does. Variables are not in order there, so it is no place to stop.
static void drop_entry_and_exit(const PalProgram *program, uint32_t swapbr,
                                bool *has_line) {
  const PalLocation *heading = program->words.items[swapbr].location;
  for (int way = -1; way <= 1; way += 2)
    for (uint32_t at = swapbr + (way > 0); at < program->words.count;
         at += way) {
      const PalWord *word = &program->words.items[at];
      if (!word->location || word->location->routine != heading->routine ||
          (at != swapbr && word->opcode == OP_SWAPBR))
        break;
      if (is_same_line(word->location->sites, heading->sites) &&
          word->location->sites->column == heading->sites->column &&
          word->location->depth == 1)
        has_line[at] = false;
    }
  has_line[swapbr] = false;
}

bool *position_find_lines(const PalProgram *program) {
  const PalWord *words = program->words.items;
  bool *has_line = rpl_alloc(program->words.count, sizeof *has_line);
  for (uint32_t at = 0; at < program->words.count; at++) {
    const PalLocation *location = words[at].location;
    has_line[at] =
        location && location->user_depth > 0 &&
        (location->routine->kind != ROUTINE_ENTRY || location->user_depth > 1);
  }
  for (uint32_t at = 0; at < program->words.count; at++)
    if (words[at].opcode == OP_SWAPBR && words[at].location)
      drop_entry_and_exit(program, at, has_line);
  return has_line;
}

static const PalLocation *current_line(const Session *session) {
  uint32_t pc = session->machine.pc;
  return pc < session->program->words.count && session->has_line[pc]
             ? session->program->words.items[pc].location
             : NULL;
}

void position_return_to(Session *session, int64_t step) {
  Machine *machine = &session->machine;
  for (Stop stop = STOP_NONE;
       machine->steps < step && (!stop || stop == STOP_MARK);)
    stop = machine_run(machine, step - machine->steps);
}

/// The last statement that ran, if it did so in the current call.
static const PalLocation *previous_line(Session *session) {
  Machine *machine = &session->machine;
  size_t frames = backtrace_method_frames(machine, machine->frames.count);
  int64_t now = machine->steps;
  machine_turn(machine);
  while (!current_line(session) && machine->frames.count >= frames &&
         now - machine->steps < MAX_STEPS_UNDONE &&
         machine_step(machine) == STOP_NONE)
    ;
  bool exists =
      backtrace_method_frames(machine, machine->frames.count) == frames &&
      !machine_is_halted(machine);
  const PalLocation *location = exists ? current_line(session) : NULL;
  machine_turn(machine);
  position_return_to(session, now);
  return location;
}

bool position_is_between_routines(const Machine *machine) {
  return machine->br &&
         (pal_holds(machine->program, machine->pc, OP_SWAPBR) ||
          pal_holds(machine->program, machine->pc - machine->br, OP_SWAPBR));
}

Beginning position_beginning(Session *session) {
  Beginning beginning = {current_line(session), NO_LEVEL, NO_LEVEL};
  const PalLocation *now = beginning.location;
  if (!now || position_is_between_routines(&session->machine))
    return beginning;
  const PalLocation *before = previous_line(session);
  uint32_t shared = 0, known = before ? before->user_depth : 0;
  while (shared < known && shared < now->user_depth &&
         is_same_line(&now->sites[shared], &before->sites[shared]))
    shared++;
  if (shared < now->user_depth) {
    beginning.line_level = shared;
    beginning.method_level = shared < known ? shared + 1 : shared;
  }
  return beginning;
}

Activation position_selected(const Session *session) {
  Backtrace backtrace =
      backtrace_take(&session->machine, NULL, session->selected + 1);
  size_t last = backtrace.count - 1;
  Activation activation =
      backtrace.items[session->selected < last ? session->selected : last];
  free(backtrace.items);
  return activation;
}
