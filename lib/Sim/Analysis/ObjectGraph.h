// ObjectGraph.h - The objects at a stop, and who refers to whom.

#ifndef RPL_SIM_OBJECTGRAPH_H
#define RPL_SIM_OBJECTGRAPH_H

#include "HeapTracker.h"
#include "Values.h"

/// A live block, the main object, or an object constructed on the stack.
typedef struct {
  Block block; ///< `is_live` only if it is on the heap
  size_t first_edge, end_edge;
  uint32_t references;          ///< From fields, elements and variables
  uint32_t possible_references; ///< `this`, and untyped words into it
  bool is_in_register; ///< A statement may be half way through changing it
  bool is_reached;
} Node;

/// A cell that holds a reference. `name` is NULL for an element.
typedef struct {
  const char *name;
  uint32_t address;
  size_t target; ///< NO_NODE if nothing lives there
} Edge;

#define NO_NODE SIZE_MAX

typedef struct {
  const Machine *machine;
  RPL_ARRAY(Node) nodes; ///< The main object comes first
  RPL_ARRAY(Edge) edges; ///< Those of variables come first
  size_t variable_edges;
  Sparse node_numbers; ///< By reference: the index in `nodes`, plus one
  Sparse typed_words;  ///< Set for each stack word whose type is known
} ObjectGraph;

/// Builds the graph, and marks what can be reached from the roots.
void graph_build(ObjectGraph *graph, const Machine *machine,
                 const HeapTracker *heap);
void graph_free(ObjectGraph *graph);

#endif
