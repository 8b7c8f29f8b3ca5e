// Value.c - Looks into objects and arrays, and prints them.

#include "Session.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>

enum { MAX_ELEMENTS_SHOWN = 100 };

Value value_in(const Session *session, Cell cell) {
  return (Value){cell.type, machine_peek(&session->machine, cell.address),
                 true,      cell.address,
                 NULL,      false};
}

uint32_t value_class(const Session *session, Value object) {
  const PalProgram *program = session->program;
  const Block *block = heap_block_of(&session->heap, object.word);
  if (block && block->class_id > 0)
    return block->class_id;
  if (object.word == MAIN_OBJECT)
    return program->main_class;
  uint32_t declared = pal_class_id(program, object.type);
  uint32_t header = machine_peek(&session->machine, object.word + HEADER_CLASS);
  bool has_header = declared && pal_class(program, declared)->header_words;
  return has_header && pal_class(program, header) ? header : declared;
}

bool value_length(const Session *session, Value array, uint32_t *length) {
  const Block *block = heap_block_of(&session->heap, array.word);
  if (type_kind(array.type) == TYPE_ARRAY && block) {
    *length = block->size - block->header_words;
    return true;
  }
  return (type_kind(array.type) == TYPE_VECTOR ||
          (session->program->has_checks && !session->program->opt_level)) &&
         values_length(&session->machine, array.type, array.word, length);
}

Value value_element(const Session *session, Value array, uint32_t index) {
  Cell cell = {.type = type_element(array.type),
               .address = values_element_address(&session->machine, array.type,
                                                 array.word, index)};
  return cell.address ? value_in(session, cell) : (Value){.type = cell.type};
}

static void print_fields(const Session *session, Value object) {
  Cells fields = values_fields(session->program, value_class(session, object),
                               object.word);
  for (size_t i = 0; i < fields.count; i++) {
    rpl_show(stdout, "%s%s = ", i ? ", " : "", fields.items[i].name);
    value_print(session, value_in(session, fields.items[i]), false);
  }
  free(fields.items);
}

static void print_elements(const Session *session, Value array) {
  uint32_t length;
  if (!value_length(session, array, &length)) {
    fputs("length unknown", stdout);
    return;
  }
  for (uint32_t i = 0; i < length && i < MAX_ELEMENTS_SHOWN; i++) {
    fputs(i ? ", " : "", stdout);
    value_print(session, value_element(session, array, i), false);
  }
  if (length > MAX_ELEMENTS_SHOWN)
    printf(", and %" PRIu32 " more", length - MAX_ELEMENTS_SHOWN);
}

void value_print(const Session *session, Value value, bool with_content) {
  TypeKind kind = type_kind(value.type);
  if (kind != TYPE_INT && !value.word) {
    fputs("nil", stdout);
    return;
  }
  const PalClass *class =
      kind == TYPE_OBJECT
          ? pal_class(session->program, value_class(session, value))
          : NULL;
  Span name = class ? type_named(class->name) : value.type;
  if (kind != TYPE_INT)
    rpl_show(stdout, "%.*s@", (int)name.length, name.text);
  printf("%" PRId32, (int32_t)value.word);
  if (kind != TYPE_INT && with_content) {
    fputs(" {", stdout);
    (kind == TYPE_OBJECT ? print_fields : print_elements)(session, value);
    putchar('}');
  }
}
