// Invert.c - Writes the program that undoes a program.
//
// The code is mirrored in place and each opcode inverted, so that running it
// forwards does what running the original backwards did:
//
//     START               START
//     ADDI $3 5     =>    RR $3 1
//     RL $3 1             ADDI $3 -5
//     FINISH              FINISH
//
// A call through a table computes a distance from two addresses of code, and
// gives it to SWAPBR. SWAPBR counts in the processor's direction, so the old
// distance is the right one in the mirror too. An immediate that names an
// instruction therefore keeps its old value instead of following the label.
//
// Data before and after the code stays put. Data within the code moves with the
// mirror, but keeps its order.

#include "Invert.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
  const PalProgram *program;
  RplBuffer *out;
  uint32_t first, last;        ///< The code's addresses
  size_t *label_ends;          ///< By address: its labels end at this index
  const PalLocation *location; ///< The last that was written
} Inverter;

static uint32_t mirror(const Inverter *inverter, uint32_t address) {
  return inverter->first + inverter->last - address;
}

static void write_annotation(Inverter *inverter, Span annotation) {
  if (annotation.length) {
    rpl_buffer_append(inverter->out, annotation.text, annotation.length);
    rpl_buffer_putc(inverter->out, '\n');
  }
}

static void write_location(Inverter *inverter, const PalLocation *location) {
  const PalLocation *before = inverter->location;
  if (!location || location == before)
    return;
  if (!before || before->routine != location->routine) {
    write_annotation(inverter, location->routine->annotation);
    if (location->routine->allocation)
      write_annotation(inverter, location->routine->allocation->annotation);
  }
  if (location->annotation.length)
    write_annotation(inverter, location->annotation);
  else
    rpl_buffer_puts(inverter->out, ";@ loc 0 0 0\n");
  inverter->location = location;
}

static void write_annotations(Inverter *inverter, uint32_t address) {
  const PalProgram *program = inverter->program;
  const PalWord *word = &program->words.items[address];
  if (address + 1 < program->words.count)
    for (const PalZero *zero = word[1].zeros; zero; zero = zero->next) {
      write_location(inverter, zero->location);
      write_annotation(inverter, zero->annotation);
    }
  write_location(inverter, word->location);
  const PalWord *entry = pal_instruction(program, address - TRAP_ENTRY);
  if (entry && entry->trap)
    write_annotation(inverter, entry->trap->annotation);
  if (word->request)
    write_annotation(inverter, word->request->annotation);
  if (word->splits)
    rpl_buffer_puts(inverter->out, ";@ join\n");
}

static void write_labels(Inverter *inverter, uint32_t address) {
  size_t begin = address ? inverter->label_ends[address - 1] : 0;
  for (size_t i = begin; i < inverter->label_ends[address]; i++)
    rpl_buffer_printf(inverter->out, "%s:\n",
                      inverter->program->labels.items[i]->name);
}

static const PalLabel *label_in(const PalProgram *program, Span token) {
  bool negated = token.text[0] == '-';
  return rpl_map_get_n(&program->labels_by_name, token.text + negated,
                       token.length - negated);
}

static void write_operand(Inverter *inverter, const PalWord *word, char kind,
                          Span token) {
  const PalLabel *label = label_in(inverter->program, token);
  bool negates = word->opcode == OP_ADDI && kind == 'i';
  bool is_negative = token.text[0] == '-';
  bool names_code = label && pal_instruction(inverter->program, label->address);
  if (kind == 'l' && (!label || is_negative)) {
    rpl_buffer_printf(inverter->out, " %" PRId32,
                      (int32_t)mirror(inverter, word->immediate));
  } else if (kind == 'i' && (names_code || (negates && !label))) {
    rpl_buffer_printf(inverter->out, " %" PRId32,
                      (int32_t)(negates ? -word->immediate : word->immediate));
  } else {
    bool drops_sign = negates && is_negative;
    rpl_buffer_puts(inverter->out, negates && !is_negative ? " -" : " ");
    rpl_buffer_append(inverter->out, token.text + drops_sign,
                      token.length - drops_sign);
  }
}

