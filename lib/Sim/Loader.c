// Loader.c - Assembles PAL text: one pass places the words and labels, and a
// second decodes the operands.

#include "Annotations.h"
#include "Program.h"
#include "rpl/Support/Suggest.h"
#include "rpl/Support/Utf8.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

enum { MAX_MESSAGES = 20, MAX_QUOTED = 64 };

/// The arguments of "%.*s" for a token.
#define QUOTE(token)                                                           \
  (int)((token).length < MAX_QUOTED ? (token).length : MAX_QUOTED), (token).text

typedef struct {
  const char *text;
  unsigned number;
} Line;

typedef struct {
  PalProgram *program;
  bool pendvm;
  unsigned errors, warnings;
  Line line, start_line;
  Span start;
} Loader;

/// PendVM loads a file with a TOLERATED mistake, such as an undefined label, so
/// under --pendvm that is only a warning.
typedef enum { FATAL, TOLERATED } Kind;

static RPL_PRINTF(4, 5) void complain(Loader *loader, Kind kind, Span token,
                                      const char *format, ...) {
  bool is_error = kind == FATAL || !loader->pendvm;
  if ((is_error ? loader->errors++ : loader->warnings++) >= MAX_MESSAGES)
    return;
  unsigned column = token.text - loader->line.text + 1;
  RplPlace place = {loader->program->name,
                    loader->line.number,
                    column,
                    loader->line.text,
                    column,
                    column + token.length};
  va_list args;
  va_start(args, format);
  rpl_vreport(is_error ? RPL_ERROR : RPL_WARNING, place, format, args);
  va_end(args);
}

static void define_label(Loader *loader, Span name) {
  PalProgram *program = loader->program;
  if (rpl_map_get_n(&program->labels_by_name, name.text, name.length))
    complain(loader, TOLERATED, name, "the label '%.*s' is defined twice",
             QUOTE(name));
  PalLabel *label = rpl_arena_alloc(&program->arena, sizeof *label);
  label->name = rpl_arena_strndup(&program->arena, name.text, name.length);
  label->address = program->words.count;
  RPL_PUSH(&program->labels, label);
  rpl_map_put(&program->labels_by_name, label->name, label);
}

static void place_line(Loader *loader, AnnotationReader *annotations) {
  const char *cursor = loader->line.text;
  Span token = pal_next_token(&cursor);
  if (!token.length && cursor[0] == ';' && cursor[1] == '@')
    loader->errors +=
        !annotations_read(annotations, loader->line.text, loader->line.number);
  for (; token.length && token.text[token.length - 1] == ':';
       token = pal_next_token(&cursor))
    define_label(loader, (Span){token.text, token.length - 1});

  if (token.length == strlen(".start") &&
      strncasecmp(token.text, ".start", token.length) == 0) {
    loader->start = pal_next_token(&cursor);
    loader->start_line = loader->line;
  } else if (token.length) {
    PalWord word = {.opcode = OP_DATA,
                    .line = loader->line.number,
                    .line_text = loader->line.text,
                    .mnemonic = token.text};
    annotations_apply(annotations, &word);
    RPL_PUSH(&loader->program->words, word);
  }
}

static bool place_words(Loader *loader, const char *text) {
  AnnotationReader annotations = {.program = loader->program};
  bool fits = true;
  for (unsigned number = 1; *text && fits; number++) {
    loader->line = (Line){text, number};
    place_line(loader, &annotations);
    fits = loader->program->words.count <= PAL_MAX_WORDS;
    if (!fits)
      complain(loader, FATAL, (Span){text, 0},
               "the program is longer than the limit of %d words",
               PAL_MAX_WORDS);
    text += strcspn(text, "\n");
    text += *text == '\n';
  }
  annotations_finish(&annotations);
  return fits;
}

static uint8_t decode_register(Loader *loader, Span token) {
  char *end = NULL;
  long number = -1;
  if (token.text[0] == '$' && isdigit((unsigned char)token.text[1]))
    number = strtol(token.text + 1, &end, 10);
  else if (token.text[0] == '$' && loader->pendvm)
    number = 0;
  bool exists = number >= 0 && number < REGISTER_COUNT;
  if (!exists || end != token.text + token.length)
    complain(loader, exists ? TOLERATED : FATAL, token,
             "expected a register from $0 to $31, not '%.*s'", QUOTE(token));
  return exists ? number : 0;
}

static void complain_of_label(Loader *loader, Span name) {
  RplSuggestion nearest = {0};
  char *typed = rpl_strndup(name.text, name.length);
  nearest.typed = typed;
  if (loader->errors + loader->warnings < MAX_MESSAGES)
    for (size_t i = 0; i < loader->program->labels.count; i++)
      rpl_suggest(&nearest, loader->program->labels.items[i]->name);
  if (nearest.best)
    complain(loader, TOLERATED, name,
             "undefined label '%.*s'; did you mean '%s'?", QUOTE(name),
             nearest.best);
  else
    complain(loader, TOLERATED, name, "undefined label '%.*s'", QUOTE(name));
  free(typed);
}

/// Reads a number as C writes it, which is how PendVM does.
static uint32_t decode_number(Loader *loader, Span token) {
  char *end;
  errno = 0;
  long long value = strtoll(token.text, &end, 0);
  bool negated = token.text[0] == '-';
  if (token.text[0] == '$')
    complain(loader, TOLERATED, token,
             "expected a number or a label, not the register '%.*s'",
             QUOTE(token));
  else if (end == token.text)
    complain_of_label(loader,
                      (Span){token.text + negated, token.length - negated});
  else if (end != token.text + token.length)
    complain(loader, TOLERATED, token, "malformed number '%.*s'", QUOTE(token));
  else if (errno || value < -(long long)UINT32_MAX || value > UINT32_MAX)
    complain(loader, TOLERATED, token, "'%.*s' does not fit in 32 bits",
             QUOTE(token));
  return (uint32_t)value;
}

