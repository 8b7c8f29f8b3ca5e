// CollectorTest.c - Changes a graph at random, in a heap and in a model.
//
// Usage: collector-test MANAGER HEAP_WORDS OPERATIONS [stress]
//
// The heap must keep the model's shape, an address inside a block must follow
// the block, and at the end exactly the blocks that should be kept are left.

#include "Arena.h"
#include "Expect.h"
#include "Roots.h"

#include <string.h>

enum { ROOTS = 24, MOST_CELLS = 160, NODE = 1 };

/// A block of the model. Cell 0 of a Node is an int, and holds its number.
typedef struct Model {
  uint32_t shape, count, number, references, visited;
  Ref twin; ///< Where the last comparison found it
  struct Model *cells[];
} Model;

typedef struct {
  Ref *real;
  Model **model;
} Cell;

static const Field fields[] = {
    {"number", FIELD_INT}, {"left", FIELD_REF}, {"right", FIELD_REF}};
static const Class classes[] = {{"Node", fields, 3}};

static Ref *roots; ///< ROOTS variables, then one argument
static Model *model_roots[ROOTS], **models;
static uint32_t model_count, comparisons, reached;

static uint32_t first_reference(const Model *model) {
  if (model->shape == SHAPE_INT_ARRAY)
    return model->count;
  return model->shape == NODE;
}

static Cell random_cell(void) {
  uint32_t root = random_below(ROOTS);
  Cell cell = {&roots[root], &model_roots[root]};
  while (*cell.model && random_below(8)) {
    Model *model = *cell.model;
    uint32_t first = first_reference(model);
    if (first == model->count)
      break;
    uint32_t i = first + random_below(model->count - first);
    cell = (Cell){&((Word *)*cell.real)[i].ref, &model->cells[i]};
  }
  return cell;
}

static void store(Cell cell, Ref ref, Model *model) {
  if (heap.program.manager->barrier)
    rplrt_barrier(cell.real, *cell.real, ref);
  *cell.real = ref;
  *cell.model = model;
}

static void create(Cell cell) {
  static const uint32_t shapes[] = {NODE, NODE, NODE, SHAPE_REF_ARRAY,
                                    SHAPE_INT_ARRAY};
  uint32_t shape = shapes[random_below(sizeof shapes / sizeof *shapes)];
  uint32_t count =
      shape == NODE ? 3 : random_below(random_below(20) ? 5 : MOST_CELLS);
  Model *model = calloc(1, sizeof *model + count * sizeof(Model *));
  EXPECT(model);
  *model = (Model){shape, count, model_count, .references = 1};
  models[model_count++] = model;

  roots[ROOTS] = cell.real;
  Ref ref = rplrt_new(shape, count, NULL);
  cell.real = roots[ROOTS];
  roots[ROOTS] = NULL;
  if (shape == NODE)
    *(uint32_t *)ref = model->number;
  if (shape == SHAPE_INT_ARRAY && count)
    ((uint32_t *)ref)[count - 1] = model->number;
  store(cell, ref, model);
}

static void release(Model *model) {
  if (model && --model->references == 0)
    for (uint32_t i = first_reference(model); i < model->count; ++i)
      release(model->cells[i]);
}

static void drop(Cell cell) {
  Ref ref = *cell.real;
  Model *model = *cell.model;
  store(cell, NULL, NULL);
  release(model);
  if (heap.program.manager->drop)
    rplrt_delete(ref, NULL);
}

static void mutate(void) {
  Cell cell = random_cell(), other = random_cell();
  Ref ref = *other.real;
  Model *model = *other.model;
  if (*cell.model && !random_below(4)) {
    drop(cell);
  } else if (*cell.model) {
    store(other, *cell.real, *cell.model);
    store(cell, ref, model);
  } else if (model && !random_below(4)) {
    ++model->references;
    if (heap.program.header_words > 1)
      rplrt_count(ref, 1, NULL);
    store(cell, ref, model);
  } else {
    create(cell);
  }
}

static void compare(Ref ref, Model *model) {
  EXPECT(!ref == !model);
  if (!model)
    return;
  if (model->visited == comparisons) {
    EXPECT(model->twin == ref);
    return;
  }
  model->visited = comparisons;
  model->twin = ref;
  ++reached;
  const Block *block = block_of(ref);
  EXPECT(rplrt_on_heap(ref) && block->used && !block->forwarded);
  EXPECT(block->shape == model->shape && cell_count(block) == model->count);
  if (model->shape == NODE)
    EXPECT(*(uint32_t *)ref == model->number);
  if (model->shape == SHAPE_INT_ARRAY && model->count)
    EXPECT(((uint32_t *)ref)[model->count - 1] == model->number);
  for (uint32_t i = first_reference(model); i < model->count; ++i)
    compare(((Word *)ref)[i].ref, model->cells[i]);
}

/// Returns how many blocks are reachable.
static uint32_t compare_all(void) {
  ++comparisons;
  reached = 0;
  for (int i = 0; i < ROOTS; ++i)
    compare(roots[i], model_roots[i]);
  return reached;
}

static void start(const char *name, uint32_t heap_words, bool stress) {
  static const Manager *const managers[] = {
      &rplrt_refcount, &rplrt_mark_sweep, &rplrt_copying, &rplrt_generational};
  static Word main_object[5];
  Program program = {.classes = classes,
                     .fit = &rplrt_segregated,
                     .main_object = main_object + 2,
                     .heap_words = heap_words,
                     .stress = stress};
  for (size_t i = 0; i < sizeof managers / sizeof *managers; ++i)
    if (!strcmp(name, managers[i]->name))
      program.manager = managers[i];
  EXPECT(program.manager);
  program.header_words = program.manager->drop ? 2 : 1;
  heap_start(&program, false);
  block_of(program.main_object)->shape = NODE;

  static const FrameMap map = {.root_count = ROOTS + 1};
  llvm_gc_root_chain = calloc(1, sizeof(Frame) + map.root_count * sizeof(Ref));
  EXPECT(llvm_gc_root_chain);
  llvm_gc_root_chain->map = &map;
  roots = llvm_gc_root_chain->roots;
}

int main(int argc, char **argv) {
  EXPECT(argc >= 4);
  start(argv[1], strtoul(argv[2], NULL, 10), argc > 4);
  size_t operations = strtoul(argv[3], NULL, 10);
  models = calloc(operations, sizeof(Model *));
  EXPECT(models);
  for (size_t step = 0; step < operations; ++step) {
    mutate();
    if (step % 50 == 0)
      compare_all();
  }

  heap_collect_for_totals();
  uint32_t kept = compare_all();
  if (heap.program.manager->collect) {
    EXPECT(heap.stats.collections > 10);
  } else {
    kept = 0;
    for (uint32_t i = 0; i < model_count; ++i)
      kept += models[i]->references > 0;
    EXPECT(kept > reached); // Some cycle was dropped
  }
  EXPECT(heap.stats.allocations - heap.stats.frees == kept);
  return 0;
}
