// FastPath.c - Runs the instructions that need no attention.
//
// The program is decoded twice: as it stands, and mirrored with each opcode
// inverted. The loop then only ever moves up through the slots, and RBRA jumps
// to the mirror image:
//
//     edge  0 1 2 ... n-1  edge  n-1 ... 2 1 0  edge
//
// A slot has one handler for when BR is zero, and one for when a jump lands on
// it, so BR is never tested. Whatever is unusual has the handler LEAVE.

#include "FastPath.h"

// clang-format off
typedef enum {
  LEAVE,
#define X(name, ...) DO_##name,
  PISA_ALL_UPDATES(X)
#undef X
#define X(name, ...) SEND_##name, RECEIVE_##name, FORBID_##name,
  PISA_BRANCHES(X)
#undef X
  SEND_RBRA, RECEIVE_RBRA, DO_EXCH, DO_SWAPBR, ENTER_ROUTINE, EXIT_ROUTINE,
  LEAVE_IN_FLIGHT, LAND_ON_SWAPBR
} Handler;
// clang-format on

typedef struct Slot {
  uint8_t handler, landing;
  uint8_t reg[MAX_OPERANDS];
  int8_t direction;
  uint32_t immediate; ///< For a branch, the distance in slots
  uint32_t address;
} Slot;

static Slot *slot_at(const Machine *machine, uint32_t address, int direction) {
  size_t count = machine->program->words.count;
  return machine->slots +
         (direction > 0 ? 1 + address : 2 * count + 1 - address);
}

static void decode_branch(const PalProgram *program, const PalWord *word,
                          Slot *slot) {
  static const uint8_t handlers[][3] = {
#define X(name, ...) [OP_##name] = {SEND_##name, RECEIVE_##name, FORBID_##name},
      PISA_BRANCHES(X)
#undef X
          [OP_RBRA] = {SEND_RBRA, RECEIVE_RBRA, LEAVE}};
  slot->immediate = (word->immediate - slot->address) * slot->direction;
  bool may_send = slot->immediate && word->immediate < program->words.count &&
                  !only_receives(word, slot->direction) &&
                  !pal_trap_behind(program, word);
  slot->handler = handlers[word->opcode][may_send ? 0 : 2];
  slot->landing = handlers[word->opcode][1];
}

static void decode_swapbr(const Machine *machine, const PalWord *word,
                          Slot *slot) {
  if (machine->program->is_annotated) {
    if (machine->observers && is_in_allocator(word))
      return;
    slot->handler = EXIT_ROUTINE;
    slot->landing = ENTER_ROUTINE;
  } else if (!machine->is_debugged) {
    slot->handler = DO_SWAPBR;
    slot->landing = LAND_ON_SWAPBR;
  }
}

static void decode(Machine *machine, uint32_t address, int direction) {
  static const uint8_t handlers[OPCODE_COUNT] = {
#define X(name, ...) [OP_##name] = DO_##name,
      PISA_ALL_UPDATES(X)
#undef X
          [OP_EXCH] = DO_EXCH};
  const PalProgram *program = machine->program;
  const PalWord *word = &program->words.items[address];
  Opcode opcode = word->opcode;
  Slot *slot = slot_at(machine, address, direction);
  *slot = (Slot){LEAVE,
                 LEAVE_IN_FLIGHT,
                 {word->reg[0], word->reg[1], word->reg[2]},
                 (int8_t)direction,
                 word->immediate,
                 address};
  if (machine->marks[address])
    return;
  if (opcode_is_branch(opcode))
    decode_branch(program, word, slot);
  else if (opcode == OP_SWAPBR)
    decode_swapbr(machine, word, slot);
  else
    slot->handler =
        handlers[direction > 0 ? opcode : opcode_info[opcode].inverse];
  if (machine->checks_zeros && zeros_before(program, address, direction))
    slot->handler = LEAVE;
}

void fast_path_update(Machine *machine, uint32_t address) {
  if (machine->slots) {
    decode(machine, address, 1);
    decode(machine, address, -1);
  }
}

static void decode_program(Machine *machine) {
  uint32_t count = machine->program->words.count;
  machine->slots = rpl_alloc(2 * (size_t)count + 3, sizeof(Slot));
  for (uint32_t address = 0; address < count; address++)
    fast_path_update(machine, address);
  *slot_at(machine, count, 1) = (Slot){.direction = 1, .address = count};
  slot_at(machine, 0, -1)[1] = (Slot){.direction = -1, .address = -1U};
}

#define A (reg[slot->reg[0]])
#define B (reg[slot->reg[1]])
#define C (reg[slot->reg[2]])
#define I (slot->immediate)

