// SavedState.c - A machine's whole state, in a JSON file.
//
// Apart from "format" and "program", each member is a list of integers or a
// list of such lists. docs/pisa-sim.md describes them.

#include "SavedState.h"
#include "JsonReader.h"
#include "rpl/Support/Json.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Text.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define FORMAT "pisa-sim state 1"

enum { FINGERPRINT_SIZE = 17, NO_HISTORY = -1 };

/// Words that lie side by side in memory.
typedef struct {
  uint32_t address;
  size_t length;
} MemoryRow;

struct SavedState {
  uint32_t pc, br;
  int direction;
  int64_t steps; ///< From the start, or NO_HISTORY
  uint32_t reg[REGISTER_COUNT];
  RPL_ARRAY(MemoryRow) rows;
  RPL_ARRAY(uint32_t) words; ///< Of all rows, end to end
  RPL_ARRAY(Frame) frames;
  RPL_ARRAY(Block) blocks;
};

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

//===- Saving -------------------------------------------------------------===//

static void write_list(RplJson *json, const int64_t *numbers, size_t count) {
  rpl_json_open(json, '[');
  for (size_t i = 0; i < count; i++)
    rpl_json_integer(json, numbers[i]);
  rpl_json_close(json, ']');
}

static void write_processor(RplJson *json, const Machine *machine) {
  int64_t control[] = {machine->pc, (int32_t)machine->br, machine->direction,
                       machine->has_history ? machine->steps : NO_HISTORY};
  rpl_json_key(json, "control");
  write_list(json, control, RPL_COUNT(control));
  int64_t registers[REGISTER_COUNT];
  for (int i = 0; i < REGISTER_COUNT; i++)
    registers[i] = (int32_t)machine->reg[i];
  rpl_json_key(json, "registers");
  write_list(json, registers, REGISTER_COUNT);
}

/// Each row is an address and the words from there up to the next zero.
static void write_memory(RplJson *json, const Machine *machine) {
  rpl_json_key(json, "memory");
  rpl_json_open(json, '[');
  for (uint64_t at = 0; machine_next_nonzero(machine, &at, UINT64_MAX);) {
    rpl_json_open(json, '[');
    rpl_json_integer(json, (int64_t)at);
    for (; at <= UINT32_MAX && machine_peek(machine, at); at++)
      rpl_json_integer(json, (int32_t)machine_peek(machine, at));
    rpl_json_close(json, ']');
  }
  rpl_json_close(json, ']');
}

static void write_frames(RplJson *json, const Machine *machine) {
  rpl_json_key(json, "frames");
  rpl_json_open(json, '[');
  for (size_t i = 0; i < machine->frames.count; i++) {
    Frame frame = machine->frames.items[i];
    int64_t row[] = {frame.call, frame.stack_pointer};
    write_list(json, row, RPL_COUNT(row));
  }
  rpl_json_close(json, ']');
}

static void write_blocks(RplJson *json, const HeapTracker *heap) {
  rpl_json_key(json, "blocks");
  rpl_json_open(json, '[');
  for (size_t i = 0; i < heap->blocks.count; i++) {
    Block block = heap->blocks.items[i];
    int64_t row[] = {block.start, block.size, block.granted, block.header_words,
                     block.class_id};
    if (block.is_live)
      write_list(json, row, RPL_COUNT(row));
  }
  rpl_json_close(json, ']');
}

bool state_save(const char *path, const Machine *machine,
                const HeapTracker *heap) {
  char hash[FINGERPRINT_SIZE];
  fingerprint(machine->program, hash);
  RplJson json = {.is_dense = true};
  rpl_json_open(&json, '{');
  rpl_json_key(&json, "format");
  rpl_json_string(&json, FORMAT);
  rpl_json_key(&json, "program");
  rpl_json_string(&json, hash);
  write_processor(&json, machine);
  write_memory(&json, machine);
  write_frames(&json, machine);
  write_blocks(&json, heap);
  rpl_json_close(&json, '}');
  bool ok = rpl_write_file(path, json.text.data, json.text.length);
  rpl_buffer_free(&json.text);
  return ok;
}

//===- Loading ------------------------------------------------------------===//

#define NOT_A_STATE "it is not a file that --save-state wrote"
#define TOO_LARGE "it needs a higher --max-memory"

