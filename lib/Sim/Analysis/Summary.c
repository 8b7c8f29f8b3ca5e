// Summary.c - A finished run's figures, as a table or as JSON.

#include "Summary.h"
#include "Values.h"
#include "rpl/Support/Text.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
  const char *key, *label;
  uint64_t value;
  const char *unit;
  uint64_t whole; ///< If not 0, the figure is `value` as a share of this
} Figure;

enum { FIGURE_COUNT = 12 };
typedef struct {
  Figure all[FIGURE_COUNT];
} Figures;

static uint64_t at_least_one(uint64_t value) { return value ? value : 1; }

static Figures gather(const Machine *machine, const HeapTracker *heap) {
  const PalProgram *program = machine->program;
  HeapTotals totals = heap->totals;
  uint64_t stack =
      program->stack_base ? machine->stack_peak - program->stack_base : 0;
  uint64_t unused = totals.high_water > totals.peak_granted
                        ? totals.high_water - totals.peak_granted
                        : 0;
  return (Figures){{
      {"steps", "steps", imaxabs(machine->steps - heap->first_step), "", 0},
      {"words", "program size", program->words.count, " words", 0},
      {"allocator_steps", "allocator steps", totals.allocator_steps, "", 0},
      {"peak_stack", "peak stack", stack, " words", 0},
      {"allocations", "allocations", totals.allocations, "", 0},
      {"frees", "frees", totals.frees, "", 0},
      {"blocks_allocated", "blocks still allocated", totals.blocks, "", 0},
      {"heap_live", "live heap at the end", totals.live, " words", 0},
      {"heap_peak_live", "live heap at its peak", totals.peak_live, " words",
       0},
      {"heap_high_water", "heap high-water mark", totals.high_water, " words",
       0},
      {"internal_fragmentation", "internal fragmentation",
       totals.peak_granted - totals.live_at_peak, "",
       at_least_one(totals.peak_granted)},
      {"external_fragmentation", "external fragmentation", unused, "",
       at_least_one(totals.high_water)},
  }};
}

/// Without annotations, only the steps and the size are known.
static size_t known_figures(const PalProgram *program) {
  return program->is_annotated ? FIGURE_COUNT : 2;
}

void summary_print(FILE *out, const Machine *machine, const HeapTracker *heap) {
  Figures figures = gather(machine, heap);
  fputc('\n', out);
  for (size_t i = 0; i < known_figures(machine->program); i++) {
    Figure figure = figures.all[i];
    if (figure.whole)
      fprintf(out, "%-24s%13.1f%%\n", figure.label,
              100.0 * figure.value / figure.whole);
    else
      fprintf(out, "%-24s%14" PRIu64 "%s\n", figure.label, figure.value,
              figure.unit);
  }
}

json_object *summary_json_string(const char *text) {
  char *valid = rpl_utf8_repair(text);
  json_object *string = json_object_new_string(valid);
  free(valid);
  return string;
}

static json_object *field_json(const Machine *machine, Cell cell) {
  uint32_t word = machine_peek(machine, cell.address), length;
  if (type_kind(cell.type) == TYPE_INT)
    return json_object_new_int((int32_t)word);
  if (!values_is_listed(machine, cell, &length))
    return word ? json_object_new_string("<ref>") : NULL;
  json_object *elements = json_object_new_array();
  for (uint32_t i = 0; i < length; i++)
    json_object_array_add(elements, json_object_new_int((int32_t)values_element(
                                        machine, cell.type, word, i)));
  return elements;
}

static json_object *fields_json(const Machine *machine) {
  json_object *fields = json_object_new_object();
  Cells results = values_results(machine->program);
  for (size_t i = 0; i < results.count; i++)
    json_object_object_add(fields, results.items[i].name,
                           field_json(machine, results.items[i]));
  free(results.items);
  return fields;
}

static json_object *registers_json(const Machine *machine) {
  json_object *registers = json_object_new_object();
  for (int i = 0; i <= REGISTER_COUNT; i++) {
    uint32_t value = i < REGISTER_COUNT ? machine->reg[i] : machine->br;
    char name[16] = "BR";
    if (i < REGISTER_COUNT)
      snprintf(name, sizeof name, "$%d", i);
    if (value)
      json_object_object_add(registers, name,
                             json_object_new_int((int32_t)value));
  }
  return registers;
}

static json_object *figure_json(Figure figure) {
  if (!figure.whole)
    return json_object_new_uint64(figure.value);
  double share = (double)figure.value / figure.whole;
  char text[32];
  snprintf(text, sizeof text, "%.4f", share);
  return json_object_new_double_s(share, text);
}

static void add_sample(json_object *series, HeapSample sample) {
  json_object *pair = json_object_new_array();
  json_object_array_add(pair, json_object_new_int64(sample.step));
  json_object_array_add(pair, json_object_new_uint64(sample.words));
  json_object_array_add(series, pair);
}

static json_object *heap_use_json(const Machine *machine,
                                  const HeapTracker *heap) {
  json_object *series = json_object_new_array();
  add_sample(series, (HeapSample){0, heap->granted_at_first});
  for (size_t i = 0; i < heap->periods.count; i++) {
    HeapPeriod period = heap->periods.items[i];
    add_sample(series, period.peak);
    if (period.last.step != period.peak.step)
      add_sample(series, period.last);
  }
  add_sample(series, (HeapSample){imaxabs(machine->steps - heap->first_step),
                                  heap->totals.granted});
  return series;
}

static json_object *table_json(ProfileTable table, const char *name_key) {
  json_object *rows = json_object_new_array();
  for (size_t i = 0; i < table.count; i++) {
    json_object *row = json_object_new_object();
    json_object_object_add(row, name_key,
                           summary_json_string(table.items[i].name));
    if (table.items[i].line)
      json_object_object_add(row, "line",
                             json_object_new_int64(table.items[i].line));
    json_object_object_add(row, "steps",
                           json_object_new_uint64(table.items[i].steps));
    json_object_array_add(rows, row);
  }
  free(table.items);
  return rows;
}

static json_object *profile_json(const Profile *profile) {
  json_object *tables = json_object_new_object();
  json_object_object_add(tables, "methods",
                         table_json(profile_by_method(profile), "name"));
  json_object_object_add(tables, "lines",
                         table_json(profile_by_line(profile), "file"));
  return tables;
}

json_object *summary_json(const Machine *machine, const HeapTracker *heap,
                          const Profile *profile, bool finished) {
  json_object *summary = json_object_new_object();
  json_object_object_add(summary, "fields",
                         finished ? fields_json(machine)
                                  : json_object_new_object());
  json_object_object_add(
      summary, "output",
      summary_json_string(rpl_buffer_text(&machine->console->captured)));
  Figures figures = gather(machine, heap);
  for (size_t i = 0; i < known_figures(machine->program); i++)
    json_object_object_add(summary, figures.all[i].key,
                           figure_json(figures.all[i]));
  if (machine->program->is_annotated)
    json_object_object_add(summary, "heap_use", heap_use_json(machine, heap));
  else
    json_object_object_add(summary, "registers", registers_json(machine));
  if (profile)
    json_object_object_add(summary, "profile", profile_json(profile));
  return summary;
}
