// FastPath.c - The fast interpreter, for the common instructions.
//
// machine_step tests the direction, BR and every possible fault at each step.
// Here those questions are answered once, when a word is decoded into a "slot".
// Whatever is rare, faulty or marked gets the handler LEAVE, which returns so
// that machine_step can deal with it.
//
// The direction is never tested, because the program is decoded twice: as it
// stands, and mirrored with each opcode inverted. The loop only ever moves up
// through the slots, and RBRA jumps to the mirror image. An edge is a LEAVE:
//
//     edge  0 1 2 ... n-1  edge  n-1 ... 2 1 0  edge
//
// BR is never tested, because a slot has two handlers: `handler` for when
// control comes in sequence, and `landing` for when a jump lands on it. A
// branch's `handler` is SEND, or FORBID where taking it would be a fault, and
// its `landing` is RECEIVE.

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
  LEAVE_WITH_BR, LAND_ON_SWAPBR
} Handler;
// clang-format on

typedef struct Slot {
  const void *handler, *landing; ///< Labels in interpret()
  uint8_t reg[MAX_OPERANDS];
  int32_t direction;
  uint32_t immediate; ///< For a branch, the distance in slots
  uint32_t address;
} Slot;

static const void *const *interpret(Machine *machine, int64_t count);

static const void *label_of(Handler handler) {
  return interpret(NULL, 0)[handler];
}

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
  slot->handler = label_of(handlers[word->opcode][may_send ? 0 : 2]);
  slot->landing = label_of(handlers[word->opcode][1]);
}

