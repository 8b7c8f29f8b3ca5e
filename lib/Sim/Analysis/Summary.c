// Summary.c - A finished run's figures, as a table or as JSON.

#include "Summary.h"
#include "Footprint.h"
#include "Values.h"

#include <inttypes.h>

typedef struct {
  const char *key, *label;
  uint64_t value;
  const char *unit;
  uint64_t whole; ///< If not 0, the figure is `value` as a share of this
} Figure;

enum { FIGURE_COUNT = 16 };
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
      {"heap_footprint", "heap with its tables",
       totals.high_water + footprint_table_words(heap, machine), " words", 0},
      {"heap_least_footprint", "least for any heap",
       free_order_least_words(&heap->order), " words", 0},
      {"heap_order_bits", "order of frees", free_order_bits(&heap->order),
       " bits", 0},
      {"heap_garbage", "heap garbage", footprint_garbage(heap, machine),
       " words", 0},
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

static void write_field(RplJson *json, const Machine *machine, Cell cell) {
  uint32_t word = machine_peek(machine, cell.address), length;
  rpl_json_key(json, cell.name);
  if (type_kind(cell.type) == TYPE_INT) {
    rpl_json_integer(json, (int32_t)word);
  } else if (values_is_listed(machine, cell, &length)) {
    rpl_json_open(json, '[');
    for (uint32_t i = 0; i < length; i++)
      rpl_json_integer(json,
                       (int32_t)values_element(machine, cell.type, word, i));
    rpl_json_close(json, ']');
  } else if (word) {
    rpl_json_string(json, "<ref>");
  } else {
    rpl_json_null(json);
  }
}

/// --pendvm lets a file define l_r_NAME twice. Only the last gets the key.
static void write_fields(RplJson *json, const Machine *machine) {
  Cells results = values_results(machine->program);
  RplMap last_named = {0};
  for (size_t i = 0; i < results.count; i++)
    rpl_map_put(&last_named, results.items[i].name, &results.items[i]);
  for (size_t i = 0; i < results.count; i++)
    if (rpl_map_get(&last_named, results.items[i].name) == &results.items[i])
      write_field(json, machine, results.items[i]);
  rpl_map_free(&last_named);
  free(results.items);
}

static void write_registers(RplJson *json, const Machine *machine) {
  rpl_json_key(json, "registers");
  rpl_json_open(json, '{');
  for (int i = 0; i <= REGISTER_COUNT; i++) {
    uint32_t value = i < REGISTER_COUNT ? machine->reg[i] : machine->br;
    char name[16] = "BR";
    if (i < REGISTER_COUNT)
      snprintf(name, sizeof name, "$%d", i);
    if (value) {
      rpl_json_key(json, name);
      rpl_json_integer(json, (int32_t)value);
    }
  }
  rpl_json_close(json, '}');
}

static void write_figure(RplJson *json, Figure figure) {
  rpl_json_key(json, figure.key);
  if (figure.whole)
    rpl_json_share(json, (double)figure.value / figure.whole);
  else
    rpl_json_integer(json, (int64_t)figure.value);
}

static void write_sample(RplJson *json, HeapSample sample) {
  rpl_json_open(json, '[');
  rpl_json_integer(json, sample.step);
  rpl_json_integer(json, (int64_t)sample.words);
  rpl_json_close(json, ']');
}

static void write_heap_use(RplJson *json, const Machine *machine,
                           const HeapTracker *heap) {
  rpl_json_key(json, "heap_use");
  rpl_json_open(json, '[');
  write_sample(json, (HeapSample){0, heap->granted_at_first});
  for (size_t i = 0; i < heap->periods.count; i++) {
    HeapPeriod period = heap->periods.items[i];
    write_sample(json, period.peak);
    if (period.last.step != period.peak.step)
      write_sample(json, period.last);
  }
  write_sample(json, (HeapSample){imaxabs(machine->steps - heap->first_step),
                                  heap->totals.granted});
  rpl_json_close(json, ']');
}

static void write_table(RplJson *json, const char *key, ProfileTable table,
                        const char *name_key) {
  rpl_json_key(json, key);
  rpl_json_open(json, '[');
  for (size_t i = 0; i < table.count; i++) {
    const ProfileRow *row = &table.items[i];
    rpl_json_open(json, '{');
    rpl_json_key(json, name_key);
    rpl_json_string(json, row->name);
    if (row->line) {
      rpl_json_key(json, "line");
      rpl_json_integer(json, row->line);
    }
    rpl_json_key(json, "steps");
    rpl_json_integer(json, (int64_t)row->steps);
    rpl_json_close(json, '}');
  }
  rpl_json_close(json, ']');
  free(table.items);
}

static void write_profile(RplJson *json, const Profile *profile) {
  rpl_json_key(json, "profile");
  rpl_json_open(json, '{');
  write_table(json, "methods", profile_by_method(profile), "name");
  write_table(json, "lines", profile_by_line(profile), "file");
  rpl_json_close(json, '}');
}

void summary_write_json(RplJson *json, const Machine *machine,
                        const HeapTracker *heap, const Profile *profile,
                        bool finished) {
  rpl_json_key(json, "fields");
  rpl_json_open(json, '{');
  if (finished)
    write_fields(json, machine);
  rpl_json_close(json, '}');
  rpl_json_key(json, "output");
  rpl_json_string(json, rpl_buffer_text(&machine->console->captured));
  Figures figures = gather(machine, heap);
  for (size_t i = 0; i < known_figures(machine->program); i++)
    write_figure(json, figures.all[i]);
  if (machine->program->is_annotated)
    write_heap_use(json, machine, heap);
  else
    write_registers(json, machine);
  if (profile)
    write_profile(json, profile);
}
