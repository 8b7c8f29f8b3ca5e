// ObjectGraph.c - The objects at a stop, and who refers to whom.
//
// The exact roots are the main object and, at -O0, the variables. A register or
// any other stack word that looks like a reference keeps its object reachable
// too, so that nothing is called lost merely for being in transit.

#include "ObjectGraph.h"

#include <string.h>

static size_t add_node(ObjectGraph *graph, Block block) {
  RPL_PUSH(&graph->nodes, (Node){.block = block});
  *sparse_cell(&graph->node_numbers, block_reference(&block)) =
      graph->nodes.count;
  return graph->nodes.count - 1;
}

static size_t find_node(const ObjectGraph *graph, uint32_t reference) {
  const uint32_t *number = sparse_find(&graph->node_numbers, reference);
  return number && *number ? *number - 1 : NO_NODE;
}

static Block unallocated_object(uint32_t reference, uint32_t class_id) {
  return (Block){.start = reference + HEADER_COPIES,
                 .header_words = -HEADER_COPIES,
                 .class_id = (int32_t)class_id};
}

/// An object that `construct` made lies on the stack, where the tracker does
/// not see it. It becomes a node when the first reference to it is found.
static size_t find_or_add_node(ObjectGraph *graph, uint32_t reference) {
  const PalProgram *program = graph->machine->program;
  size_t node = find_node(graph, reference);
  uint32_t class_id = machine_peek(graph->machine, reference + HEADER_CLASS);
  if (node == NO_NODE &&
      reference - program->stack_base <= program->stack_words &&
      pal_class(program, class_id))
    node = add_node(graph, unallocated_object(reference, class_id));
  return node;
}

static void add_edge(ObjectGraph *graph, const char *name, uint32_t address,
                     bool is_counted) {
  uint32_t reference = machine_peek(graph->machine, address);
  if (!reference)
    return;
  size_t target = find_or_add_node(graph, reference);
  RPL_PUSH(&graph->edges, (Edge){name, address, target});
  if (target != NO_NODE && is_counted)
    graph->nodes.items[target].references++;
  else if (target != NO_NODE) // A caller may have lent its own reference.
    graph->nodes.items[target].possible_references++;
}

static void add_cells(ObjectGraph *graph, Cells cells, bool are_variables) {
  for (size_t i = 0; i < cells.count; i++) {
    Cell cell = cells.items[i];
    if (cell.is_parameter)
      continue;
    if (cell.address >= graph->machine->program->stack_base)
      *sparse_cell(&graph->typed_words, cell.address) = true;
    if (type_kind(cell.type) != TYPE_INT)
      add_edge(graph, cell.name, cell.address,
               !are_variables || strcmp(cell.name, "this") != 0);
  }
  free(cells.items);
}

static void add_variables(ObjectGraph *graph) {
  const Machine *machine = graph->machine;
  for (size_t frame = 0; frame <= machine->frames.count; frame++) {
    uint32_t address = frame < machine->frames.count
                           ? machine->frames.items[frame].call
                           : machine->pc;
    add_cells(graph, values_variables(machine, address, frame), true);
  }
  graph->variable_edges = graph->edges.count;
}

static void add_contents(ObjectGraph *graph, size_t node) {
  Block block = graph->nodes.items[node].block;
  graph->nodes.items[node].first_edge = graph->edges.count;
  uint64_t at = block_reference(&block);
  if (block.class_id == CLASS_REFERENCE_ARRAY)
    for (; machine_next_nonzero(graph->machine, &at,
                                (uint64_t)block.start + block.size);
         at++)
      add_edge(graph, NULL, at, true);
  else
    add_cells(graph, values_fields(graph->machine->program, block.class_id, at),
              false);
  graph->nodes.items[node].end_edge = graph->edges.count;
}

typedef RPL_ARRAY(Node *) NodeList;

static int compare_starts(const void *left, const void *right) {
  uint32_t a = (*(Node *const *)left)->block.start;
  uint32_t b = (*(Node *const *)right)->block.start;
  return (a > b) - (a < b);
}

/// Code adds an offset to a reference in place, so a word anywhere in a block,
/// or just past it, may be one. `blocks` is in order of address.
static void note_word(NodeList blocks, uint32_t word, bool is_register) {
  size_t low = 0, high = blocks.count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (blocks.items[middle]->block.start <= word)
      low = middle + 1;
    else
      high = middle;
  }
  for (size_t i = low > 2 ? low - 2 : 0; i < low; i++) {
    Node *node = blocks.items[i];
    if (word - node->block.start <= node->block.size) {
      node->is_in_register |= is_register;
      node->possible_references++;
    }
  }
}

static void note_untyped_words(ObjectGraph *graph) {
  const Machine *machine = graph->machine;
  NodeList blocks = {0};
  for (size_t i = 0; i < graph->nodes.count; i++)
    if (graph->nodes.items[i].block.is_live)
      RPL_PUSH(&blocks, &graph->nodes.items[i]);
  if (blocks.count)
    qsort(blocks.items, blocks.count, sizeof *blocks.items, compare_starts);
  for (int i = 0; i < REGISTER_COUNT; i++)
    note_word(blocks, machine->reg[i], true);
  for (uint64_t at = machine->program->stack_base;
       machine_next_nonzero(machine, &at, machine->stack_peak); at++) {
    const uint32_t *is_typed = sparse_find(&graph->typed_words, at);
    if (!is_typed || !*is_typed)
      note_word(blocks, machine_peek(machine, at), false);
  }
  free(blocks.items);
}

typedef RPL_ARRAY(size_t) Worklist;

static void reach(ObjectGraph *graph, Worklist *pending, size_t node) {
  if (node != NO_NODE && !graph->nodes.items[node].is_reached) {
    graph->nodes.items[node].is_reached = true;
    RPL_PUSH(pending, node);
  }
}

static void mark(ObjectGraph *graph) {
  Worklist pending = {0};
  for (size_t i = 0; i < graph->variable_edges; i++)
    reach(graph, &pending, graph->edges.items[i].target);
  for (size_t i = 0; i < graph->nodes.count; i++) {
    const Node *node = &graph->nodes.items[i];
    if (!node->block.is_live || node->is_in_register ||
        node->possible_references)
      reach(graph, &pending, i);
  }
  while (pending.count) {
    const Node *node = &graph->nodes.items[pending.items[--pending.count]];
    for (size_t i = node->first_edge; i < node->end_edge; i++)
      reach(graph, &pending, graph->edges.items[i].target);
  }
  free(pending.items);
}

void graph_build(ObjectGraph *graph, const Machine *machine,
                 const HeapTracker *heap) {
  *graph = (ObjectGraph){.machine = machine};
  sparse_init(&graph->node_numbers);
  sparse_init(&graph->typed_words);
  add_node(graph,
           unallocated_object(MAIN_OBJECT, machine->program->main_class));
  for (size_t i = 0; i < heap->blocks.count; i++)
    if (heap->blocks.items[i].is_live)
      add_node(graph, heap->blocks.items[i]);
  add_variables(graph);
  for (size_t node = 0; node < graph->nodes.count; node++)
    add_contents(graph, node);
  note_untyped_words(graph);
  mark(graph);
}

void graph_free(ObjectGraph *graph) {
  free(graph->nodes.items);
  free(graph->edges.items);
  sparse_free(&graph->node_numbers);
  sparse_free(&graph->typed_words);
}
