// HeapDrawing.c - Draws the object graph with Graphviz.

#include "HeapInspector.h"
#include "ObjectGraph.h"
#include "rpl/Support/Output.h"

#include <errno.h>
#include <inttypes.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ELEMENTS_DRAWN = 8, MAX_OBJECTS_RENDERED = 2000 };

extern char **environ;

static void write_escaped(RplBuffer *dot, const char *text) {
  for (; *text; text++) {
    if (*text == '"' || *text == '\\')
      rpl_buffer_putc(dot, '\\');
    rpl_buffer_putc(dot, *text);
  }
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

/// Returns what went wrong, or NULL.
static const char *run_dot(char *format, FILE *input, FILE *output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
  pid_t child;
  int status = posix_spawnp(&child, "dot", &actions, NULL,
                            (char *[]){"dot", "-T", format, NULL}, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (status)
    return "Graphviz's 'dot' cannot be run; install graphviz, or name a .dot "
           "file";
  return waitpid(child, &status, 0) == child && status == 0
             ? NULL
             : "Graphviz's 'dot' failed";
}

/// Replaces the DOT text by the picture. Returns what went wrong, or NULL.
static const char *render(RplBuffer *content, const char *format) {
  FILE *input = tmpfile(), *output = tmpfile();
  char *argument = rpl_strdup(format);
  bool is_ready = input && output && fputs(content->data, input) >= 0 &&
                  fseek(input, 0, SEEK_SET) == 0;
  const char *problem =
      is_ready ? run_dot(argument, input, output) : strerror(errno);
  if (!problem && fseek(output, 0, SEEK_SET) == 0) {
    char chunk[BUFSIZ];
    content->length = 0;
    for (size_t count; (count = fread(chunk, 1, sizeof chunk, output));)
      rpl_buffer_append(content, chunk, count);
  }
  free(argument);
  if (input)
    fclose(input);
  if (output)
    fclose(output);
  return problem;
}

static const char *picture_format(const char *path) {
  static const char *const formats[] = {"svg", "png", "pdf"};
  const char *suffix = strrchr(path, '.');
  for (size_t i = 0; suffix && i < RPL_COUNT(formats); i++)
    if (strcmp(suffix + 1, formats[i]) == 0)
      return formats[i];
  return NULL;
}

bool heap_draw(const char *path, const Machine *machine,
               const HeapTracker *heap) {
  ObjectGraph graph;
  graph_build(&graph, machine, heap);
  RplBuffer content = {0};
  write_graph(&content, &graph);
  const char *format = picture_format(path), *problem = NULL;
  if (format && graph.nodes.count > MAX_OBJECTS_RENDERED)
    problem = "it has too many objects for a picture; name a .dot file";
  else if (format)
    problem = render(&content, format);
  bool ok = problem ? rpl_error(path, "cannot draw the heap: %s", problem)
                    : rpl_write_file(path, content.data, content.length);
  rpl_buffer_free(&content);
  graph_free(&graph);
  return ok;
}