static uint32_t decode_immediate(Loader *loader, Span token, bool is_data) {
  const RplMap *labels = &loader->program->labels_by_name;
  const PalLabel *label = rpl_map_get_n(labels, token.text, token.length);
  bool negated = !label && token.text[0] == '-';
  if (negated)
    label = rpl_map_get_n(labels, token.text + 1, token.length - 1);
  if (!label)
    return decode_number(loader, token);
  if (is_data && loader->pendvm) {
    complain(loader, TOLERATED, token, "PendVM reads a label in DATA as 0");
    return 0;
  }
  return negated ? -label->address : label->address;
}

static void complain_of_mnemonic(Loader *loader, Span token) {
  char *typed = rpl_strndup(token.text, token.length);
  RplSuggestion nearest = {.typed = typed};
  for (Opcode opcode = 0; opcode < NAMED_OPCODE_COUNT; opcode++)
    rpl_suggest(&nearest, opcode_info[opcode].name);
  if (strcasecmp(typed, "SUBI") == 0)
    complain(loader, TOLERATED, token,
             "PISA has no SUBI; use ADDI with the number negated");
  else if (nearest.best)
    complain(loader, TOLERATED, token,
             "unknown instruction '%.*s'; did you mean '%s'?", QUOTE(token),
             nearest.best);
  else
    complain(loader, TOLERATED, token, "unknown instruction '%.*s'",
             QUOTE(token));
  free(typed);
}

static void complain_of_count(Loader *loader, Kind kind, Span token,
                              Opcode opcode) {
  size_t count = strlen(opcode_info[opcode].shape);
  complain(loader, kind, token, "%s takes %zu operand%s",
           opcode_info[opcode].name, count, count == 1 ? "" : "s");
}

static void decode_operands(Loader *loader, PalWord *word, const char *cursor) {
  Opcode opcode = word->opcode;
  const char *shape = opcode_info[opcode].shape;
  unsigned errors = loader->errors;
  for (size_t i = 0; shape[i]; i++) {
    Span token = pal_next_token(&cursor);
    if (!token.length) {
      complain_of_count(loader, FATAL, token, opcode);
      return;
    }
    if (shape[i] == 'r')
      word->reg[i] = decode_register(loader, token);
    else if (opcode == OP_ORIX && loader->pendvm)
      word->immediate = decode_register(loader, token);
    else
      word->immediate = decode_immediate(loader, token, opcode == OP_DATA);
    if (i && shape[i] == 'r' && word->reg[i] == word->reg[0] &&
        !opcode_is_branch(opcode) && loader->errors == errors)
      complain(loader, TOLERATED, token,
               "%s is not injective here: it changes $%d and also reads it, so "
               "it cannot be undone",
               opcode_info[opcode].name, word->reg[0]);
  }
  Span extra = pal_next_token(&cursor);
  if (extra.length)
    complain_of_count(loader, TOLERATED, extra, opcode);
}

static void decode_word(Loader *loader, PalWord *word) {
  loader->line = (Line){word->line_text, word->line};
  const char *cursor = word->mnemonic;
  Span mnemonic = pal_next_token(&cursor);
  Opcode opcode;
  if (!opcode_find(mnemonic.text, mnemonic.length, &opcode)) {
    complain_of_mnemonic(loader, mnemonic);
    return;
  }
  word->opcode = opcode;
  decode_operands(loader, word, cursor);
  if (loader->pendvm)
    word->opcode = opcode_on_pendvm(opcode);
  if (word->joins && opcode_is_branch(opcode) &&
      word->immediate < loader->program->words.count)
    loader->program->words.items[word->immediate].splits = true;
}

static void decode_start(Loader *loader) {
  loader->line = loader->start_line;
  if (loader->start.length)
    loader->program->start = decode_immediate(loader, loader->start, false);
  else if (loader->start.text)
    complain(loader, FATAL, loader->start, "expected a label after .start");
}

static bool check_header(Loader *loader, const char *text) {
  if (strncmp(text, PAL_HEADER, strlen(PAL_HEADER)) == 0)
    return true;
  const char *suffix = strrchr(loader->program->name, '.');
  bool is_source = suffix && strncmp(suffix, ".rpl", strlen(".rpl")) == 0;
  loader->line = (Line){text, 1};
  complain(loader, FATAL, (Span){text, 0}, "%s",
           !*text      ? "the file is empty"
           : is_source ? "this is ROOPL++ source, not PAL; compile it with rplc"
                       : "a PAL file starts with the line '" PAL_HEADER "'");
  return false;
}

bool pal_load(PalProgram *program, const char *name, const char *text,
              bool pendvm) {
  *program = (PalProgram){.name = name};
  Loader loader = {.program = program, .pendvm = pendvm};
  // No string of an annotation changes: rplc escapes all that is not ASCII.
  text = rpl_with_ascii_spaces(&program->arena, text);
  if (!check_header(&loader, text) || !place_words(&loader, text))
    return false;
  for (size_t i = 0; i < program->words.count && loader.errors <= MAX_MESSAGES;
       i++)
    decode_word(&loader, &program->words.items[i]);
  decode_start(&loader);
  if (!program->words.count)
    complain(&(Loader){program, .line = {text, 1}}, FATAL, (Span){text, 0},
             "the file has no instructions");
  if (loader.errors > MAX_MESSAGES)
    rpl_error(name, "too many errors; stopping here");
  return !loader.errors && program->words.count;
}
