// MachineMemory.c - A machine's life, and the rules for touching its memory.

#include "Machine.h"

#define STACK_GUARD_END (UINT32_C(1) << 31)

static bool is_above_stack_peak(const Machine *machine, uint32_t address) {
  return address >= machine->stack_peak && address < STACK_GUARD_END;
}

enum { WORD_BITS = 32 };

bool machine_has_reached(const Machine *machine, uint32_t address) {
  const uint32_t *bits =
      machine->reached.pages
          ? sparse_find(&machine->reached, address / WORD_BITS)
          : NULL;
  return bits && *bits >> address % WORD_BITS & 1;
}

static bool is_unreached(const Machine *machine, uint32_t address) {
  return machine->reached.pages &&
         pal_is_heap_word(machine->program, address) &&
         !machine_has_reached(machine, address);
}

static void reach(Machine *machine, uint32_t address) {
  *sparse_cell(&machine->reached, address / WORD_BITS) |=
      UINT32_C(1) << address % WORD_BITS;
}

static void guard_heap_words(Machine *machine, uint32_t base) {
  uint32_t *page = sparse_find(&machine->memory, base);
  for (uint32_t i = 0; i < PAGE_WORDS; i++) {
    if (!pal_is_heap_word(machine->program, base + i))
      continue;
    if (page[i])
      reach(machine, base + i);
    else
      page[i] = GUARD_WORD;
  }
}

void machine_record_heap_words(Machine *machine) {
  sparse_init(&machine->reached);
  for (size_t page = 0; page < machine->memory.bases.count; page++)
    guard_heap_words(machine, machine->memory.bases.items[page]);
}

static uint32_t *add_page(Machine *machine, uint32_t address) {
  uint32_t base = address - address % PAGE_WORDS;
  uint32_t *page = sparse_cell(&machine->memory, base);
  if (is_above_stack_peak(machine, base + PAGE_WORDS - 1))
    for (uint32_t i = 0; i < PAGE_WORDS; i++)
      page[i] = base + i >= machine->stack_peak ? GUARD_WORD : 0;
  if (machine->reached.pages)
    guard_heap_words(machine, base);
  return page + address % PAGE_WORDS;
}

void machine_init(Machine *machine, const PalProgram *program,
                  size_t max_bytes) {
  *machine = (Machine){.pc = program->start,
                       .direction = 1,
                       .time = 1,
                       .stack_peak = program->stack_base ? program->stack_base
                                                         : STACK_GUARD_END,
                       .program = program,
                       .max_bytes = max_bytes,
                       .has_history = true,
                       .marks = rpl_alloc(program->words.count, sizeof(bool))};
  sparse_init(&machine->memory);
  for (uint32_t address = 0; address < program->words.count; address++) {
    const PalWord *word = &program->words.items[address];
    uint32_t *cell = sparse_find(&machine->memory, address);
    *(cell ? cell : add_page(machine, address)) =
        word->opcode == OP_DATA ? word->immediate : GUARD_WORD;
  }
}

void machine_free(Machine *machine) {
  sparse_free(&machine->memory);
  sparse_free(&machine->reached);
  free(machine->frames.items);
  free(machine->emitted.items);
  free(machine->marks);
  free(machine->slots);
  *machine = (Machine){0};
}

/// Lifts the guard from the stack's words up to and including `address`.
static void raise_stack_peak(Machine *machine, uint32_t address) {
  uint32_t at = machine->stack_peak;
  while (at <= address) {
    uint32_t *cell = sparse_find(&machine->memory, at);
    if (cell)
      *cell = 0;
    at = cell ? at + 1 : (at | (PAGE_WORDS - 1)) + 1;
  }
  machine->stack_peak = address + 1;
}

static uint32_t *refuse(Stop *fault, Stop cause) {
  *fault = cause;
  return NULL;
}

uint32_t *machine_cell(Machine *machine, uint32_t address, Stop *fault) {
  const PalProgram *program = machine->program;
  if (pal_instruction(program, address))
    return refuse(fault, STOP_CODE_TOUCHED);
  if (is_above_stack_peak(machine, address)) {
    if (address - program->stack_base >= program->stack_words)
      return refuse(fault, STOP_STACK_FULL);
    raise_stack_peak(machine, address);
  }
  uint32_t *cell = sparse_find(&machine->memory, address);
  if (!cell) {
    if ((machine->memory.bases.count + 1) * PAGE_WORDS * sizeof *cell >
        machine->max_bytes)
      return refuse(fault, STOP_MEMORY_FULL);
    cell = add_page(machine, address);
  }
  if (*cell == GUARD_WORD && is_unreached(machine, address)) {
    reach(machine, address);
    *cell = 0;
  }
  return cell;
}

uint32_t machine_peek(const Machine *machine, uint32_t address) {
  const uint32_t *cell = sparse_find(&machine->memory, address);
  if (!cell ||
      (*cell == GUARD_WORD && (pal_instruction(machine->program, address) ||
                               is_above_stack_peak(machine, address) ||
                               is_unreached(machine, address))))
    return 0;
  return *cell;
}

bool machine_poke(Machine *machine, uint32_t address, uint32_t value) {
  Stop fault;
  uint32_t *cell = machine_cell(machine, address, &fault);
  if (cell)
    *cell = value;
  return cell;
}

bool machine_next_nonzero(const Machine *machine, uint64_t *address,
                          uint64_t end) {
  for (end = end < 1ULL << 32 ? end : 1ULL << 32; *address < end; ++*address) {
    if (!sparse_find(&machine->memory, *address))
      *address |= PAGE_WORDS - 1;
    else if (machine_peek(machine, *address))
      return true;
  }
  return false;
}
