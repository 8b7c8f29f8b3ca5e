// Trace.c - Logs what happens in the heap.
//
// An address counts words through the regions, so it is the same on every run.

#include "Trace.h"
#include "Region.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>
#include <stdio.h>

static void print_name(const Block *block) {
  if (block->shape < SHAPE_REF_ARRAY)
    fputs(class_numbered(block->shape)->name, stderr);
  else
    fprintf(stderr, "%s[%" PRIu32 "]",
            block->shape == SHAPE_INT_ARRAY ? "int" : "ref", cell_count(block));
  const Region *region = region_around(cells_of(block));
  fprintf(stderr, "@%" PRIu32,
          region->number + (uint32_t)(cells_of(block) - region->base));
}

static void end_line(void) {
  if (heap.site)
    rpl_show(stderr, " at %s:%" PRIu32, heap.site->place->file,
             heap.site->place->line);
  fputc('\n', stderr);
}

void trace_block(const char *event, const Block *block) {
  fprintf(stderr, "%s ", event);
  print_name(block);
  fprintf(stderr, ", %" PRIu32 " of %" PRIu32 " words",
          block->words - block->padding, block->words);
  end_line();
}

void trace_count(const Block *block, int32_t change) {
  if (!region_around(cells_of(block)))
    return;
  int32_t references = counts_of(block)->copies + 1;
  fputs("count ", stderr);
  print_name(block);
  fprintf(stderr, ", %" PRId32 " -> %" PRId32, references - change, references);
  end_line();
}

void trace_move(const Block *block, const Block *copy) {
  fputs("move ", stderr);
  print_name(block);
  fputs(" -> ", stderr);
  print_name(copy);
  end_line();
}

void trace_collection(const char *kind) {
  fprintf(stderr, "collect %s", kind);
  end_line();
}
