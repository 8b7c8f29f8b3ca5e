// Trace.c - Prints each step.

#include "Trace.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { OPERANDS_COLUMN = 44, SOURCE_COLUMN = 76 };

void trace_spell(RplBuffer *out, const PalProgram *program, uint32_t address) {
  rpl_buffer_printf(out, "%6" PRId32 "  ", (int32_t)address);
  if (address < program->words.count)
    pal_spell(out, &program->words.items[address]);
  else
    rpl_buffer_puts(out, "(no instruction)");
}

static void pad(RplBuffer *line, int column) {
  int gap = column - (int)line->length;
  rpl_buffer_printf(line, "%*s", gap > 0 ? gap : 0, "");
}

static void trace_step(Observer *observer, const Machine *machine) {
  (void)observer;
  if (machine->is_debugged && !machine_is_at_new_step(machine))
    return;
  const PalWord *word = &machine->program->words.items[machine->pc];
  RplBuffer line = {0};
  rpl_buffer_printf(&line, "%8" PRId64 " %c ", machine->steps,
                    machine->direction > 0 ? '>' : '<');
  trace_spell(&line, machine->program, machine->pc);
  const char *shape = opcode_info[word->opcode].shape;
  if (shape[0] == 'r' || machine->br)
    pad(&line, OPERANDS_COLUMN);
  for (size_t i = 0; shape[i] == 'r'; i++)
    rpl_buffer_printf(&line, " $%d=%" PRId32, word->reg[i],
                      (int32_t)machine->reg[word->reg[i]]);
  if (machine->br)
    rpl_buffer_printf(&line, " BR=%" PRId32, (int32_t)machine->br);
  const PalLocation *location = word->location;
  const PalSite *site = location ? &location->sites[location->depth - 1] : NULL;
  if (site && site->file) {
    pad(&line, SOURCE_COLUMN);
    rpl_buffer_printf(&line, " %s:%" PRIu32, site->file->path, site->line);
  }
  rpl_show(stderr, "%s\n", line.data);
  rpl_buffer_free(&line);
}

void trace_start(Observer *observer, Machine *machine) {
  *observer = (Observer){.step = trace_step};
  machine_observe(machine, observer);
}
