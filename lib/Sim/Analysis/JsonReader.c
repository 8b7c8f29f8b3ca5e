// JsonReader.c - Reads JSON from a stream, one value at a time.

#include "JsonReader.h"
#include "rpl/Support/Options.h"

#include <ctype.h>
#include <inttypes.h>

enum { NOT_ASCII = 0x80, MAX_DEPTH = 32, BYTE_ORDER_MARK_BYTES = 3 };

/// Only ASCII matters. In UTF-16 of either order, its other byte is zero.
static int read_character(JsonReader *reader) {
  int first = getc_unlocked(reader->file);
  if (!reader->is_utf16 || first == EOF)
    return first;
  int second = getc_unlocked(reader->file);
  return second == EOF || (first && second) ? NOT_ASCII : first | second;
}

static void advance(JsonReader *reader) {
  if (reader->problem.length)
    return;
  reader->line += reader->next == '\n';
  reader->column = reader->next == '\n' ? 1 : reader->column + 1;
  reader->next = read_character(reader);
}

void json_start(JsonReader *reader, FILE *file) {
  *reader = (JsonReader){.file = file, .line = 1, .column = 1};
  int first = getc(file), second = getc(file);
  reader->is_utf16 = first == 0 || second == 0 || first >= 0xFE;
  if (!reader->is_utf16)
    ungetc(second, file);
  reader->next = reader->is_utf16 ? first | second : first;
  for (int i = 0; i < BYTE_ORDER_MARK_BYTES && reader->next >= NOT_ASCII; i++)
    reader->next = read_character(reader);
}

void json_refuse(JsonReader *reader, const char *format, ...) {
  if (reader->problem.length)
    return;
  va_list args;
  va_start(args, format);
  rpl_buffer_vprintf(&reader->problem, format, args);
  va_end(args);
  reader->next = EOF;
}

/// The next character that is not white space.
static int peek(JsonReader *reader) {
  while (isspace(reader->next))
    advance(reader);
  return reader->next;
}

void json_finish(JsonReader *reader) {
  if (peek(reader) != EOF)
    json_refuse(reader, "there is text after its end");
}

static void refuse_if_cut(JsonReader *reader) {
  if (reader->next == EOF)
    json_refuse(reader, "it is cut short");
}

void json_take(JsonReader *reader, char symbol) {
  if (peek(reader) != symbol) {
    refuse_if_cut(reader);
    json_refuse(reader, "expected '%c'", symbol);
  }
  advance(reader);
  reader->follows_bracket = symbol == '[' || symbol == '{';
}

bool json_more(JsonReader *reader, char closing) {
  bool ends = peek(reader) == closing;
  if (ends)
    json_take(reader, closing);
  else if (!reader->follows_bracket)
    json_take(reader, ',');
  reader->follows_bracket = false;
  return !ends && !reader->problem.length;
}

/// Moves the next character to the end of `word`, if there is room for it.
static void keep(JsonReader *reader, size_t *length) {
  if (*length + 1 < sizeof reader->word)
    reader->word[(*length)++] = (char)reader->next;
  advance(reader);
}

const char *json_string(JsonReader *reader) {
  size_t length = 0;
  json_take(reader, '"');
  while (reader->next >= ' ' && reader->next != '"') {
    if (reader->next == '\\')
      keep(reader, &length);
    keep(reader, &length);
  }
  reader->word[length] = '\0';
  json_take(reader, '"');
  return reader->word;
}

/// Reads a number, or one of true, false and null.
static const char *read_word(JsonReader *reader) {
  size_t length = 0;
  peek(reader);
  while (isalnum(reader->next) || reader->next == '-' || reader->next == '+' ||
         reader->next == '.')
    keep(reader, &length);
  reader->word[length] = '\0';
  refuse_if_cut(reader);
  return reader->word;
}

int64_t json_integer(JsonReader *reader, int64_t least, int64_t most) {
  const char *word = read_word(reader);
  int64_t number;
  if (rpl_parse_integer(word, least, most, &number))
    return number;
  json_refuse(reader, "expected an integer from %" PRId64 " to %" PRId64 "%s%s",
              least, most, *word ? ", not " : "", word);
  return least;
}

static void skip_value(JsonReader *reader, unsigned depth) {
  int first = peek(reader);
  if (first == '"') {
    json_string(reader);
  } else if (first != '[' && first != '{') {
    if (!*read_word(reader))
      json_refuse(reader, "expected a value");
  } else if (depth == MAX_DEPTH) {
    json_refuse(reader, "it is nested too deeply");
  } else {
    json_take(reader, (char)first);
    while (json_more(reader, first == '[' ? ']' : '}')) {
      if (first == '{') {
        json_string(reader);
        json_take(reader, ':');
      }
      skip_value(reader, depth + 1);
    }
  }
}

void json_skip_value(JsonReader *reader) { skip_value(reader, 0); }
