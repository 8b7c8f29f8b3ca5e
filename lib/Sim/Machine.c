// Machine.c - The meaning of each instruction, with every check.

#include "Machine.h"
#include "FastPath.h"

#define A (machine->reg[word->reg[0]])
#define B (machine->reg[word->reg[1]])
#define C (machine->reg[word->reg[2]])
#define I (word->immediate)

void machine_observe(Machine *machine, Observer *observer) {
  observer->next = machine->observers;
  machine->observers = observer;
}

static void advance(Machine *machine) {
  machine->pc += machine->br ? machine->br : (uint32_t)machine->direction;
}

void machine_turn(Machine *machine) {
  if (machine->steps > machine->furthest_step)
    machine->furthest_step = machine->steps;
  machine->time = -machine->time;
  machine->direction = -machine->direction;
  machine->br = -machine->br;
  advance(machine); // Back to the instruction that ran last
}

bool machine_is_halted(const Machine *machine) {
  if (machine->time > 0)
    return pal_holds(machine->program, machine->pc,
                     machine->direction > 0 ? OP_FINISH : OP_START);
  if (machine->has_history)
    return machine->steps == 0;
  // The run began with a START, so it is undone when that is.
  uint32_t last = machine->pc - (machine->br ? machine->br : -1U);
  return machine->direction < 0 && pal_holds(machine->program, last, OP_START);
}

const PalZero *machine_broken_zero(const Machine *machine) {
  const PalZero *zero =
      zeros_before(machine->program, machine->pc, machine->direction);
  while (zero && !machine->reg[zero->reg])
    zero = zero->next;
  return machine->br ? NULL : zero;
}

static bool is_taken(const Machine *machine, const PalWord *word) {
  switch (word->opcode) {
#define X(name, taken)                                                         \
  case OP_##name:                                                              \
    return taken;
    PISA_BRANCHES(X)
#undef X
  default:
    return word->opcode == OP_RBRA;
  }
}

/// In rplc's code a jump lands on a branch that is taken too, or on the SWAPBR
/// of a routine. That SWAPBR is the entry, where BR holds an offset and its
/// register is zero, and also the exit, where it is the other way round.
static Stop check_control(const Machine *machine, const PalWord *word) {
  bool taken = is_taken(machine, word);
  if (word->opcode == OP_SWAPBR)
    return !machine->br == !A ? STOP_STRAY_BRANCH : STOP_NONE;
  if (machine->br)
    return taken ? STOP_NONE : STOP_STRAY_BRANCH;
  if (taken && pal_trap_behind(machine->program, word))
    return STOP_TRAP;
  if (taken && only_receives(word, machine->direction))
    return STOP_STRAY_BRANCH;
  return STOP_NONE;
}

/// The frames, what EMIT erased and the output for --json grow as a program
/// runs, so --max-memory bounds them too.
static bool records_are_full(const Machine *machine) {
  size_t output = machine->console ? machine->console->captured.length : 0;
  return output + machine->frames.count * sizeof(Frame) +
             machine->emitted.count * sizeof(uint32_t) >
         machine->max_bytes;
}

static Stop check(Machine *machine, const PalWord *word) {
  Stop fault = STOP_NONE;
  if (machine->program->is_annotated)
    fault = check_control(machine, word);
  if (!fault && word->opcode == OP_EXCH)
    machine_cell(machine, B, &fault);
  if (!fault && machine->time > 0 && records_are_full(machine))
    fault = STOP_MEMORY_FULL;
  return fault;
}

static void notify_allocator_call(Machine *machine, const PalWord *word,
                                  bool entering) {
  if (is_in_allocator(word))
    for (Observer *it = machine->observers; it; it = it->next)
      if (it->allocator_call)
        it->allocator_call(it, machine, entering);
}

static bool is_innermost_call(const Machine *machine, uint32_t address) {
  return machine->frames.count &&
         machine->frames.items[machine->frames.count - 1].call == address;
}

