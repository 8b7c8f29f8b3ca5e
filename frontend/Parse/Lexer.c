// Lexer.c - Turns source text into tokens.

#include "Lexer.h"

#include "rpl/Support/Text.h"

enum { TAB_STOP = 8, END_OF_TEXT = -1 };

static const char *const spellings[] = {
#define X(name, spelling) [TOKEN_##name] = (spelling),
    SOFT_KEYWORDS(X) RESERVED_KEYWORDS(X) PUNCTUATION(X)
#undef X
#define X(name, spelling, precedence) [TOKEN_##name] = (spelling),
        OPERATORS(X)
#undef X
};

const char *token_spelling(TokenKind kind) { return spellings[kind]; }

Lexer start_lexer(Program *program, const RplSource *source, bool has_shifts) {
  for (int kind = TOKEN_NAME + 1; kind <= TOKEN_DELOCAL; ++kind)
    intern_string(program, spellings[kind])->keyword = kind;
  return (Lexer){.program = program,
                 .source = source,
                 .encoding = guess_encoding(source->text, source->length),
                 .has_shifts = has_shifts,
                 .line = 1,
                 .at_line_start = true};
}

static int byte_at(const Lexer *lexer, size_t ahead) {
  size_t offset = lexer->offset + ahead;
  return offset < lexer->source->length
             ? (unsigned char)lexer->source->text[offset]
             : END_OF_TEXT;
}

static size_t decode(const Lexer *lexer, int *c) {
  *c = byte_at(lexer, 0);
  if (*c < 0x80)
    return 1;
  return decode_character(lexer->encoding, lexer->source->text + lexer->offset,
                          lexer->source->length - lexer->offset, c);
}

static int current(const Lexer *lexer) {
  int c;
  decode(lexer, &c);
  return c;
}

static void advance(Lexer *lexer) {
  int c;
  lexer->offset += decode(lexer, &c);
}

static bool at_line_end(const Lexer *lexer) {
  return byte_at(lexer, 0) == '\n' || byte_at(lexer, 0) == END_OF_TEXT;
}

static bool is_digit(int c) { return c >= '0' && c <= '9'; }

/// Beyond ASCII: the alphabets, kana and ideographs.
static bool is_letter(int c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         (c >= 0xC0 && c < 0x2000 && c != 0xD7 && c != 0xF7) ||
         (c >= 0x3040 && c < 0xD800);
}

/// With the spaces that word processors and Japanese keyboards put in.
static bool is_blank(int c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 ||
         (c >= 0x2000 && c <= 0x200B) || c == 0x202F || c == 0x3000 ||
         c == 0xFEFF;
}

static void skip_line(Lexer *lexer) {
  while (!at_line_end(lexer))
    ++lexer->offset;
}

static void skip_blanks(Lexer *lexer) {
  for (int c; is_blank(c = current(lexer)) ||
              (c == '/' && byte_at(lexer, 1) == '/');) {
    if (c == '/') {
      skip_line(lexer);
    } else if (c == '\n') {
      ++lexer->offset;
      ++lexer->line;
      lexer->line_start = lexer->offset;
      lexer->indent = 0;
      lexer->at_line_start = true;
    } else {
      advance(lexer);
      if (lexer->at_line_start)
        lexer->indent += c == '\t' ? TAB_STOP - lexer->indent % TAB_STOP : 1;
    }
  }
}

static Range here(const Lexer *lexer) {
  return (Range){lexer->source, lexer->offset, 1, lexer->line,
                 lexer->offset - lexer->line_start + 1};
}

static Range since(const Lexer *lexer, Range start) {
  start.length = lexer->offset - start.offset;
  return start;
}

/// The spelling in UTF-8, whatever the file's encoding.
static Symbol *spelling_since(const Lexer *lexer, Range start) {
  RplBuffer text = {0};
  Lexer again = *lexer;
  for (again.offset = start.offset; again.offset < lexer->offset;
       advance(&again))
    rpl_utf8_append(&text, current(&again));
  Symbol *symbol = intern(lexer->program, text.data, text.length);
  rpl_buffer_free(&text);
  return symbol;
}

