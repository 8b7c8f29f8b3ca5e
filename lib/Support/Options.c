// Options.c - A table-driven parser of command lines.

#include "rpl/Support/Options.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Suggest.h"
#include "rpl/Support/Utf8.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { HELP_COLUMN = 26, HELP_WIDTH = 80 };

static const RplOption built_in[] = {
    {0, "--help", NULL, "Show this text"},
    {0, "--version", NULL, "Show the version"},
};

void rpl_usage_error(const RplOptionParser *parser, const char *format, ...) {
  va_list args;
  va_start(args, format);
  rpl_vreport(RPL_ERROR, (RplPlace){.file = parser->program}, format, args);
  va_end(args);
  char *name = rpl_show_name(parser->program);
  fprintf(stderr, "'%s --help' lists the options.\n", name);
  free(name);
  exit(RPL_EXIT_USAGE);
}

static bool is_short(const RplOption *option) {
  return strlen(option->name) == 2;
}

static bool value_is_optional(const RplOption *option) {
  return option->value[0] == '[';
}

static void print_wrapped(const char *text, int column) {
  while (*text) {
    int length = (int)strcspn(text, " ");
    if (column + 1 + length > HELP_WIDTH) {
      putchar('\n');
      column = 0;
    }
    int gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
    column += printf("%*s%.*s", gap, "", length, text);
    text += length + (text[length] == ' ');
  }
  putchar('\n');
}

static void print_row(const RplOption *option) {
  if (!option->name) {
    printf("\n%s:\n", option->help);
    return;
  }
  int column = printf("  %s", option->name);
  if (option->value && value_is_optional(option))
    column += printf("[%s%s", is_short(option) ? "" : "=", option->value + 1);
  else if (option->value)
    column += printf("%c%s", is_short(option) ? ' ' : '=', option->value);
  print_wrapped(option->help, column + 2 > HELP_COLUMN ? HELP_WIDTH : column);
}

static void print_help(const RplOptionParser *parser) {
  printf("Usage: %s %s\n", parser->program, parser->usage);
  if (parser->option_count && parser->options[0].name)
    printf("\nOptions:\n");
  for (size_t i = 0; i < parser->option_count; i++)
    if (parser->options[i].help)
      print_row(&parser->options[i]);
  putchar('\n');
  for (size_t i = 0; i < RPL_COUNT(built_in); i++)
    print_row(&built_in[i]);
  if (parser->epilogue)
    printf("\n%s\n", parser->epilogue);
}

static void print_version(const RplOptionParser *parser) {
  printf("%s %s\n", parser->program, RPL_VERSION);
  if (parser->version_details)
    puts(parser->version_details);
}

static void answer_built_in(const RplOptionParser *parser, const char *word) {
  if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
    print_help(parser);
  else if (strcmp(word, "--version") == 0)
    print_version(parser);
  else
    return;
  exit(rpl_flush_stdout() ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED);
}

static _Noreturn void refuse_unknown(const RplOptionParser *parser,
                                     const char *word) {
  int length = (int)strcspn(word, "=");
  char typed[HELP_WIDTH];
  snprintf(typed, sizeof typed, "%.*s", length, word);
  RplSuggestion nearest = {.typed = typed};
  for (size_t i = 0; i < parser->option_count; i++)
    if (parser->options[i].name && parser->options[i].help)
      rpl_suggest(&nearest, parser->options[i].name);
  for (size_t i = 0; i < RPL_COUNT(built_in); i++)
    rpl_suggest(&nearest, built_in[i].name);
  if (nearest.best && (length > 2 || nearest.distance == 0))
    rpl_usage_error(parser, "unknown option '%s'; did you mean '%s'?", typed,
                    nearest.best);
  rpl_usage_error(parser, "unknown option '%s'", typed);
}

/// Finds the longest name that the word spells, and any attached value.
static void match(RplOptionParser *parser, const char *word) {
  size_t longest = 0;
  for (size_t i = 0; i < parser->option_count; i++) {
    const RplOption *option = &parser->options[i];
    size_t length = option->name ? strlen(option->name) : 0;
    if (length <= longest || strncmp(word, option->name, length) != 0)
      continue;
    const char *rest = word + length;
    if (*rest && *rest != '=' && !(is_short(option) && option->value))
      continue;
    longest = length;
    parser->option = option;
    parser->value = *rest ? rest + (*rest == '=') : NULL;
  }
}

static const char *next_word(RplOptionParser *parser) {
  return parser->index + 1 < parser->argc ? parser->argv[++parser->index]
                                          : NULL;
}

int rpl_next_option(RplOptionParser *parser) {
  const char *word = next_word(parser);
  if (word && !parser->only_operands && strcmp(word, "--") == 0) {
    parser->only_operands = true;
    word = next_word(parser);
  }
  parser->option = NULL;
  parser->value = word;
  if (!word)
    return RPL_OPTIONS_END;
  if (parser->only_operands || word[0] != '-' || !word[1])
    return RPL_OPERAND;

  answer_built_in(parser, word);
  match(parser, word);
  const RplOption *option = parser->option;
  if (!option)
    refuse_unknown(parser, word);
  if (!option->value && parser->value)
    rpl_usage_error(parser, "'%s' takes no value", option->name);
  if (option->value && !value_is_optional(option)) {
    if (!parser->value)
      parser->value = next_word(parser);
    if (!parser->value || !*parser->value)
      rpl_usage_error(parser, "'%s' needs a value: %s", option->name,
                      option->value);
  }
  return option->id;
}

bool rpl_parse_integer(const char *text, int64_t least, int64_t most,
                       int64_t *value) {
  const char *digits = text + (*text == '-' || *text == '+');
  if (!isdigit((unsigned char)*digits))
    return false;
  bool hexadecimal = digits[0] == '0' && (digits[1] == 'x' || digits[1] == 'X');
  char *end;
  errno = 0;
  *value = strtoll(text, &end, hexadecimal ? 16 : 10);
  return !errno && !*end && *value >= least && *value <= most;
}

int64_t rpl_option_integer(const RplOptionParser *parser, int64_t least,
                           int64_t most) {
  int64_t value;
  if (!rpl_parse_integer(parser->value, least, most, &value))
    rpl_usage_error(
        parser, "'%s' takes a number from %" PRId64 " to %" PRId64 ", not '%s'",
        parser->option->name, least, most, parser->value);
  return value;
}

int rpl_option_choice(const RplOptionParser *parser, const char *choices) {
  char *names = rpl_strdup(choices), *rest;
  RplSuggestion nearest = {.typed = parser->value};
  int index = 0;
  for (char *name = strtok_r(names, "|", &rest); name;
       name = strtok_r(NULL, "|", &rest), index++) {
    if (strcmp(name, parser->value) == 0) {
      free(names);
      return index;
    }
    rpl_suggest(&nearest, name);
  }
  if (nearest.best)
    rpl_usage_error(parser, "'%s' takes %s, not '%s'; did you mean '%s'?",
                    parser->option->name, choices, parser->value, nearest.best);
  rpl_usage_error(parser, "'%s' takes %s, not '%s'", parser->option->name,
                  choices, parser->value);
}
