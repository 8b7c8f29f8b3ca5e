// Results.c - Prints the program's output and fields, as text or as JSON.

#include "Results.h"
#include "Heap.h"
#include "Statistics.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { PAGE_LENGTH = 64, VECTOR_SEGMENTS = 29, FIRST_SEGMENT_LENGTH = 8 };

ResultOptions results;

static RplBuffer captured;
static bool line_is_open;

void rplrt_print(const char *text) {
  if (results.json) {
    rpl_buffer_puts(&captured, text);
  } else if (*text) {
    if (fputs(text, stdout) == EOF && !rpl_flush_stdout())
      exit(RPL_EXIT_REFUSED);
    line_is_open = text[strlen(text) - 1] != '\n';
  }
}

void rplrt_show(int32_t value) {
  char text[sizeof "<int> -2147483648"];
  snprintf(text, sizeof text, "<int> %" PRId32, value);
  rplrt_print(text);
}

void results_end_line(void) {
  if (line_is_open)
    putchar('\n');
  line_is_open = false;
}

static uint32_t piece_count(const Word *vector) {
  return vector->ref ? cell_count(block_of(vector->ref)) : 0;
}

/// The index at which a piece of a vector starts; see docs/pal-format.md. IR
/// from rplc 1.0 has segments, whose number no table of pages can have.
static uint32_t piece_start(const Word *vector, uint32_t piece) {
  if (piece_count(vector) != VECTOR_SEGMENTS)
    return piece * PAGE_LENGTH;
  return piece ? FIRST_SEGMENT_LENGTH / 2U << piece : 0;
}

static int32_t vector_element(const Word *vector, uint32_t index) {
  uint32_t piece =
      piece_count(vector) == VECTOR_SEGMENTS ? 0 : index / PAGE_LENGTH;
  while (index >= piece_start(vector, piece + 1))
    ++piece;
  const int32_t *elements = ((const Word *)vector->ref)[piece].ref;
  return elements ? elements[index - piece_start(vector, piece)] : 0;
}

/// Up to the last element that is not zero.
static uint32_t vector_length(const Word *vector) {
  for (uint32_t piece = piece_count(vector); piece--;) {
    int32_t *elements = ((const Word *)vector->ref)[piece].ref;
    uint32_t length = elements ? cell_count(block_of(elements)) : 0;
    while (length && !elements[length - 1])
      --length;
    if (length)
      return piece_start(vector, piece) + length;
  }
  return 0;
}

static bool is_listed(const Field *field, Word value) {
  return field->kind >= FIELD_INT_ARRAY && value.ref;
}

static uint32_t list_length(const Field *field, Ref list) {
  return field->kind == FIELD_INT_ARRAY ? cell_count(block_of(list))
                                        : vector_length(list);
}

static int32_t list_element(const Field *field, Ref list, uint32_t index) {
  return field->kind == FIELD_INT_ARRAY ? ((const int32_t *)list)[index]
                                        : vector_element(list, index);
}

static void print_field(const Field *field, Word value) {
  if (field->kind == FIELD_INT)
    printf("%s = %" PRId32 "\n", field->name, value.integer);
  else if (!is_listed(field, value))
    printf("%s = %s\n", field->name, value.ref ? "<ref>" : "nil");
  else
    for (uint32_t i = 0, end = list_length(field, value.ref); i < end; ++i)
      printf("%s[%" PRIu32 "] = %" PRId32 "\n", field->name, i,
             list_element(field, value.ref, i));
}

static void write_field(RplJson *json, const Field *field, Word value) {
  rpl_json_key(json, field->name);
  if (field->kind == FIELD_INT) {
    rpl_json_integer(json, value.integer);
  } else if (is_listed(field, value)) {
    rpl_json_open(json, '[');
    for (uint32_t i = 0, end = list_length(field, value.ref); i < end; ++i)
      rpl_json_integer(json, list_element(field, value.ref, i));
    rpl_json_close(json, ']');
  } else if (value.ref) {
    rpl_json_string(json, "<ref>");
  } else {
    rpl_json_null(json);
  }
}

/// Prints the main object's fields: into `json`, or as text if that is NULL.
static void print_fields(RplJson *json) {
  const Class *main_class = class_numbered(heap.program.main_class);
  const Word *values = heap.program.main_object;
  for (uint32_t i = 0; i < main_class->field_count; ++i)
    if (json)
      write_field(json, &main_class->fields[i], values[i]);
    else
      print_field(&main_class->fields[i], values[i]);
}

static void print_json(const char *error) {
  RplJson json = {.stream = stdout};
  rpl_json_open(&json, '{');
  rpl_json_key(&json, "fields");
  rpl_json_open(&json, '{');
  if (!error)
    print_fields(&json);
  rpl_json_close(&json, '}');
  rpl_json_key(&json, "output");
  rpl_json_string(&json, rpl_buffer_text(&captured));
  statistics_write_json(&json);
  if (error) {
    rpl_json_key(&json, "error");
    rpl_json_string(&json, error);
  }
  rpl_json_close(&json, '}');
  rpl_buffer_free(&json.text);
}

void results_print(const char *error) {
  if (results.json) {
    print_json(error);
    return;
  }
  if (!error)
    print_fields(NULL);
  if (results.stats)
    statistics_print();
}
