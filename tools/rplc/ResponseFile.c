// ResponseFile.c - Reads more of the command line from @FILE.
//
// As in clang, white space separates the words, either kind of quote holds one
// together, and a backslash takes the next character as it is.

#include "ResponseFile.h"

#include "rpl/Support/Output.h"
#include "rpl/Support/Text.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

enum { MOST_BYTES = 1 << 20 };

typedef RPL_ARRAY(char *) Arguments;

/// Returns the text that follows the word, or NULL if a quote is left open.
static const char *read_word(const char *text, RplBuffer *word) {
  char quote = '\0';
  for (; *text && (quote || !isspace((unsigned char)*text)); ++text) {
    if (*text == '\\' && text[1])
      rpl_buffer_putc(word, *++text);
    else if (*text == quote)
      quote = '\0';
    else if (!quote && (*text == '"' || *text == '\''))
      quote = *text;
    else
      rpl_buffer_putc(word, *text);
  }
  return quote ? NULL : text;
}

static void read_words(const RplOptionParser *parser, const char *path,
                       RplArena *arena, Arguments *words) {
  RplBuffer text = {0}, error = {0};
  if (!rpl_try_read_text(path, MOST_BYTES, &text, &error))
    rpl_usage_error(parser, "cannot read the options in '%s': %s", path,
                    error.data);
  for (const char *at = rpl_buffer_text(&text); *at; at += *at != '\0') {
    RplBuffer word = {0};
    at = read_word(at, &word);
    if (!at)
      rpl_usage_error(parser, "a quote in '%s' is never closed", path);
    if (word.length)
      RPL_PUSH(words, rpl_arena_strndup(arena, word.data, word.length));
    rpl_buffer_free(&word);
  }
  rpl_buffer_free(&text);
}

static void enter(const RplOptionParser *parser, const char *path,
                  RplArena *arena, const ResponseFile **innermost) {
  ResponseFile file = {path, parser->argc - parser->index - 1, *innermost};
  while (file.outer && file.outer->words_after > file.words_after)
    file.outer = file.outer->outer; // All its words have been read.
  for (const ResponseFile *open = file.outer; open; open = open->outer)
    if (rpl_same_file(open->path, path))
      rpl_usage_error(parser, "'@%s' leads back to itself", path);
  *innermost = rpl_arena_copy(arena, &file, sizeof file);
}

bool expand_response_file(RplOptionParser *parser, RplArena *arena,
                          const ResponseFile **innermost) {
  const char *path = parser->value + 1;
  if (*parser->value != '@' || parser->only_operands || access(path, F_OK) != 0)
    return false;
  enter(parser, path, arena, innermost);
  rpl_protect_input(path);

  Arguments words = {0};
  for (int i = 0; i < parser->index; ++i)
    RPL_PUSH(&words, parser->argv[i]);
  read_words(parser, path, arena, &words);
  for (int i = parser->index + 1; i <= parser->argc; ++i) // With the last NULL
    RPL_PUSH(&words, parser->argv[i]);
  parser->argv =
      rpl_arena_copy(arena, words.items, words.count * sizeof *words.items);
  parser->argc = (int)words.count - 1;
  --parser->index;
  free(words.items);
  return true;
}