static TokenKind lex_word(Lexer *lexer, Token *token) {
  for (int c; is_letter(c = current(lexer)) || is_digit(c) || c == '\'';)
    advance(lexer);
  token->symbol = spelling_since(lexer, token->range);
  return (TokenKind)token->symbol->keyword;
}

/// A value of 16 or more for what is no digit.
static int digit_value(int c) {
  int lower = c | 0x20;
  if (is_digit(c))
    return c - '0';
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

static int lex_radix(Lexer *lexer) {
  int letter = byte_at(lexer, 1) | 0x20;
  int radix = letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 10;
  if (radix == 10 || byte_at(lexer, 0) != '0' ||
      digit_value(byte_at(lexer, 2)) >= radix)
    return 10;
  advance(lexer);
  advance(lexer);
  return radix;
}

static TokenKind lex_number(Lexer *lexer, Token *token) {
  int radix = lex_radix(lexer);
  uint64_t value = 0;
  for (int digit; (digit = digit_value(byte_at(lexer, 0))) < radix;) {
    if (value <= UINT32_MAX)
      value = value * radix + digit;
    advance(lexer);
  }
  if (value > UINT32_MAX)
    report_error(lexer->program, since(lexer, token->range),
                 "this number does not fit in 32 bits");
  token->value = (int32_t)(uint32_t)value;
  token->symbol = spelling_since(lexer, token->range);
  return TOKEN_NUMBER;
}

/// Warns once that the encoding is a guess. That matters only in a literal: a
/// misread name or comment cannot change what the program does.
static void tell_encoding(Lexer *lexer) {
  if (lexer->encoding == ENCODING_UTF8 || lexer->has_told_encoding)
    return;
  lexer->has_told_encoding = true;
  report_warning(lexer->program, here(lexer),
                 "this file is not UTF-8, so its text is read as %s",
                 encoding_name(lexer->encoding));
}

/// One character of a string or character literal, as a code point.
static int lex_character(Lexer *lexer) {
  Range start = here(lexer);
  int c = current(lexer);
  if (c >= 0x80)
    tell_encoding(lexer);
  advance(lexer);
  if (c != '\\' || at_line_end(lexer))
    return c;
  if (is_digit(byte_at(lexer, 0)) && is_digit(byte_at(lexer, 1)) &&
      is_digit(byte_at(lexer, 2))) {
    int code = 0;
    for (int i = 0; i < 3; ++i, advance(lexer))
      code = code * 10 + digit_value(byte_at(lexer, 0));
    return code;
  }
  c = current(lexer);
  advance(lexer);
  if (c == 'n' || c == 't')
    return c == 'n' ? '\n' : '\t';
  if (c != '\\' && c != '"' && c != '\'') {
    report_error(lexer->program, since(lexer, start), "unknown escape");
    add_note(lexer->program, "the escapes are \\n, \\t, \\\\, \\\", \\' and "
                             "three decimal digits, as in \\027");
  }
  return c;
}

static TokenKind lex_string(Lexer *lexer, Token *token) {
  RplBuffer text = {0};
  advance(lexer);
  while (!at_line_end(lexer) && current(lexer) != '"') {
    Range start = here(lexer);
    int code = lex_character(lexer);
    if (code == 0)
      report_error(lexer->program, since(lexer, start),
                   "a string cannot hold the character 0");
    else
      rpl_utf8_append(&text, code);
  }
  token->symbol = intern(lexer->program, rpl_buffer_text(&text), text.length);
  rpl_buffer_free(&text);
  if (at_line_end(lexer)) {
    report_error(lexer->program, since(lexer, token->range),
                 "this string has no closing '\"' on its line");
    return TOKEN_INVALID;
  }
  advance(lexer);
  return TOKEN_STRING;
}

static TokenKind lex_character_literal(Lexer *lexer, Token *token) {
  advance(lexer);
  bool is_empty = at_line_end(lexer) || current(lexer) == '\'';
  token->value = is_empty ? 0 : lex_character(lexer);
  if (is_empty || current(lexer) != '\'') {
    report_error(lexer->program, since(lexer, token->range),
                 "expected one character between single quotes; a string "
                 "takes double quotes");
    skip_line(lexer);
    return TOKEN_INVALID;
  }
  advance(lexer);
  token->symbol = spelling_since(lexer, token->range);
  return TOKEN_NUMBER;
}

/// What a user who is used to other languages may have meant.
static const char *advice_for(int c) {
  switch (c) {
  case ';':
    return "statements need no separator";
  case '{':
  case '}':
    return "blocks take no braces";
  case '!':
    return "to negate a test, write 'test = 0'";
  case '~':
    return "to flip every bit, write 'value ^ -1'";
  case '?':
    return "there is no conditional expression; use 'if', or multiply by a "
           "comparison, which is 0 or 1";
  case '#':
    return "a comment starts with '//'";
  case 0x2018:
  case 0x2019:
  case 0x201C:
  case 0x201D:
    return "write straight quotes";
  default:
    return c > 0xFF00 && c < 0xFF5F ? "write its half-width form" : NULL;
  }
}

static TokenKind lex_stray(Lexer *lexer, Token *token) {
  int c = current(lexer);
  // One message serves a run of the same character, or of symbols beyond ASCII.
  do
    advance(lexer);
  while (current(lexer) == c ||
         (c > 0x7F && current(lexer) > 0x7F && !is_letter(current(lexer))));
  Range range = since(lexer, token->range);
  if (c > ' ' && c < 0x7F)
    report_error(lexer->program, range, "unexpected character '%c'", c);
  else
    report_error(lexer->program, range, "unexpected character U+%04X", c);
  if (advice_for(c))
    add_note(lexer->program, "%s", advice_for(c));
  return TOKEN_INVALID;
}

static bool is_shift(int kind) {
  return kind == TOKEN_ROTATE_LEFT || kind == TOKEN_ROTATE_RIGHT ||
         (kind >= TOKEN_SHIFT_LEFT && kind <= TOKEN_SHIFT_UNSIGNED);
}

static TokenKind lex_punctuation(Lexer *lexer, Token *token) {
  TokenKind longest = TOKEN_INVALID;
  size_t longest_length = 0;
  for (int kind = TOKEN_SWAP; kind < TOKEN_NUMBER; ++kind) {
    const char *spelling = spellings[kind];
    size_t length = 0;
    while (spelling[length] && spelling[length] == byte_at(lexer, length))
      ++length;
    if (!spelling[length] && length > longest_length &&
        (lexer->has_shifts || !is_shift(kind))) {
      longest = (TokenKind)kind;
      longest_length = length;
    }
  }
  lexer->offset += longest_length;
  return longest_length ? longest : lex_stray(lexer, token);
}

static TokenKind lex_token(Lexer *lexer, Token *token) {
  int c = current(lexer);
  if (c == END_OF_TEXT || has_given_up(lexer->program))
    return TOKEN_END_OF_FILE;
  if (is_letter(c))
    return lex_word(lexer, token);
  if (is_digit(c))
    return lex_number(lexer, token);
  if (c == '"')
    return lex_string(lexer, token);
  if (c == '\'')
    return lex_character_literal(lexer, token);
  return lex_punctuation(lexer, token);
}

Token next_token(Lexer *lexer) {
  skip_blanks(lexer);
  Token token = {.range = here(lexer),
                 .indent = lexer->indent,
                 .starts_line = lexer->at_line_start};
  lexer->at_line_start = false;
  token.kind = lex_token(lexer, &token);
  token.range = since(lexer, token.range);
  return token;
}