static void write_word(Inverter *inverter, uint32_t address) {
  const PalWord *word = &inverter->program->words.items[address];
  const OpcodeInfo *info = &opcode_info[word->opcode];
  const char *cursor = word->mnemonic;
  Span mnemonic = pal_next_token(&cursor);
  write_labels(inverter, address);
  rpl_buffer_puts(inverter->out, "        ");
  if (info->inverse == word->opcode || word->opcode == OP_ADDI)
    rpl_buffer_append(inverter->out, mnemonic.text, mnemonic.length);
  else
    rpl_buffer_puts(inverter->out, opcode_info[info->inverse].name);
  for (const char *kind = info->shape; *kind; kind++)
    write_operand(inverter, word, *kind, pal_next_token(&cursor));
  rpl_buffer_putc(inverter->out, '\n');
}

static void write_code(Inverter *inverter) {
  for (uint32_t end = inverter->last + 1, begin; end > inverter->first;
       end = begin) {
    begin = end - 1;
    if (pal_instruction(inverter->program, begin))
      write_annotations(inverter, begin);
    else
      while (!pal_instruction(inverter->program, begin - 1))
        begin--;
    for (uint32_t address = begin; address < end; address++)
      write_word(inverter, address);
  }
}

static bool refuse(const PalProgram *program, uint32_t address,
                   const char *reason) {
  rpl_report(RPL_ERROR, pal_word_place(program, address),
             "the program has no inverse: %s", reason);
  return false;
}

static bool check_invertible(const PalProgram *program, uint32_t *finish) {
  if (!pal_holds(program, program->start, OP_START))
    return refuse(program, program->start,
                  "it does not begin with START, where the inverse would end");
  if (!pal_find_finish(program, finish))
    return refuse(program, program->start,
                  "it has no FINISH, where the inverse would begin");
  bool warned = false;
  for (uint32_t address = 0; address < program->words.count; address++) {
    if (pal_holds(program, address, OP_EMIT))
      return refuse(program, address, "EMIT erases its register");
    if (pal_holds(program, address, OP_SHOW) && !warned) {
      warned = true;
      rpl_report(RPL_WARNING, pal_word_place(program, address),
                 "the inverse gives SHOW its words in reverse order, so what "
                 "it prints has no meaning");
    }
  }
  return true;
}

static void write_header(Inverter *inverter, uint32_t finish) {
  const PalProgram *program = inverter->program;
  rpl_buffer_puts(inverter->out, PAL_HEADER "\n");
  for (size_t i = 0; i < program->global_annotations.count; i++)
    write_annotation(inverter, program->global_annotations.items[i]);
  if (program->is_annotated && !program->is_inverted)
    rpl_buffer_puts(inverter->out, ";@ inverted\n");
  rpl_buffer_printf(inverter->out, ".start %" PRIu32 "\n",
                    mirror(inverter, finish));
}

bool invert_program(RplBuffer *out, const PalProgram *program) {
  uint32_t finish, count = program->words.count;
  if (!check_invertible(program, &finish))
    return false;
  Inverter inverter = {
      program, out, 0, count - 1, rpl_alloc(count + 1, sizeof(size_t)), NULL};
  while (!pal_instruction(program, inverter.first))
    inverter.first++;
  while (!pal_instruction(program, inverter.last))
    inverter.last--;
  for (size_t address = 0, i = 0; address <= count; address++) {
    while (i < program->labels.count &&
           program->labels.items[i]->address == address)
      i++;
    inverter.label_ends[address] = i;
  }

  write_header(&inverter, finish);
  for (uint32_t address = 0; address < inverter.first; address++)
    write_word(&inverter, address);
  write_code(&inverter);
  for (uint32_t address = inverter.last + 1; address < count; address++)
    write_word(&inverter, address);
  write_labels(&inverter, count);
  free(inverter.label_ends);
  return true;
}