typedef struct {
  JsonReader json;
  SavedState *state;
  const PalProgram *program;
  size_t max_bytes;
} StateReader;

/// Reads the next integer of a list whose length is fixed.
static int64_t read_item(JsonReader *json, int64_t least, int64_t most) {
  if (!json_more(json, ']'))
    json_refuse(json, "a list has too few numbers");
  return json_integer(json, least, most);
}

/// A word may be written with or without a sign.
static uint32_t read_word(JsonReader *json) {
  return (uint32_t)read_item(json, INT32_MIN, UINT32_MAX);
}

static void end_list(JsonReader *json) {
  if (json_more(json, ']'))
    json_refuse(json, "a list has too many numbers");
}

/// No run within --max-memory has more words, calls or blocks than this.
static void check_count(StateReader *reader, size_t count) {
  if (count > reader->max_bytes / sizeof(uint32_t) + PAL_MAX_WORDS)
    json_refuse(&reader->json, TOO_LARGE);
}

static void read_format(StateReader *reader) {
  if (strcmp(json_string(&reader->json), FORMAT) != 0)
    json_refuse(&reader->json, NOT_A_STATE);
}

static void read_program(StateReader *reader) {
  char hash[FINGERPRINT_SIZE];
  fingerprint(reader->program, hash);
  if (strcmp(json_string(&reader->json), hash) != 0)
    json_refuse(&reader->json, "it was saved from another program, or another "
                               "build of this one");
}

static void read_control(StateReader *reader) {
  JsonReader *json = &reader->json;
  SavedState *state = reader->state;
  json_take(json, '[');
  state->pc = read_word(json);
  state->br = read_word(json);
  state->direction = (int)read_item(json, -1, 1);
  if (!state->direction)
    json_refuse(json, "the direction is 1 or -1, not 0");
  state->steps = read_item(json, NO_HISTORY, INT64_MAX / 2);
  end_list(json);
}

static void read_registers(StateReader *reader) {
  json_take(&reader->json, '[');
  for (int i = 0; i < REGISTER_COUNT; i++)
    reader->state->reg[i] = read_word(&reader->json);
  end_list(&reader->json);
}

static void read_memory(StateReader *reader) {
  JsonReader *json = &reader->json;
  SavedState *state = reader->state;
  for (json_take(json, '['); json_more(json, ']');) {
    json_take(json, '[');
    MemoryRow row = {.address = read_word(json)};
    for (; json_more(json, ']'); row.length++) {
      if ((uint64_t)row.address + row.length > UINT32_MAX)
        json_refuse(json, "a row runs past the last address");
      RPL_PUSH(&state->words, json_integer(json, INT32_MIN, UINT32_MAX));
      check_count(reader, state->words.count);
    }
    if (row.length)
      RPL_PUSH(&state->rows, row);
  }
}

static void read_frames(StateReader *reader) {
  JsonReader *json = &reader->json;
  for (json_take(json, '['); json_more(json, ']');) {
    json_take(json, '[');
    Frame frame = {.call = read_word(json)};
    frame.stack_pointer = read_word(json);
    end_list(json);
    RPL_PUSH(&reader->state->frames, frame);
    check_count(reader, reader->state->frames.count);
  }
}

static void read_blocks(StateReader *reader) {
  JsonReader *json = &reader->json;
  for (json_take(json, '['); json_more(json, ']');) {
    json_take(json, '[');
    Block block = {.start = read_word(json)};
    block.size = read_word(json);
    block.granted = read_word(json);
    block.header_words = read_item(json, 0, MAX_HEADER_WORDS);
    block.class_id = (int32_t)read_item(json, CLASS_REFERENCE_ARRAY, INT32_MAX);
    end_list(json);
    RPL_PUSH(&reader->state->blocks, block);
    check_count(reader, reader->state->blocks.count);
  }
}

static const struct {
  const char *key;
  void (*read)(StateReader *);
} members[] = {{"format", read_format},   {"program", read_program},
               {"control", read_control}, {"registers", read_registers},
               {"memory", read_memory},   {"frames", read_frames},
               {"blocks", read_blocks}};

