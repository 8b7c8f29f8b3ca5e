// Statistics.c - The totals of a run, under pisa-sim's names.

#include "Statistics.h"
#include "Heap.h"

#include <stdio.h>

uint64_t rplrt_stack_peak;

typedef enum { COUNT, WORDS, SHARE } Unit;
typedef void Printer(const char *key, const char *label, double value, Unit);

static double share(uint64_t part, uint64_t whole) {
  return whole ? (double)part / (double)whole : 0;
}

static void print_each(Printer *print) {
  HeapStats totals = heap.stats;
  print("peak_stack", "peak stack", rplrt_stack_peak, WORDS);
  print("allocations", "allocations", totals.allocations, COUNT);
  print("frees", "frees", totals.frees, COUNT);
  print("blocks_allocated", "blocks still allocated",
        totals.allocations - totals.frees, COUNT);
  print("heap_live", "live heap at the end", totals.live, WORDS);
  print("heap_peak_live", "live heap at its peak", totals.peak_live, WORDS);
  print("heap_high_water", "heap high-water mark", totals.high_water, WORDS);
  print("internal_fragmentation", "internal fragmentation",
        share(totals.padding_at_peak, totals.peak_granted), SHARE);
  print("external_fragmentation", "external fragmentation",
        share(totals.high_water - totals.peak_granted, totals.high_water),
        SHARE);
  print("blocks_searched", "free blocks searched", totals.blocks_searched,
        COUNT);
  print("collections", "collections", totals.collections, COUNT);
  print("words_copied", "copied", totals.words_copied, WORDS);
  print("words_scanned", "scanned", totals.words_scanned, WORDS);
  print("longest_pause", "longest pause", totals.longest_pause, WORDS);
}

static void print_row(const char *key, const char *label, double value,
                      Unit unit) {
  (void)key;
  if (unit == SHARE)
    printf("%-24s%13.1f%%\n", label, 100 * value);
  else
    printf("%-24s%14.0f%s\n", label, value, unit == WORDS ? " words" : "");
}

static void print_member(const char *key, const char *label, double value,
                         Unit unit) {
  (void)label;
  printf(", \"%s\": %.*f", key, unit == SHARE ? 4 : 0, value);
}

void statistics_print(void) {
  putchar('\n');
  print_each(print_row);
}

void statistics_print_json(void) { print_each(print_member); }
