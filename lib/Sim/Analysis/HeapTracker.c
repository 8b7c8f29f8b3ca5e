// HeapTracker.c - Follows the blocks that a program allocates and frees.
//
// rplc allocates by calling a routine with an `allocates` annotation, and frees
// by uncalling the same routine. The block's address is in a register at the
// routine's end: so we look when it is left forwards, and when it is entered
// backwards. Undoing an allocation looks like a free, and the other way round,
// so the table stays right when the debugger goes back.

#include "HeapTracker.h"
#include "Backtrace.h"
#include "Values.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>

enum { MAX_PERIODS = 256 };

static uint32_t read_sparse(const Sparse *sparse, uint32_t index) {
  const uint32_t *cell = sparse_find(sparse, index);
  return cell ? *cell : 0;
}

Block *heap_block_at(const HeapTracker *heap, uint32_t start) {
  uint32_t number = read_sparse(&heap->block_numbers, start);
  return number ? &heap->blocks.items[number - 1] : NULL;
}

Block *heap_block_of(const HeapTracker *heap, uint32_t reference) {
  for (int offset = HEADER_COPIES; offset <= 0; offset++) {
    Block *block = heap_block_at(heap, reference + offset);
    if (block && block->is_live && block_reference(block) == reference)
      return block;
  }
  return NULL;
}

void block_name(RplBuffer *out, const PalProgram *program, const Block *block) {
  const PalClass *class = pal_class(program, block->class_id);
  if (block->class_id < 0)
    rpl_buffer_printf(out, "%s[%" PRIu32 "]",
                      block->class_id == CLASS_INT_ARRAY ? "int" : "ref",
                      block->size - block->header_words);
  else
    rpl_buffer_puts(out, class ? class->name : "object");
  rpl_buffer_printf(out, "@%" PRId32, (int32_t)block_reference(block));
}

/// A region's two entries in `extents`: this one holds the lowest address that
/// it ever granted, and the next holds the highest end.
static uint32_t extent_index(const PalProgram *program, uint32_t address) {
  if (!program->region_words || address < program->heap_base)
    return 0;
  return (address - program->heap_base) / program->region_words * 2;
}

bool heap_was_in_use(const HeapTracker *heap, const PalProgram *program,
                     uint32_t address) {
  uint32_t index = extent_index(program, address);
  return address >= read_sparse(&heap->extents, index) &&
         address < read_sparse(&heap->extents, index + 1);
}

static void widen_extent(HeapTracker *heap, const PalProgram *program,
                         const Block *block) {
  uint32_t *low =
      sparse_cell(&heap->extents, extent_index(program, block->start));
  uint32_t *high = low + 1, before = *high - *low;
  if (!*high || block->start < *low)
    *low = block->start;
  if (block->start + block->granted > *high)
    *high = block->start + block->granted;
  heap->totals.high_water += *high - *low - before;
}

/// Adds a period to the first `*count`, or merges it into the last of them.
static void add_period(HeapTracker *heap, size_t *count, HeapPeriod period) {
  HeapPeriod *last = *count ? &heap->periods.items[*count - 1] : NULL;
  if (!last || last->last.step / heap->period_steps !=
                   period.last.step / heap->period_steps) {
    heap->periods.items[(*count)++] = period;
    return;
  }
  if (period.peak.words > last->peak.words)
    last->peak = period.peak;
  last->last = period.last;
}

/// Records the heap's use for "heap_use". The run's length is not known yet, so
/// when the table is full, periods double in length and neighbours merge.
static void take_sample(HeapTracker *heap, const Machine *machine) {
  while (heap->periods.count == MAX_PERIODS) {
    heap->period_steps *= 2;
    heap->periods.count = 0;
    for (size_t i = 0; i < MAX_PERIODS; i++)
      add_period(heap, &heap->periods.count, heap->periods.items[i]);
  }
  HeapSample sample = {imaxabs(machine->steps - heap->first_step),
                       heap->totals.granted};
  add_period(heap, &heap->periods.count, (HeapPeriod){sample, sample});
}

void heap_adopt(HeapTracker *heap, const Machine *machine, Block block) {
  uint32_t *number = sparse_cell(&heap->block_numbers, block.start);
  if (!*number) {
    RPL_PUSH(&heap->blocks, block);
    *number = heap->blocks.count;
  }
  block.is_live = true;
  heap->blocks.items[*number - 1] = block;
  widen_extent(heap, machine->program, &block);

  HeapTotals *totals = &heap->totals;
  totals->blocks++;
  totals->live += block.size;
  totals->granted += block.granted;
  if (totals->live > totals->peak_live)
    totals->peak_live = totals->live;
  if (totals->granted > totals->peak_granted) {
    totals->peak_granted = totals->granted;
    totals->live_at_peak = totals->live;
  }
  free_order_count(&heap->order, block.class_id, block.size, 1, totals->live);
}

static void trace(const HeapTracker *heap, const Machine *machine,
                  const char *event, const Block *block, const char *detail) {
  if (!heap->traces ||
      (machine->is_debugged && !machine_is_at_new_step(machine)))
    return;
  RplBuffer line = {0};
  rpl_buffer_printf(&line, "step %" PRId64 ": %s ", machine->steps, event);
  block_name(&line, machine->program, block);
  if (detail)
    rpl_buffer_puts(&line, detail);
  else
    rpl_buffer_printf(&line, ", %" PRIu32 " of %" PRIu32 " words", block->size,
                      block->granted);
  const PalSite *site = backtrace_user_site(machine);
  if (site)
    rpl_buffer_printf(&line, " at %s:%" PRIu32, site->file->path, site->line);
  rpl_show(stderr, "%s\n", line.data);
  rpl_buffer_free(&line);
}

