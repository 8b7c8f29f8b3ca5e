// Statistics.c - The totals of a run, under pisa-sim's names.

#include "Statistics.h"
#include "Heap.h"

#include <stdio.h>

uint64_t rplrt_stack_peak;

typedef enum { COUNT, WORDS, SHARE } Unit;

static double share(uint64_t part, uint64_t whole) {
  return whole ? (double)part / (double)whole : 0;
}

/// Prints a total: into `json`, or as a row of the table if that is NULL.
static void print(RplJson *json, const char *key, const char *label,
                  double value, Unit unit) {
  if (json) {
    rpl_json_key(json, key);
    if (unit == SHARE)
      rpl_json_share(json, value);
    else
      rpl_json_integer(json, (int64_t)value);
  } else if (unit == SHARE) {
    printf("%-24s%13.1f%%\n", label, 100 * value);
  } else {
    printf("%-24s%14.0f%s\n", label, value, unit == WORDS ? " words" : "");
  }
}

static void print_each(RplJson *json) {
  HeapStats totals = heap.stats;
  print(json, "peak_stack", "peak stack", rplrt_stack_peak, WORDS);
  print(json, "allocations", "allocations", totals.allocations, COUNT);
  print(json, "frees", "frees", totals.frees, COUNT);
  print(json, "blocks_allocated", "blocks still allocated",
        totals.allocations - totals.frees, COUNT);
  print(json, "heap_live", "live heap at the end", totals.live, WORDS);
  print(json, "heap_peak_live", "live heap at its peak", totals.peak_live,
        WORDS);
  print(json, "heap_high_water", "heap high-water mark", totals.high_water,
        WORDS);
  print(json, "internal_fragmentation", "internal fragmentation",
        share(totals.padding_at_peak, totals.peak_granted), SHARE);
  print(json, "external_fragmentation", "external fragmentation",
        share(totals.high_water - totals.peak_granted, totals.high_water),
        SHARE);
  print(json, "blocks_searched", "free blocks searched", totals.blocks_searched,
        COUNT);
  print(json, "collections", "collections", totals.collections, COUNT);
  print(json, "words_copied", "copied", totals.words_copied, WORDS);
  print(json, "words_scanned", "scanned", totals.words_scanned, WORDS);
  print(json, "longest_pause", "longest pause", totals.longest_pause, WORDS);
}

void statistics_print(void) {
  putchar('\n');
  print_each(NULL);
}

void statistics_write_json(RplJson *json) { print_each(json); }
