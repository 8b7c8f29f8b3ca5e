// SavedState.c - A machine's whole state, in a JSON file.
//
// Apart from "format" and "program", each member is a list of integers or a
// list of such lists. docs/pisa-sim.md describes them.

#include "SavedState.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define FORMAT "pisa-sim state 1"

enum { MAX_STATE_BYTES = 256 << 20, FINGERPRINT_SIZE = 17 };
enum { CONTROL_PC, CONTROL_BR, CONTROL_DIRECTION, CONTROL_STEPS, CONTROL_SIZE };
enum { FRAME_SIZE = 2, BLOCK_SIZE = 5 };

/// A hash of the words, which comments and labels do not change.
static void fingerprint(const PalProgram *program,
                        char text[static FINGERPRINT_SIZE]) {
  uint64_t hash = program->start;
  for (size_t i = 0; i < program->words.count; i++) {
    const PalWord *word = &program->words.items[i];
    uint32_t operation = (uint32_t)word->opcode << 24 | word->reg[0] << 16 |
                         word->reg[1] << 8 | word->reg[2];
    hash = (hash ^ ((uint64_t)operation << 32 | word->immediate)) *
           0x9E3779B97F4A7C15;
    hash ^= hash >> 32;
  }
  snprintf(text, FINGERPRINT_SIZE, "%016" PRIx64, hash);
}

static json_object *add_list(json_object *state, const char *key) {
  json_object *list = json_object_new_array();
  json_object_object_add(state, key, list);
  return list;
}

static void add_number(json_object *list, int64_t number) {
  json_object_array_add(list, json_object_new_int64(number));
}

static json_object *add_row(json_object *list, const int64_t *numbers,
                            size_t count) {
  json_object *row = json_object_new_array();
  for (size_t i = 0; i < count; i++)
    add_number(row, numbers[i]);
  json_object_array_add(list, row);
  return row;
}

/// Each row is an address and the words from there up to the next zero.
static void save_memory(json_object *rows, const Machine *machine) {
  for (uint64_t at = 0; machine_next_nonzero(machine, &at, UINT64_MAX);) {
    json_object *row = add_row(rows, (int64_t[]){(int64_t)at}, 1);
    for (; at <= UINT32_MAX && machine_peek(machine, at); at++)
      add_number(row, (int32_t)machine_peek(machine, at));
  }
}

static void save_lists(json_object *state, const Machine *machine,
                       const HeapTracker *heap) {
  json_object *list = add_list(state, "control");
  add_number(list, machine->pc);
  add_number(list, (int32_t)machine->br);
  add_number(list, machine->direction);
  add_number(list, machine->has_history ? machine->steps : -1);
  list = add_list(state, "registers");
  for (int i = 0; i < REGISTER_COUNT; i++)
    add_number(list, (int32_t)machine->reg[i]);
  save_memory(add_list(state, "memory"), machine);
  list = add_list(state, "frames");
  for (size_t i = 0; i < machine->frames.count; i++) {
    Frame frame = machine->frames.items[i];
    add_row(list, (int64_t[]){frame.call, frame.stack_pointer}, FRAME_SIZE);
  }
  list = add_list(state, "blocks");
  for (size_t i = 0; i < heap->blocks.count; i++) {
    Block block = heap->blocks.items[i];
    if (block.is_live)
      add_row(list,
              (int64_t[]){block.start, block.size, block.granted,
                          block.header_words, block.class_id},
              BLOCK_SIZE);
  }
}

bool state_save(const char *path, const Machine *machine,
                const HeapTracker *heap) {
  char hash[FINGERPRINT_SIZE];
  fingerprint(machine->program, hash);
  json_object *state = json_object_new_object();
  json_object_object_add(state, "format", json_object_new_string(FORMAT));
  json_object_object_add(state, "program", json_object_new_string(hash));
  save_lists(state, machine, heap);
  RplBuffer text = {0};
  rpl_buffer_puts(
      &text, json_object_to_json_string_ext(state, JSON_C_TO_STRING_PLAIN));
  rpl_buffer_putc(&text, '\n');
  bool ok = rpl_write_file(path, text.data, text.length);
  rpl_buffer_free(&text);
  json_object_put(state);
  return ok;
}

static json_object *member(const json_object *state, const char *key) {
  return json_object_object_get(state, key);
}

static size_t length(const json_object *list) {
  return json_object_array_length(list);
}

static int64_t number(const json_object *list, size_t index) {
  return json_object_get_int64(json_object_array_get_idx(list, index));
}

