// HeapInspector.c - Looks for lost blocks, wrong counts and dirty free memory.

#include "HeapInspector.h"
#include "ObjectGraph.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>

enum { MAX_LISTED = 20, MAX_CYCLE_SHOWN = 8 };

typedef struct {
  FILE *out;
  const Machine *machine;
  const HeapTracker *heap;
  ObjectGraph graph;
  size_t faults, faults_of_kind;
} Inspection;

bool heap_can_be_inspected(const PalProgram *program) {
  return program->has_checks ||
         rpl_error(program->name,
                   "the heap inspector reads the headers that 'rplc --checks' "
                   "gives objects; compile the program with --checks");
}

/// Counts a fault, and begins its line unless enough of its kind are listed.
static bool begin_fault(Inspection *inspection, const char *kind) {
  inspection->faults++;
  if (inspection->faults_of_kind++ >= MAX_LISTED)
    return false;
  fprintf(inspection->out, "%s: ", kind);
  return true;
}

static void end_kind(Inspection *inspection) {
  if (inspection->faults_of_kind > MAX_LISTED)
    fprintf(inspection->out, "... and %zu more of these\n",
            inspection->faults_of_kind - MAX_LISTED);
  inspection->faults_of_kind = 0;
}

static void print_name(Inspection *inspection, const Block *block) {
  RplBuffer name = {0};
  block_name(&name, inspection->machine->program, block);
  rpl_show(inspection->out, "%s", name.data);
  rpl_buffer_free(&name);
}

static void end_with_origin(Inspection *inspection, const Block *block) {
  if (block->site)
    rpl_show(inspection->out, ", allocated at %s:%" PRIu32,
             block->site->file->path, block->site->line);
  fputc('\n', inspection->out);
}

static void find_unreachable(Inspection *inspection) {
  for (size_t i = 0; i < inspection->graph.nodes.count; i++) {
    const Node *node = &inspection->graph.nodes.items[i];
    if (!node->is_reached && begin_fault(inspection, "unreachable")) {
      print_name(inspection, &node->block);
      end_with_origin(inspection, &node->block);
    }
  }
}

typedef struct {
  size_t node, next_edge;
} Visit;

static void print_cycle(Inspection *inspection, const Visit *path,
                        size_t length) {
  const Node *nodes = inspection->graph.nodes.items;
  if (!begin_fault(inspection, "unreachable cycle"))
    return;
  for (size_t i = 0; i < length && i < MAX_CYCLE_SHOWN; i++) {
    print_name(inspection, &nodes[path[i].node].block);
    fputs(" -> ", inspection->out);
  }
  if (length > MAX_CYCLE_SHOWN)
    fprintf(inspection->out, "%zu more -> ", length - MAX_CYCLE_SHOWN);
  print_name(inspection, &nodes[path[0].node].block);
  fputc('\n', inspection->out);
}

/// A depth-first search, in which an edge back into the path closes a cycle.
static void find_cycles(Inspection *inspection) {
  const ObjectGraph *graph = &inspection->graph;
  const Node *nodes = graph->nodes.items;
  const size_t unseen = 0, done = SIZE_MAX;
  size_t *depths = rpl_alloc(graph->nodes.count, sizeof *depths);
  RPL_ARRAY(Visit) path = {0};
  for (size_t root = 0; root < graph->nodes.count || path.count;) {
    Visit *top = path.count ? &path.items[path.count - 1] : NULL;
    if (top && top->next_edge == nodes[top->node].end_edge) {
      depths[top->node] = done;
      path.count--;
      continue;
    }
    size_t next = top ? graph->edges.items[top->next_edge++].target : root++;
    if (next == NO_NODE || nodes[next].is_reached || depths[next] == done)
      continue;
    if (depths[next] == unseen) {
      RPL_PUSH(&path, (Visit){next, nodes[next].first_edge});
      depths[next] = path.count;
    } else {
      print_cycle(inspection, path.items + depths[next] - 1,
                  path.count - depths[next] + 1);
    }
  }
  free(path.items);
  free(depths);
}