/// Keeps the list of frames at a SWAPBR. Arriving by a jump is a call, and
/// arriving in sequence is a return. Undoing one looks like the other, so the
/// list stays right when time is reversed.
///
/// Other compilers also use a SWAPBR to make a call through a table. There, a
/// jump that lands on the SWAPBR of the innermost call is that call's return.
static void follow_call(Machine *machine, const PalWord *word) {
  uint32_t destination = machine->pc + A * machine->direction;
  bool is_foreign = !machine->program->is_annotated;
  if (machine->br && is_foreign && is_innermost_call(machine, machine->pc)) {
    machine->frames.count--;
  } else if (machine->br) {
    Frame frame = {machine->pc - machine->br, machine->reg[STACK_POINTER]};
    RPL_PUSH(&machine->frames, frame);
    notify_allocator_call(machine, word, true);
  } else if (is_foreign
                 ? is_innermost_call(machine, destination) &&
                       !pal_holds(machine->program, destination, OP_SWAPBR)
                 : machine->frames.count > 0) {
    notify_allocator_call(machine, word, false);
    machine->frames.count--;
  }
}

static void swap_branch_register(Machine *machine, const PalWord *word) {
  if (machine->program->is_annotated || machine->is_debugged)
    follow_call(machine, word);
  uint32_t offset = machine->br * machine->direction;
  machine->br = A * machine->direction;
  A = offset;
}

static void exchange(Machine *machine, const PalWord *word) {
  uint32_t *cell = sparse_find(&machine->memory, B), old = *cell;
  *cell = A;
  A = old;
}

static void emit(Machine *machine, const PalWord *word) {
  if (machine_prints(machine))
    console_emit(machine->console, A);
  if (machine->time > 0 && machine->is_debugged)
    RPL_PUSH(&machine->emitted, A);
  bool restores = machine->time < 0 && machine->emitted.count;
  A = restores ? machine->emitted.items[--machine->emitted.count] : 0;
}

static void execute(Machine *machine, const PalWord *word) {
  Opcode opcode = word->opcode;
  switch (machine->direction > 0 ? opcode : opcode_info[opcode].inverse) {
#define X(name, value)                                                         \
  case OP_##name:                                                              \
    A = (value);                                                               \
    break;
    PISA_ALL_UPDATES(X)
#undef X
  case OP_EXCH:
    exchange(machine, word);
    break;
  case OP_SWAPBR:
    swap_branch_register(machine, word);
    break;
  case OP_SHOW:
    if (machine_prints(machine))
      console_show(machine->console, A);
    break;
  case OP_EMIT:
    emit(machine, word);
    break;
  default:
    if (is_taken(machine, word))
      machine->br += I - machine->pc;
    if (opcode == OP_RBRA)
      machine->direction = -machine->direction;
  }
}

Stop machine_step(Machine *machine) {
  // First, since a variable may end just before FINISH.
  if (machine->checks_zeros &&
      (!machine->is_debugged || machine_is_at_new_step(machine)) &&
      machine_broken_zero(machine))
    return STOP_NOT_ZERO;
  if (machine_is_halted(machine))
    return STOP_HALTED;
  const PalWord *word = pal_instruction(machine->program, machine->pc);
  Stop fault = word ? check(machine, word) : STOP_NO_INSTRUCTION;
  if (fault)
    return fault;
  for (Observer *it = machine->observers; it; it = it->next)
    if (it->step)
      it->step(it, machine);
  execute(machine, word);
  advance(machine);
  machine->steps += machine->time;
  return STOP_NONE;
}

void machine_mark(Machine *machine, uint32_t address, bool marked) {
  if (address < machine->program->words.count &&
      machine->marks[address] != marked) {
    machine->marks[address] = marked;
    fast_path_update(machine, address);
  }
}

static bool is_at_mark(const Machine *machine) {
  return machine->pc < machine->program->words.count &&
         machine->marks[machine->pc];
}

static bool has_step_observer(const Machine *machine) {
  for (const Observer *it = machine->observers; it; it = it->next)
    if (it->step)
      return true;
  return false;
}

Stop machine_run(Machine *machine, int64_t count) {
  bool undoing = machine->time < 0,
       may_use_fast_path = !has_step_observer(machine);
  if (undoing && machine->has_history && count > machine->steps)
    count = machine->steps;
  int64_t first = machine->steps;
  for (int64_t done = 0; done < count && done < STEPS_PER_BURST;
       done = (machine->steps - first) * machine->time) {
    bool undoes_mark = undoing && is_at_mark(machine);
    Stop stop = machine_step(machine);
    if (stop || undoes_mark)
      return stop ? stop : STOP_MARK;
    if (may_use_fast_path && !(undoing && machine_is_halted(machine)))
      fast_path_run(machine, count - done - 1);
    if (!undoing && is_at_mark(machine))
      return STOP_MARK;
  }
  return machine_is_halted(machine) ? STOP_HALTED : STOP_NONE;
}