/// Members may come in any order, and others are skipped, so that a script may
/// edit a state. Returns whether the file has any member of a state at all.
static bool read_members(StateReader *reader) {
  JsonReader *json = &reader->json;
  bool is_read[RPL_COUNT(members)] = {false}, has_any = false;
  for (json_take(json, '{'); json_more(json, '}');) {
    const char *key = json_string(json);
    size_t i = 0;
    while (i < RPL_COUNT(members) && strcmp(members[i].key, key) != 0)
      i++;
    json_take(json, ':');
    if (i == RPL_COUNT(members)) {
      json_skip_value(json);
      continue;
    }
    if (is_read[i])
      json_refuse(json, "it has \"%s\" twice", members[i].key);
    members[i].read(reader);
    is_read[i] = has_any = true;
  }
  for (size_t i = 0; i < RPL_COUNT(members); i++)
    if (!is_read[i])
      json_refuse(json, "it lacks \"%s\"", members[i].key);
  json_finish(json);
  return has_any;
}

/// Returns why a word cannot be stored, or STOP_NONE.
static Stop restore_memory(const SavedState *state, Machine *machine) {
  for (uint32_t address = 0; address < machine->program->words.count; address++)
    machine_poke(machine, address, 0);
  const uint32_t *word = state->words.items;
  for (size_t i = 0; i < state->rows.count; i++) {
    MemoryRow row = state->rows.items[i];
    for (size_t j = 0; j < row.length; j++) {
      Stop fault;
      uint32_t *cell = machine_cell(machine, row.address + j, &fault);
      if (!cell)
        return fault;
      *cell = *word++;
    }
  }
  return STOP_NONE;
}

/// Returns why a machine cannot take the state's memory, or NULL.
static const char *try_memory(const StateReader *reader) {
  Machine trial;
  machine_init(&trial, reader->program, reader->max_bytes);
  Stop fault = restore_memory(reader->state, &trial);
  machine_free(&trial);
  return !fault                      ? NULL
         : fault == STOP_MEMORY_FULL ? TOO_LARGE
         : fault == STOP_STACK_FULL  ? "it has a word beyond the stack's end"
                                     : "its memory covers an instruction";
}

/// Returns what is wrong, or NULL. `place` gets its line, if it has one.
static const char *read_state(StateReader *reader, FILE *file,
                              RplPlace *place) {
  json_start(&reader->json, file);
  bool is_state = read_members(reader);
  if (ferror(file))
    return strerror(errno);
  if (!is_state)
    return NOT_A_STATE;
  if (!reader->json.problem.length)
    return try_memory(reader);
  place->line = reader->json.line;
  place->column = reader->json.column;
  return reader->json.problem.data;
}

SavedState *state_load(const char *path, const PalProgram *program,
                       size_t max_bytes) {
  StateReader reader = {.state = rpl_alloc(1, sizeof(SavedState)),
                        .program = program,
                        .max_bytes = max_bytes};
  RplPlace place = {.file = rpl_input_name(path)};
  FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
  const char *flaw = file ? read_state(&reader, file, &place) : strerror(errno);
  if (flaw) {
    rpl_report(RPL_ERROR, place, "cannot load the state: %s", flaw);
    state_free(reader.state);
    reader.state = NULL;
  }
  if (file && file != stdin)
    fclose(file);
  rpl_buffer_free(&reader.json.problem);
  return reader.state;
}

void state_free(SavedState *state) {
  if (!state)
    return;
  free(state->rows.items);
  free(state->words.items);
  free(state->frames.items);
  free(state->blocks.items);
  free(state);
}

void state_restore(const SavedState *state, Machine *machine) {
  machine->pc = state->pc;
  machine->br = state->br;
  machine->direction = state->direction;
  machine->has_history = state->steps != NO_HISTORY;
  machine->steps = machine->has_history ? state->steps : 0;
  memcpy(machine->reg, state->reg, sizeof state->reg);
  restore_memory(state, machine);
  for (size_t i = 0; i < state->frames.count; i++)
    RPL_PUSH(&machine->frames, state->frames.items[i]);
}

void state_restore_heap(const SavedState *state, const Machine *machine,
                        HeapTracker *heap) {
  for (size_t i = 0; i < state->blocks.count; i++) {
    Block block = state->blocks.items[i];
    block.copies = machine_peek(machine, block.start);
    heap_adopt(heap, machine, block);
  }
  heap->granted_at_first = heap->totals.granted;
}
