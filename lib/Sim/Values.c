// Values.c - Objects, arrays and vectors, as they lie in memory.

#include "Values.h"

#include "Backtrace.h"
#include "rpl/Support/Utf8.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { VECTOR_PAGE_WORDS = 64, VECTOR_SEGMENTS = 29, FIRST_SEGMENT_WORDS = 8 };

static const char vector_prefix[] = "vector<", result_prefix[] = "l_r_";

Span type_named(const char *name) { return (Span){name, strlen(name)}; }

TypeKind type_kind(Span type) {
  if (type.length > strlen("[]") && type.text[type.length - 1] == ']')
    return TYPE_ARRAY;
  if (type.length > strlen(vector_prefix) &&
      strncmp(type.text, vector_prefix, strlen(vector_prefix)) == 0)
    return TYPE_VECTOR;
  bool is_int = type.length == strlen("int") &&
                strncmp(type.text, "int", type.length) == 0;
  return is_int ? TYPE_INT : TYPE_OBJECT;
}

Span type_element(Span type) {
  if (type_kind(type) == TYPE_ARRAY)
    return (Span){type.text, type.length - strlen("[]")};
  size_t prefix = strlen(vector_prefix);
  return (Span){type.text + prefix, type.length - prefix - strlen(">")};
}

Cells values_fields(const PalProgram *program, uint32_t class_id,
                    uint32_t object) {
  size_t count = 0;
  for (const PalClass *class = pal_class(program, class_id); class;
       class = pal_class(program, class->base))
    count += class->own_fields.count;
  Cells cells = {rpl_alloc(count, sizeof(Cell)), count, count};
  RplMap taken = {0};
  for (const PalClass *class = pal_class(program, class_id); class;
       class = pal_class(program, class->base))
    for (size_t i = class->own_fields.count; i--;) {
      const PalField *field = &class->own_fields.items[i];
      bool is_hidden = rpl_map_get(&taken, field->name);
      cells.items[--count] =
          (Cell){is_hidden ? field->qualified_name : field->name,
                 type_named(field->type), object + field->offset, false};
      if (class->base)
        rpl_map_put(&taken, field->name, &cells.items[count]);
    }
  rpl_map_free(&taken);
  return cells;
}

Cells values_results(const PalProgram *program) {
  if (program->is_annotated)
    return values_fields(program, program->main_class, MAIN_OBJECT);
  Cells cells = {0};
  for (size_t i = 0; i < program->labels.count; i++) {
    const PalLabel *label = program->labels.items[i];
    if (strncmp(label->name, result_prefix, strlen(result_prefix)) == 0 &&
        !pal_instruction(program, label->address))
      RPL_PUSH(&cells, (Cell){label->name + strlen(result_prefix),
                              type_named("int"), label->address, false});
  }
  return cells;
}

static void add_variables(Cells *cells, const Machine *machine,
                          uint32_t address, size_t frame_count) {
  const PalProgram *program = machine->program;
  uint32_t base = frame_count
                      ? machine->frames.items[frame_count - 1].stack_pointer
                      : program->stack_base;
  for (size_t i = 0; i < program->variables.count; i++) {
    const PalVariable *variable = &program->variables.items[i];
    if (address < variable->begin || address >= variable->end)
      continue;
    uint32_t word = base + variable->offset;
    RPL_PUSH(cells,
             (Cell){variable->name, type_named(variable->type),
                    variable->is_address ? machine_peek(machine, word) : word,
                    variable->is_address});
  }
}

Cells values_variables(const Machine *machine, uint32_t address,
                       size_t frame_count) {
  Cells cells = {0};
  for (size_t outer = backtrace_method_frames(machine, frame_count);
       outer < frame_count; outer++)
    add_variables(&cells, machine, machine->frames.items[outer].call, outer);
  add_variables(&cells, machine, address, frame_count);
  return cells;
}

/// A vector's table of pieces, each nil or an array. The pieces are pages of
/// one length, or in the files of rplc 1.0, segments that double in length.
typedef struct {
  uint32_t address, length;
  bool has_pages;
} VectorTable;