static bool has_text(const json_object *state, const char *key,
                     const char *text) {
  const char *found = json_object_get_string(member(state, key));
  return found && strcmp(found, text) == 0;
}

/// A `size` of 0 allows any length but 0.
static bool is_row(const json_object *row, size_t size) {
  if (!json_object_is_type(row, json_type_array) ||
      (size ? length(row) != size : !length(row)))
    return false;
  for (size_t i = 0; i < length(row); i++)
    if (!json_object_is_type(json_object_array_get_idx(row, i), json_type_int))
      return false;
  return true;
}

static bool is_table(const json_object *rows, size_t row_size) {
  if (!json_object_is_type(rows, json_type_array))
    return false;
  for (size_t i = 0; i < length(rows); i++)
    if (!is_row(json_object_array_get_idx(rows, i), row_size))
      return false;
  return true;
}

static bool restore_memory(const json_object *state, Machine *machine) {
  for (uint32_t address = 0; address < machine->program->words.count; address++)
    machine_poke(machine, address, 0);
  const json_object *rows = member(state, "memory");
  for (size_t i = 0; i < length(rows); i++) {
    const json_object *row = json_object_array_get_idx(rows, i);
    for (size_t j = 1; j < length(row); j++)
      if (!machine_poke(machine, (uint32_t)number(row, 0) + j - 1,
                        number(row, j)))
        return false;
  }
  return true;
}

/// Returns what is wrong with a state, or NULL.
static const char *find_flaw(const json_object *state,
                             const PalProgram *program, size_t max_bytes) {
  char hash[FINGERPRINT_SIZE];
  fingerprint(program, hash);
  if (!json_object_is_type(state, json_type_object) ||
      !has_text(state, "format", FORMAT))
    return "it is not a file that --save-state wrote";
  if (!has_text(state, "program", hash))
    return "it was saved from another program, or another build of this one";
  if (!is_row(member(state, "control"), CONTROL_SIZE) ||
      !is_row(member(state, "registers"), REGISTER_COUNT) ||
      !is_table(member(state, "memory"), 0) ||
      !is_table(member(state, "frames"), FRAME_SIZE) ||
      !is_table(member(state, "blocks"), BLOCK_SIZE) ||
      number(member(state, "control"), CONTROL_STEPS) > INT64_MAX / 2)
    return "one of its lists is missing or malformed";
  Machine trial;
  machine_init(&trial, program, max_bytes);
  bool fits = restore_memory(state, &trial);
  machine_free(&trial);
  return fits ? NULL
              : "its memory covers an instruction, or needs a higher "
                "--max-memory";
}

json_object *state_load(const char *path, const PalProgram *program,
                        size_t max_bytes) {
  RplBuffer text = {0};
  if (!rpl_read_text(path, MAX_STATE_BYTES, &text))
    return NULL;
  json_object *state = json_tokener_parse(text.data);
  rpl_buffer_free(&text);
  const char *flaw = find_flaw(state, program, max_bytes);
  if (!flaw)
    return state;
  rpl_error(rpl_input_name(path), "cannot load the state: %s", flaw);
  json_object_put(state);
  return NULL;
}

void state_restore(const void *state, Machine *machine) {
  const json_object *control = member(state, "control");
  machine->pc = number(control, CONTROL_PC);
  machine->br = number(control, CONTROL_BR);
  machine->direction = number(control, CONTROL_DIRECTION) < 0 ? -1 : 1;
  machine->has_history = number(control, CONTROL_STEPS) >= 0;
  machine->steps = machine->has_history ? number(control, CONTROL_STEPS) : 0;
  for (int i = 0; i < REGISTER_COUNT; i++)
    machine->reg[i] = number(member(state, "registers"), i);
  restore_memory(state, machine);
  const json_object *frames = member(state, "frames");
  for (size_t i = 0; i < length(frames); i++) {
    const json_object *row = json_object_array_get_idx(frames, i);
    RPL_PUSH(&machine->frames, (Frame){number(row, 0), number(row, 1)});
  }
}

void state_restore_heap(const json_object *state, const Machine *machine,
                        HeapTracker *heap) {
  const json_object *blocks = member(state, "blocks");
  for (size_t i = 0; i < length(blocks); i++) {
    const json_object *row = json_object_array_get_idx(blocks, i);
    Block block = {.start = number(row, 0),
                   .size = number(row, 1),
                   .granted = number(row, 2),
                   .header_words = number(row, 3),
                   .class_id = (int32_t)number(row, 4)};
    block.copies = machine_peek(machine, block.start);
    heap_adopt(heap, machine, block);
  }
  heap->granted_at_first = heap->totals.granted;
}