static void find_wrong_counts(Inspection *inspection) {
  for (size_t i = 0; i < inspection->graph.nodes.count; i++) {
    const Node *node = &inspection->graph.nodes.items[i];
    if (!node->block.is_live || node->is_in_register ||
        node->block.header_words != -HEADER_COPIES)
      continue;
    uint32_t count = machine_peek(inspection->machine, node->block.start) + 1;
    if (count - node->references > node->possible_references &&
        begin_fault(inspection, "wrong count")) {
      print_name(inspection, &node->block);
      fprintf(inspection->out,
              " counts %" PRId32 " reference%s but has %" PRIu32,
              (int32_t)count, count == 1 ? "" : "s", node->references);
      end_with_origin(inspection, &node->block);
    }
  }
}

static void find_dangling(Inspection *inspection) {
  for (size_t i = 0; i < inspection->graph.edges.count; i++) {
    const Edge *edge = &inspection->graph.edges.items[i];
    if (edge->target == NO_NODE && begin_fault(inspection, "dangling"))
      rpl_show(inspection->out,
               "%s, word %" PRIu32 ", refers to %" PRId32
               ", where no object lives\n",
               edge->name ? edge->name : "an element", edge->address,
               (int32_t)machine_peek(inspection->machine, edge->address));
  }
}

/// A free list's link stands where a block began, or else points into the heap.
/// The paged heap has its lists in tables, so there no word is a link.
static bool may_be_link(const Inspection *inspection, uint32_t address) {
  const PalProgram *program = inspection->machine->program;
  if (program->keeps_links_apart)
    return false;
  uint32_t word = machine_peek(inspection->machine, address);
  return heap_block_at(inspection->heap, address) ||
         (word >= program->heap_base && word < program->stack_base);
}

static void find_dirty_words(Inspection *inspection) {
  const Machine *machine = inspection->machine;
  const PalProgram *program = machine->program;
  if (inspection->heap->allocator_depth)
    return; // A block may be neither free nor granted just now.
  uint64_t live_end = 0, scanned = program->heap_base;
  for (uint64_t at = scanned;
       machine_next_nonzero(machine, &at, program->stack_base); at++) {
    for (; scanned <= at; scanned++) {
      if (!sparse_find(&inspection->heap->block_numbers, scanned))
        scanned |= PAGE_WORDS - 1;
      const Block *block = heap_block_at(inspection->heap, scanned);
      if (block && block->is_live)
        live_end = scanned + block->size;
    }
    if (at >= live_end && heap_was_in_use(inspection->heap, program, at) &&
        !may_be_link(inspection, at) &&
        begin_fault(inspection, "free memory is not zero"))
      fprintf(inspection->out, "word %" PRIu64 " holds %" PRId32 "\n", at,
              (int32_t)machine_peek(machine, at));
  }
}

bool heap_inspect(FILE *out, const Machine *machine, const HeapTracker *heap) {
  static void (*const searches[])(Inspection *) = {
      find_unreachable, find_cycles, find_wrong_counts, find_dangling,
      find_dirty_words};
  Inspection inspection = {.out = out, .machine = machine, .heap = heap};
  graph_build(&inspection.graph, machine, heap);
  for (size_t i = 0; i < RPL_COUNT(searches); i++) {
    searches[i](&inspection);
    end_kind(&inspection);
  }
  fprintf(out, "The heap has %" PRIu64 " block%s of %" PRIu64 " words, and ",
          heap->totals.blocks, heap->totals.blocks == 1 ? "" : "s",
          heap->totals.live);
  if (inspection.faults)
    fprintf(out, "%zu fault%s.\n", inspection.faults,
            inspection.faults == 1 ? "" : "s");
  else
    fputs("no faults.\n", out);
  graph_free(&inspection.graph);
  return !inspection.faults;
}