static uint32_t words_granted(const PalAllocation *how, uint32_t size) {
  for (const uint32_t *listed = how->sizes; *listed; listed++)
    if (*listed >= size)
      return *listed;
  if (how->granted || how->is_exact)
    return how->is_exact ? size : how->granted;
  uint32_t power = 2;
  while (power < size && power << 1)
    power <<= 1;
  return power;
}

static void take(HeapTracker *heap, const Machine *machine,
                 const PalAllocation *how) {
  Block block = {.start = machine_operand(machine, how->block),
                 .size = machine_operand(machine, how->size),
                 .header_words = how->header_words,
                 .class_id = how->class_id};
  block.granted = words_granted(how, block.size);
  if (machine->time < 0 && heap->freed_sites.count)
    block.site = heap->freed_sites.items[--heap->freed_sites.count];
  else
    block.site = backtrace_user_site(machine);
  heap_adopt(heap, machine, block);
  heap->totals.allocations++;
  trace(heap, machine, "allocate", &block, NULL);
}

static void release(HeapTracker *heap, const Machine *machine,
                    const PalAllocation *how) {
  Block *block = heap_block_at(heap, machine_operand(machine, how->block));
  if (!block || !block->is_live)
    return;
  if (machine->is_debugged && machine->time > 0)
    RPL_PUSH(&heap->freed_sites, block->site);
  block->is_live = false;
  heap->totals.frees++;
  heap->totals.blocks--;
  heap->totals.live -= block->size;
  heap->totals.granted -= block->granted;
  free_order_count(&heap->order, block->class_id, block->size, -1,
                   heap->totals.live);
  trace(heap, machine, "free", block, NULL);
}

/// An allocator's routines call each other, and only the outermost call counts.
/// Returns whether that one is being entered or left. `depth` remembers its
/// frame, and is 0 outside it.
static bool is_outermost(size_t *depth, const Machine *machine, bool entering) {
  if (*depth != (entering ? 0 : machine->frames.count))
    return false;
  *depth = entering ? machine->frames.count : 0;
  return true;
}

/// What the innermost call takes: as the call itself says, or else its routine.
static const PalAllocation *allocation_of_call(const Machine *machine) {
  const PalProgram *program = machine->program;
  const PalWord *call = pal_instruction(
      program, machine->frames.items[machine->frames.count - 1].call);
  return call && call->request
             ? call->request
             : program->words.items[machine->pc].location->routine->allocation;
}

static void allocator_call(Observer *observer, const Machine *machine,
                           bool entering) {
  HeapTracker *heap = (HeapTracker *)observer;
  if (is_outermost(&heap->allocator_depth, machine, entering)) {
    if (entering)
      heap->allocator_entered = machine->steps;
    else
      heap->totals.allocator_steps +=
          imaxabs(machine->steps - heap->allocator_entered) + 1;
  }
  const PalAllocation *how = allocation_of_call(machine);
  if (!how || !is_outermost(&heap->allocation_depth, machine, entering))
    return;
  bool takes = (machine->direction > 0) != machine->program->is_inverted;
  if (takes == entering)
    return;
  (takes ? take : release)(heap, machine, how);
  take_sample(heap, machine);
}

/// Logs changes of reference counts. Code changes a count by taking it out with
/// one EXCH and putting it back with another, so the second shows the new
/// value.
static void trace_counts(Observer *observer, const Machine *machine) {
  HeapTracker *heap = (HeapTracker *)observer;
  const PalWord *word = &machine->program->words.items[machine->pc];
  Block *block = word->opcode == OP_EXCH && !heap->allocator_depth
                     ? heap_block_at(heap, machine->reg[word->reg[1]])
                     : NULL;
  if (!block || !block->is_live || block->header_words != -HEADER_COPIES)
    return;
  block->count_is_out = !block->count_is_out;
  uint32_t copies = machine->reg[word->reg[0]];
  if (block->count_is_out || copies == block->copies)
    return;
  char change[64];
  snprintf(change, sizeof change, ", %" PRId32 " -> %" PRId32,
           (int32_t)(block->copies + 1), (int32_t)(copies + 1));
  block->copies = copies;
  trace(heap, machine, "count", block, change);
}

void heap_track(HeapTracker *heap, Machine *machine, bool traces) {
  bool has_counts = machine->program->has_checks;
  *heap = (HeapTracker){
      .observer = {.step = traces && has_counts ? trace_counts : NULL,
                   .allocator_call = allocator_call},
      .traces = traces,
      .periods = {rpl_alloc(MAX_PERIODS, sizeof(HeapPeriod)), 0, MAX_PERIODS},
      .period_steps = 1,
      .first_step = machine->steps};
  sparse_init(&heap->block_numbers);
  sparse_init(&heap->extents);
  free_order_init(&heap->order);
  machine_observe(machine, &heap->observer);
}

void heap_free(HeapTracker *heap) {
  free(heap->blocks.items);
  free(heap->freed_sites.items);
  free(heap->periods.items);
  sparse_free(&heap->block_numbers);
  sparse_free(&heap->extents);
  free(heap->set_at_first.items);
  free_order_free(&heap->order);
  *heap = (HeapTracker){0};
}
