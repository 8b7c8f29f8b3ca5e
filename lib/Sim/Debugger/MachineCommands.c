// MachineCommands.c - The commands that show the processor. Where PendVM has
// the same, they print what it prints, so that scripts for it still work.

#include "Analysis/Trace.h"
#include "Session.h"
#include "rpl/Support/Show.h"

#include <ctype.h>
#include <inttypes.h>

enum {
  REGISTERS_PER_ROW = 4,
  WORDS_PER_ROW = 8,
  WORDS_READ = 16,
  MAX_WORDS_READ = 1 << 20,
  INSTRUCTIONS_LISTED = 12
};

bool command_registers(Session *session, char *arguments) {
  (void)arguments;
  for (int i = 0; i < REGISTER_COUNT; i++)
    printf("$%02d=%08" PRIX32 "%c", i, session->machine.reg[i],
           (i + 1) % REGISTERS_PER_ROW ? '\t' : '\n');
  return true;
}

bool command_state(Session *session, char *arguments) {
  Machine *machine = &session->machine;
  command_registers(session, arguments);
  if (session->time < 0)
    machine_turn(machine);
  printf("\nSTEP#: %" PRId64 "\tPC: %08" PRIX32 "\tBR: %08" PRIX32
         "\tDIR: %s\n",
         machine->steps, machine->pc, machine->br,
         machine->direction > 0 ? "FORWARD" : "REVERSE");
  const PalWord *word = pal_instruction(session->program, machine->pc);
  RplBuffer text = {0};
  if (word)
    pal_spell(&text, word);
  rpl_show(stdout, "MEM(PC): %s\n", word ? text.data : "--NO INSTRUCTION--");
  rpl_buffer_free(&text);
  if (session->time < 0)
    machine_turn(machine);
  return true;
}

/// An address is a label or an expression.
static bool take_address(Session *session, char **arguments,
                         uint32_t *address) {
  const char *word = take_word(arguments);
  const PalLabel *label = rpl_map_get(&session->program->labels_by_name, word);
  Value value = {.word = label ? label->address : 0};
  if (!*word)
    return session_error("name an address");
  bool ok = label || expression_evaluate(session, word, &value);
  *address = value.word;
  return ok;
}

bool command_read(Session *session, char *arguments) {
  uint32_t address = 0;
  int64_t count = WORDS_READ;
  if (!take_address(session, &arguments, &address) ||
      !take_number(&arguments, 1, MAX_WORDS_READ, &count))
    return false;
  for (; count--; address++)
    printf("%08" PRIx32 "%c", machine_peek(&session->machine, address),
           count && (address + 1) % WORDS_PER_ROW ? ' ' : '\n');
  return true;
}

bool command_clear(Session *session, char *arguments) {
  if (session->has_source)
    return command_unbreak(session, arguments);
  uint32_t address = 0;
  if (!take_address(session, &arguments, &address))
    return false;
  if (!machine_poke(&session->machine, address, 0))
    return session_error("address %" PRIu32 " is not a data word", address);
  session_forget_history(session);
  return true;
}

bool command_direction(Session *session, char *arguments) {
  int letter = tolower((unsigned char)*arguments);
  if (letter && letter != 'f' && letter != 'r')
    return session_error("the directions are 'forward' and 'reverse'");
  // PendVM's names are the processor's directions, which RBRA also changes.
  int forward = session->has_source ? 1 : session->machine.direction;
  session->time = !letter ? -session->time : letter == 'f' ? forward : -forward;
  if (!session->has_source)
    return command_state(session, arguments);
  printf("'step', 'next', 'finish' and 'continue' now go %s in time.\n",
         session->time > 0 ? "forwards" : "back");
  return true;
}

bool command_disassemble(Session *session, char *arguments) {
  const PalProgram *program = session->program;
  uint32_t pc = session->machine.pc;
  uint32_t address =
      pc > INSTRUCTIONS_LISTED / 2 ? pc - INSTRUCTIONS_LISTED / 2 : 0;
  int64_t count = INSTRUCTIONS_LISTED;
  if ((*arguments && !take_address(session, &arguments, &address)) ||
      !take_number(&arguments, 1, PAL_MAX_WORDS, &count))
    return false;
  if (address >= program->words.count)
    return session_error("the program ends before address %" PRIu32, address);
  RplBuffer text = {0};
  for (; count-- && address < program->words.count; address++) {
    const PalLabel *label = pal_label_before(program, address);
    if (label && label->address == address)
      rpl_show(stdout, "%s:\n", label->name);
    text.length = 0;
    trace_spell(&text, program, address);
    rpl_show(stdout, "%s%s\n", address == pc ? "=>" : "  ", text.data);
  }
  rpl_buffer_free(&text);
  return true;
}