/// Ends a step that leaves BR zero.
#define NEXT()                                                                 \
  do {                                                                         \
    slot++;                                                                    \
    if (--left == 0)                                                           \
      goto LEAVE;                                                              \
    goto *labels[slot->handler];                                               \
  } while (0)

/// Ends a step that leaves BR at `distance` slots.
#define JUMP(distance)                                                         \
  do {                                                                         \
    flight = (distance);                                                       \
    slot += (int32_t)flight;                                                   \
    if (--left == 0)                                                           \
      goto LEAVE_IN_FLIGHT;                                                    \
    goto *labels[slot->landing];                                               \
  } while (0)

#define MIRROR() (slot = slot_at(machine, slot->address, -slot->direction))
#define STAYS_IN_PROGRAM(distance)                                             \
  (slot->address + (distance) * slot->direction < machine->program->words.count)

// One function, so that the state stays in the host's registers. Labels as
// values, which GCC and Clang add to C, give each handler its own dispatch.
// clang-format off
void fast_path_run(Machine *machine, int64_t count) {
  static const void *const labels[] = {
      &&LEAVE,
#define X(name, ...) &&DO_##name,
      PISA_ALL_UPDATES(X)
#undef X
#define X(name, ...) &&SEND_##name, &&RECEIVE_##name, &&FORBID_##name,
      PISA_BRANCHES(X)
#undef X
      &&SEND_RBRA, &&RECEIVE_RBRA, &&DO_EXCH, &&DO_SWAPBR, &&ENTER_ROUTINE,
      &&EXIT_ROUTINE, &&LEAVE_IN_FLIGHT, &&LAND_ON_SWAPBR};

  if (machine->pc >= machine->program->words.count)
    return;
  if (!machine->slots)
    decode_program(machine);
  uint32_t *const reg = machine->reg;
  uint32_t *const *const pages = machine->memory.pages;
  const Slot *slot = slot_at(machine, machine->pc, machine->direction);
  uint32_t flight = machine->br * machine->direction; // BR, in slots
  int64_t left = count;
  goto *labels[flight ? slot->landing : slot->handler];

#define X(name, shape, inverse, value)                                         \
  DO_##name:                                                                   \
    A = (value);                                                               \
    NEXT();
  PISA_ALL_UPDATES(X)
#undef X

#define X(name, shape, inverse, taken)                                         \
  SEND_##name:                                                                 \
    if (taken)                                                                 \
      JUMP(I);                                                                 \
    NEXT();                                                                    \
  RECEIVE_##name:                                                              \
    if (!(taken) || flight + I)                                                \
      goto LEAVE_IN_FLIGHT;                                                    \
    NEXT();                                                                    \
  FORBID_##name:                                                               \
    if (taken)                                                                 \
      goto LEAVE;                                                              \
    NEXT();
  PISA_BRANCHES(X)
#undef X

SEND_RBRA:
  MIRROR();
  JUMP(I);

RECEIVE_RBRA:
  if (flight + I)
    goto LEAVE_IN_FLIGHT;
  MIRROR();
  NEXT();

DO_EXCH: {
  uint32_t address = B, *cell = pages[address >> PAGE_BITS];
  if (__builtin_expect(!cell, false))
    goto LEAVE;
  cell += address % PAGE_WORDS;
  uint32_t old = *cell, *target = &A;
  if (__builtin_expect(old == GUARD_WORD, false)) {
    const PalProgram *program = machine->program;
    if (address != machine->stack_peak ||
        address - program->stack_base >= program->stack_words ||
        address < program->words.count)
      goto LEAVE;
    machine->stack_peak++; // A growing stack is common enough to handle here.
    old = 0;
  }
  *cell = *target;
  *target = old;
  NEXT();
}

ENTER_ROUTINE:
  if (A || machine->frames.count == machine->frames.capacity)
    goto LEAVE_IN_FLIGHT;
  machine->frames.items[machine->frames.count++] =
      (Frame){slot->address - flight * slot->direction, reg[STACK_POINTER]};
  A = flight;
  NEXT();

EXIT_ROUTINE:
  flight = A;
  if (!flight || !STAYS_IN_PROGRAM(flight) || !machine->frames.count)
    goto LEAVE;
  machine->frames.count--;
  A = 0;
  JUMP(flight);

DO_SWAPBR:
  flight = 0;
LAND_ON_SWAPBR: {
  uint32_t distance = A;
  if (!STAYS_IN_PROGRAM(distance))
    goto LEAVE_IN_FLIGHT;
  A = flight;
  if (distance)
    JUMP(distance);
  NEXT();
}

LEAVE:
  flight = 0;
LEAVE_IN_FLIGHT:
  machine->pc = slot->address;
  machine->direction = slot->direction > 0 ? 1 : -1;
  machine->br = flight * slot->direction;
  machine->steps += (count - left) * machine->time;
}
// clang-format on