static VectorTable vector_table(const Machine *machine, Span type,
                                uint32_t vector) {
  const PalProgram *program = machine->program;
  const PalClass *class = pal_class(program, pal_class_id(program, type));
  VectorTable table = {.address = machine_peek(machine, vector),
                       .length = VECTOR_SEGMENTS};
  if (class && class->own_fields.count &&
      strcmp(class->own_fields.items[0].name, "pages") == 0) {
    table.has_pages = true;
    table.length = machine_peek(machine, vector + 1);
  }
  if (!table.address || table.length > INT32_MAX / VECTOR_PAGE_WORDS + 1)
    table.length = 0;
  return table;
}

/// The index of the first element of a piece.
static uint32_t piece_start(VectorTable table, uint32_t piece) {
  if (table.has_pages)
    return piece * VECTOR_PAGE_WORDS;
  return piece ? FIRST_SEGMENT_WORDS / 2U << piece : 0;
}

static uint32_t vector_length(const Machine *machine, VectorTable table) {
  for (uint32_t piece = table.length; piece--;) {
    uint64_t first = machine_peek(machine, table.address + piece), used = 0;
    uint64_t end =
        first + piece_start(table, piece + 1) - piece_start(table, piece);
    for (uint64_t at = first; first && machine_next_nonzero(machine, &at, end);)
      used = ++at - first;
    if (used)
      return piece_start(table, piece) + used;
  }
  return 0;
}

bool values_length(const Machine *machine, Span type, uint32_t reference,
                   uint32_t *length) {
  if (type_kind(type) == TYPE_VECTOR) {
    *length = vector_length(machine, vector_table(machine, type, reference));
    return true;
  }
  *length = machine_peek(machine, reference + HEADER_LENGTH);
  return (uint64_t)reference + *length <= machine->program->stack_base;
}

uint32_t values_element_address(const Machine *machine, Span type,
                                uint32_t reference, uint32_t index) {
  if (type_kind(type) == TYPE_ARRAY)
    return reference + index;
  VectorTable table = vector_table(machine, type, reference);
  uint32_t piece = table.has_pages ? index / VECTOR_PAGE_WORDS : 0;
  while (piece < table.length && index >= piece_start(table, piece + 1))
    piece++;
  uint32_t words =
      piece < table.length ? machine_peek(machine, table.address + piece) : 0;
  return words ? words + index - piece_start(table, piece) : 0;
}

uint32_t values_element(const Machine *machine, Span type, uint32_t reference,
                        uint32_t index) {
  uint32_t address = values_element_address(machine, type, reference, index);
  return address ? machine_peek(machine, address) : 0;
}

bool values_is_listed(const Machine *machine, Cell cell, uint32_t *length) {
  TypeKind kind = type_kind(cell.type);
  uint32_t reference = machine_peek(machine, cell.address);
  return (kind == TYPE_ARRAY || kind == TYPE_VECTOR) && reference &&
         type_kind(type_element(cell.type)) == TYPE_INT &&
         values_length(machine, cell.type, reference, length);
}

static void print_result(const Machine *machine, Cell cell) {
  uint32_t word = machine_peek(machine, cell.address), length;
  char *name = rpl_show_name(cell.name);
  if (type_kind(cell.type) == TYPE_INT)
    printf("%s = %" PRId32 "\n", name, (int32_t)word);
  else if (!values_is_listed(machine, cell, &length))
    printf("%s = %s\n", name, word ? "<ref>" : "nil");
  else
    for (uint32_t i = 0; i < length && !ferror(stdout); i++)
      printf("%s[%" PRIu32 "] = %" PRId32 "\n", name, i,
             (int32_t)values_element(machine, cell.type, word, i));
  free(name);
}

void values_print_results(const Machine *machine) {
  Cells results = values_results(machine->program);
  for (size_t i = 0; i < results.count; i++)
    print_result(machine, results.items[i]);
  free(results.items);
  for (int i = 0; i < REGISTER_COUNT; i++)
    if (machine->reg[i])
      printf("$%d = %" PRId32 "\n", i, (int32_t)machine->reg[i]);
  if (machine->br)
    printf("BR = %" PRId32 "\n", (int32_t)machine->br);
}
