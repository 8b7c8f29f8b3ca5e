// Backtrace.c - The calls in progress, as the source has them.

#include "Backtrace.h"
#include "rpl/Support/Show.h"

enum { NEIGHBOURHOOD = 64 };

static bool has_line(const PalLocation *location) {
  return location->user_depth || location->sites[location->depth - 1].file;
}

/// Code without a line, such as a spill, borrows its nearest neighbour's.
static const PalLocation *locate(const PalProgram *program, uint32_t address) {
  const PalWord *word = pal_instruction(program, address);
  const PalLocation *own = word ? word->location : NULL;
  for (uint32_t i = 1; own && !has_line(own) && i < NEIGHBOURHOOD; i++) {
    word = pal_instruction(program,
                           i % 2 ? address - (i + 1) / 2 : address + i / 2);
    if (word && word->location && word->location->routine == own->routine &&
        has_line(word->location))
      return word->location;
  }
  return own;
}

static void add_activations(Backtrace *backtrace, const PalProgram *program,
                            Activation activation, const PalLocation *location,
                            bool users_only) {
  bool backwards = activation.runs_backwards;
  if (!location && !users_only) {
    const PalLabel *label = pal_label_before(program, activation.address);
    activation.site.method = label ? label->name : "the program";
    RPL_PUSH(backtrace, activation);
  }
  for (uint32_t i = location ? location->depth : 0; i--;) {
    activation.site = location->sites[i];
    activation.level = i;
    activation.runs_backwards = backwards != activation.site.is_inverted;
    bool is_entry =
        i == 0 && location->routine->kind == ROUTINE_ENTRY && backtrace->count;
    if (!is_entry && (!users_only ||
                      (activation.site.file && activation.site.file->is_user)))
      RPL_PUSH(backtrace, activation);
  }
}

/// The place of the innermost activation. When a call has jumped but its SWAPBR
/// has not run yet, there is no frame for it, so the place is still the call.
static Activation innermost(const Machine *machine) {
  const PalProgram *program = machine->program;
  Activation activation = {.runs_backwards = machine->direction < 0,
                           .address = machine->pc,
                           .frame_count = machine->frames.count};
  if (!pal_instruction(program, machine->pc) ||
      (machine->br && program->is_annotated &&
       pal_holds(program, machine->pc, OP_SWAPBR)))
    activation.address -=
        machine->br ? machine->br : (uint32_t)machine->direction;
  if (machine->br && pal_holds(program, activation.address, OP_RBRA))
    activation.runs_backwards = !activation.runs_backwards;
  return activation;
}

static bool is_part(const Machine *machine, size_t frame) {
  const PalProgram *program = machine->program;
  const PalWord *call =
      pal_instruction(program, machine->frames.items[frame].call);
  const PalWord *entry =
      call ? pal_instruction(program, call->immediate) : NULL;
  return entry && entry->location && entry->location->routine->is_part;
}

size_t backtrace_method_frames(const Machine *machine, size_t count) {
  while (count && is_part(machine, count - 1))
    count--;
  return count;
}

size_t backtrace_next_call(const Machine *machine, size_t index) {
  while (index < machine->frames.count && is_part(machine, index))
    index++;
  return index < machine->frames.count ? index : machine->frames.count;
}

static Backtrace collect(const Machine *machine, const PalLocation *at,
                         size_t limit, bool users_only) {
  const PalProgram *program = machine->program;
  Backtrace backtrace = {0};
  Activation activation = innermost(machine);
  at = at && has_line(at) ? at : locate(program, activation.address);
  for (;;) {
    add_activations(&backtrace, program, activation, at, users_only);
    size_t own = backtrace_method_frames(machine, activation.frame_count);
    if (!own || backtrace.count >= limit)
      return backtrace;
    while (activation.frame_count >= own) {
      activation.address = machine->frames.items[--activation.frame_count].call;
      activation.runs_backwards ^=
          pal_holds(program, activation.address, OP_RBRA);
    }
    at = locate(program, activation.address);
  }
}

Backtrace backtrace_take(const Machine *machine, const PalLocation *at,
                         size_t limit) {
  Backtrace backtrace = collect(machine, at, limit, true);
  return backtrace.count ? backtrace : collect(machine, at, limit, false);
}

RplPlace backtrace_place(const Machine *machine, const Activation *activation) {
  return activation->site.file
             ? pal_site_place(&activation->site)
             : pal_word_place(machine->program, activation->address);
}

void backtrace_print_one(FILE *out, const Machine *machine,
                         const Backtrace *backtrace, size_t index) {
  const Activation *activation = &backtrace->items[index];
  RplPlace place = backtrace_place(machine, activation);
  rpl_show(out, "#%-2zu %s%s at %s:%u:%u\n", index, activation->site.method,
           activation->runs_backwards ? " (backwards)" : "", place.file,
           place.line, place.column);
}

void backtrace_print(FILE *out, const Machine *machine,
                     const Backtrace *backtrace, size_t most) {
  for (size_t i = 0; i < backtrace->count; i++) {
    if (backtrace->count > most && i == most / 2) {
      size_t hidden = backtrace->count - 2 * i;
      fprintf(out, "    ... %zu more calls ...\n", hidden);
      i += hidden;
    }
    backtrace_print_one(out, machine, backtrace, i);
  }
}

const PalSite *backtrace_user_site(const Machine *machine) {
  uint32_t address = machine->pc;
  for (size_t frame = machine->frames.count;;
       address = machine->frames.items[--frame].call) {
    const PalLocation *location = locate(machine->program, address);
    if (location && location->user_depth)
      return &location->sites[location->user_depth - 1];
    if (!frame)
      return NULL;
  }
}
