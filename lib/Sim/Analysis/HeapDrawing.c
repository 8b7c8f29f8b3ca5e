// HeapDrawing.c - Draws the object graph with Graphviz.

#include "Graphviz.h"
#include "HeapInspector.h"
#include "ObjectGraph.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Utf8.h"

#include <inttypes.h>
#include <string.h>

enum {
  MAX_ELEMENTS_DRAWN = 8,
  /// In ranks, a longer list is a thin strip, and 300 references that
  /// allocator_call take Graphviz a minute.
  MAX_OBJECTS_IN_RANKS = 40,
  MAX_REFERENCES_IN_RANKS = 60,
  MAX_REFERENCES_DRAWN = 10000
};

typedef struct {
  const char *name;
  size_t max_objects;
} Format;

/// A PNG whose text can be read has about 100,000 pixels for each object.
static const Format formats[] = {{"svg", 2000}, {"pdf", 2000}, {"png", 500}};

/// Appends a name to a label, in which Graphviz gives " \ and & a meaning.
static void write_escaped(RplBuffer *dot, const char *name) {
  char *shown = rpl_show_name(name);
  for (const char *at = shown; *at; at++) {
    if (*at == '"' || *at == '\\')
      rpl_buffer_putc(dot, '\\');
    rpl_buffer_putc(dot, *at);
    if (*at == '&')
      rpl_buffer_puts(dot, "amp;");
  }
  free(shown);
}

static void write_numbers(RplBuffer *dot, const Machine *machine,
                          const Block *block) {
  uint32_t reference = block_reference(block);
  uint32_t length = block->size - block->header_words;
  if (block->class_id == CLASS_INT_ARRAY) {
    for (uint32_t i = 0; i < length && i < MAX_ELEMENTS_DRAWN; i++)
      rpl_buffer_printf(dot, "%s%" PRId32, i ? ", " : "",
                        (int32_t)machine_peek(machine, reference + i));
    rpl_buffer_puts(dot, length > MAX_ELEMENTS_DRAWN ? ", ...\\l" : "\\l");
  }
  Cells fields = values_fields(machine->program, block->class_id, reference);
  for (size_t i = 0; i < fields.count; i++)
    if (type_kind(fields.items[i].type) == TYPE_INT) {
      write_escaped(dot, fields.items[i].name);
      rpl_buffer_printf(
          dot, " = %" PRId32 "\\l",
          (int32_t)machine_peek(machine, fields.items[i].address));
    }
  free(fields.items);
}

static void write_node(RplBuffer *dot, const ObjectGraph *graph, size_t index) {
  const Node *node = &graph->nodes.items[index];
  RplBuffer name = {0};
  block_name(&name, graph->machine->program, &node->block);
  rpl_buffer_printf(dot, "  n%zu [label=\"", index);
  write_escaped(dot, name.data);
  rpl_buffer_puts(dot, node->is_reached ? "\\n" : " (unreachable)\\n");
  write_numbers(dot, graph->machine, &node->block);
  rpl_buffer_printf(dot, "\", fillcolor=%s];\n",
                    !node->is_reached     ? "mistyrose"
                    : node->block.is_live ? "white"
                                          : "lightblue");
  rpl_buffer_free(&name);

  for (size_t i = node->first_edge; i < node->end_edge; i++) {
    const Edge *edge = &graph->edges.items[i];
    if (edge->target == NO_NODE)
      continue;
    rpl_buffer_printf(dot, "  n%zu -> n%zu [label=\"", index, edge->target);
    if (edge->name)
      write_escaped(dot, edge->name);
    else
      rpl_buffer_printf(dot, "[%" PRIu32 "]",
                        edge->address - block_reference(&node->block));
    rpl_buffer_puts(dot, "\"];\n");
  }
}

static void write_graph(RplBuffer *dot, const ObjectGraph *graph) {
  rpl_buffer_puts(dot, "digraph heap {\n  rankdir=LR;\n"
                       "  node [shape=box, style=filled, fontname=Helvetica];\n"
                       "  edge [fontname=Helvetica];\n");
  for (size_t i = 0; i < graph->nodes.count; i++)
    write_node(dot, graph, i);
  for (size_t i = 0; i < graph->variable_edges; i++) {
    const Edge *edge = &graph->edges.items[i];
    if (edge->target == NO_NODE)
      continue;
    rpl_buffer_printf(dot, "  v%zu [shape=plain, style=\"\", label=\"", i);
    write_escaped(dot, edge->name);
    rpl_buffer_printf(dot, "\"];\n  v%zu -> n%zu;\n", i, edge->target);
  }
  rpl_buffer_puts(dot, "}\n");
}

static const Format *picture_format(const char *path) {
  const char *suffix = strrchr(path, '.');
  for (size_t i = 0; suffix && i < RPL_COUNT(formats); i++)
    if (strcmp(suffix + 1, formats[i].name) == 0)
      return &formats[i];
  return NULL;
}

static bool is_within(const char *path, size_t count, const char *things,
                      size_t limit, const Format *format) {
  return count <= limit ||
         rpl_error(path,
                   "cannot draw the heap: it has %zu %s, and the limit for a "
                   ".%s picture is %zu; a .dot file has no limit",
                   count, things, format->name, limit);
}

/// Replaces the DOT text by the picture. Returns false after an error.
static bool render(const char *path, const ObjectGraph *graph,
                   const Format *format, RplBuffer *content) {
  size_t objects = graph->nodes.count, references = graph->edges.count;
  if (!is_within(path, objects, "objects", format->max_objects, format) ||
      !is_within(path, references, "references", MAX_REFERENCES_DRAWN, format))
    return false;
  bool is_small =
      objects <= MAX_OBJECTS_IN_RANKS && references <= MAX_REFERENCES_IN_RANKS;
  const char *problem = graphviz_render(
      content, format->name, is_small ? LAYOUT_RANKS : LAYOUT_SPRINGS);
  return !problem || rpl_error(path, "cannot draw the heap: %s", problem);
}

bool heap_draw(const char *path, const Machine *machine,
               const HeapTracker *heap) {
  ObjectGraph graph;
  graph_build(&graph, machine, heap);
  RplBuffer content = {0};
  write_graph(&content, &graph);
  const Format *format = picture_format(path);
  bool ok = (!format || render(path, &graph, format, &content)) &&
            rpl_write_file(path, content.data, content.length);
  rpl_buffer_free(&content);
  graph_free(&graph);
  return ok;
}