static void decode_swapbr(const Machine *machine, const PalWord *word,
                          Slot *slot) {
  if (machine->program->is_annotated) {
    if (machine->observers && is_in_allocator(word))
      return;
    slot->handler = label_of(EXIT_ROUTINE);
    slot->landing = label_of(ENTER_ROUTINE);
  } else if (!machine->is_debugged) {
    slot->handler = label_of(DO_SWAPBR);
    slot->landing = label_of(LAND_ON_SWAPBR);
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
  *slot = (Slot){label_of(LEAVE),
                 label_of(LEAVE_WITH_BR),
                 {word->reg[0], word->reg[1], word->reg[2]},
                 direction,
                 word->immediate,
                 address};
  if (machine->marks[address])
    return;
  if (opcode_is_branch(opcode))
    decode_branch(program, word, slot);
  else if (opcode == OP_SWAPBR)
    decode_swapbr(machine, word, slot);
  else
    slot->handler = label_of(
        handlers[direction > 0 ? opcode : opcode_info[opcode].inverse]);
  if (machine->checks_zeros && zeros_before(program, address, direction))
    slot->handler = label_of(LEAVE);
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
  *slot_at(machine, count, 1) =
      (Slot){label_of(LEAVE), .direction = 1, .address = count};
  slot_at(machine, 0, -1)[1] =
      (Slot){label_of(LEAVE), .direction = -1, .address = -1U};
}

#define A (reg[slot->reg[0]])
#define B (reg[slot->reg[1]])
#define C (reg[slot->reg[2]])
#define I (slot->immediate)

#define SLOT_BYTES ((intptr_t)sizeof(Slot))

/// Ends a step that leaves BR zero.
#define NEXT()                                                                 \
  do {                                                                         \
    slot++;                                                                    \
    goto * slot->handler;                                                      \
  } while (0)

/// Moves without a step. Steps are not counted one by one: `deadline` is the
/// slot at which they would run out if control went straight on.
#define MOVE(bytes)                                                            \
  do {                                                                         \
    intptr_t moved = (bytes);                                                  \
    slot = (const Slot *)((const char *)slot + moved);                         \
    deadline += moved;                                                         \
  } while (0)

/// Ends a step that leaves BR at `slots`.
#define JUMP(slots)                                                            \
  do {                                                                         \
    br = (slots);                                                              \
    MOVE((int32_t)br *SLOT_BYTES);                                             \
    deadline -= SLOT_BYTES;                                                    \
    if (__builtin_expect((intptr_t)slot >= deadline, false))                   \
      goto LEAVE_WITH_BR;                                                      \
    goto * slot->landing;                                                      \
  } while (0)

#define MIRROR()                                                               \
  MOVE((slot_at(machine, slot->address, -slot->direction) - slot) * SLOT_BYTES)
#define STAYS_IN_PROGRAM(distance)                                             \
  (slot->address + (distance) * slot->direction < machine->program->words.count)

// One function, so that the state stays in the host's registers. Labels as
// values, which GCC and Clang add to C, make dispatch one jump. They are local
// to the function, so it returns them for decoding; `machine` may then be NULL.
// clang-format off
static const void *const *interpret(Machine *machine, int64_t count) {
  static const void *const labels[] = {
      &&LEAVE,
#define X(name, ...) &&DO_##name,
      PISA_ALL_UPDATES(X)
#undef X
#define X(name, ...) &&SEND_##name, &&RECEIVE_##name, &&FORBID_##name,
      PISA_BRANCHES(X)
#undef X
      &&SEND_RBRA, &&RECEIVE_RBRA, &&DO_EXCH, &&DO_SWAPBR, &&ENTER_ROUTINE,
      &&EXIT_ROUTINE, &&LEAVE_WITH_BR, &&LAND_ON_SWAPBR};

  if (!machine)
    return labels;
  uint32_t *const reg = machine->reg;
  uint32_t *const *const pages = machine->memory.pages;
  const Slot *slot = slot_at(machine, machine->pc, machine->direction);
  uint32_t br = machine->br * machine->direction; // BR, in slots
  intptr_t deadline = (intptr_t)slot + count * SLOT_BYTES;
  goto *(br ? slot->landing : slot->handler);

#define X(name, value)                                         \
  DO_##name:                                                                   \
    A = (value);                                                               \
    NEXT();
  PISA_ALL_UPDATES(X)
#undef X

#define X(name, taken)                                         \
  SEND_##name:                                                                 \
    if (taken)                                                                 \
      JUMP(I);                                                                 \
    NEXT();                                                                    \
  RECEIVE_##name:                                                              \
    if (!(taken) || br + I)                                                \
      goto LEAVE_WITH_BR;                                                    \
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
  if (br + I)
    goto LEAVE_WITH_BR;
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
    goto LEAVE_WITH_BR;
  machine->frames.items[machine->frames.count++] =
      (Frame){slot->address - br * slot->direction, reg[STACK_POINTER]};
  A = br;
  NEXT();

EXIT_ROUTINE:
  br = A;
  if (!br || !STAYS_IN_PROGRAM(br) || !machine->frames.count)
    goto LEAVE;
  machine->frames.count--;
  A = 0;
  JUMP(br);

DO_SWAPBR:
  br = 0;
LAND_ON_SWAPBR: {
  uint32_t distance = A;
  if (!STAYS_IN_PROGRAM(distance))
    goto LEAVE_WITH_BR;
  A = br;
  if (distance)
    JUMP(distance);
  NEXT();
}

LEAVE:
  br = 0;
LEAVE_WITH_BR:
  machine->pc = slot->address;
  machine->direction = slot->direction;
  machine->br = br * slot->direction;
  int64_t left = (deadline - (intptr_t)slot) / SLOT_BYTES;
  machine->steps += (count - left) * machine->time;
  return labels;
}
// clang-format on

void fast_path_run(Machine *machine, int64_t count) {
  // Only a jump compares the steps with the limit. Between two jumps at most
  // the whole program runs, so that many steps are held back.
  int64_t words = (int64_t)machine->program->words.count;
  count -= words + 1;
  if (count <= 0 || machine->pc >= words)
    return;
  if (!machine->slots)
    decode_program(machine);
  interpret(machine, count < STEPS_PER_BURST ? count : STEPS_PER_BURST);
}
