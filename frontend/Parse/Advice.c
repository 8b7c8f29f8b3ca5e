// Advice.c - Explains syntax errors that come from the habits of other
// languages.
//
// Nothing here decides what is accepted. The parser has already found an error,
// and these functions look at the tokens around it to add a note.

#include "Parser.h"

#include <string.h>

static const struct {
  const char *words; ///< Each stands between spaces
  const char *advice;
} foreign_words[] = {
    {" while repeat foreach iterate ",
     "a loop is written 'from entry_test do ... loop ... until exit_test', or "
     "'for i in (first..last) do ... end'"},
    {" return ", "a method returns nothing and runs to its end; leave a result "
                 "in a parameter or a field, as in 'result += value'"},
    {" goto continue exit ",
     "there are no jumps, as they could not be undone; use 'if', or the test "
     "after 'until'"},
    {" procedure proc function func fn def void ",
     "code stands in a class, in methods such as 'method name(int a, int b)'"},
    {" var let const ", "a local variable is written 'local int x = 0 ... "
                        "delocal int x = 0'"},
    {" elif elsif elseif ", "write 'else if', and close each 'if' with a 'fi'"},
    {" endif ", "an 'if' ends with 'fi' and a test that is true exactly after "
                "the then branch"},
    {" begin ", "a block needs no word to begin it"},
    {" done od endfor endwhile ",
     "a 'for' ends with 'end', and a 'from' with 'until' and a test"},
    {" printf println puts write ",
     "'print(\"text\")' writes text, and 'show(value)' a value"},
    {" read scanf input ", "a program's inputs are the 'int' fields of its "
                           "main class, which '--set' fills"},
    {" push pop ", "there are no built-in stacks; swap values into a 'vector' "
                   "or a list of objects"},
    {" swap ", "a swap is written 'x <=> y'"},
    {" free ", "an object is freed by 'delete Class x'"},
    {" and ", "write '&&'"},
    {" or ", "write '||'"},
    {" not ", "to negate a test, write 'test = 0'"},
    {" xor ", "write '^'"},
    {" mod ", "write '%'"},
    {" div ", "write '/'"},
};

static bool is_listed(Program *program, const char *words, const Symbol *word) {
  return strstr(words, rpl_arena_printf(&program->arena, " %s ", word->text));
}

const char *advice_for_word(Program *program, const Symbol *word) {
  for (size_t i = 0; i < RPL_COUNT(foreign_words); ++i)
    if (is_listed(program, foreign_words[i].words, word))
      return foreign_words[i].advice;
  return NULL;
}

/// Whether the source at `range` starts with `text`.
static bool spells(Range range, const char *text) {
  return strncmp(range.source->text + range.offset, text, strlen(text)) == 0;
}

/// Whether the current token is the first or the second half of `pair`.
static bool is_part_of(const Parser *parser, const char *pair) {
  return spells(parser->token.range, pair) ||
         (parser->previous.offset + 1 == parser->token.range.offset &&
          spells(parser->previous, pair));
}

const char *advice_for_tokens(Parser *parser) {
  static const struct {
    const char *pair, *advice;
  } pairs[] = {
      {"/*", "a comment starts with '//' and ends with its line"},
      {"++", "there is no '++'; write the statement 'x += 1'"},
      {"--", "there is no '--'; write the statement 'x -= 1'"},
      {"**", "there is no power operator; multiply instead"},
      {"<>", "inequality is written '!='"},
      {"=<", "'at most' is written '<='"},
      {"=>", "'at least' is written '>='"},
      {"->", "a field is written 'object.field', and a call 'call "
             "object::method()'"},
      {":=", "there is no ':='; 'local' and 'delocal' take '=', as does a "
             "test for equality"},
  };
  if (parser->token.kind == TOKEN_NAME)
    return advice_for_word(parser->program, parser->token.symbol);
  for (size_t i = 0; i < RPL_COUNT(pairs); ++i)
    if (is_part_of(parser, pairs[i].pair))
      return pairs[i].advice;
  return NULL;
}

const char *advice_for_update(Parser *parser) {
  Range here = parser->token.range;
  TokenKind found = parser->token.kind;
  if (spells(here, "<->"))
    return "a swap is written 'x <=> y'";
  if (spells(here, "=="))
    return "a comparison is not a statement; to test for equality, write 'if "
           "x = y then'";
  if (found == TOKEN_EQUAL || spells(here, ":=") || spells(here, "<-"))
    return "an assignment would erase the old value, so it could not be "
           "undone; to fill a variable that is zero, use '^=' or '+='";
  if (found == TOKEN_OPEN_PAREN || found == TOKEN_COLONS)
    return "a call is written 'call object::method()'";
  if (parser->next.kind == TOKEN_EQUAL && is_operator_token(found)) {
    if (found == TOKEN_ADD || found == TOKEN_SUBTRACT || found == TOKEN_XOR)
      return "write the update without a space before its '='";
    return rpl_arena_printf(
        &parser->program->arena,
        "'%s=' can lose information, so it could not be "
        "undone; add the result to another variable instead",
        token_spelling(found));
  }
  return advice_for_tokens(parser);
}

const char *advice_for_member(Parser *parser) {
  switch (parser->token.kind) {
  case TOKEN_EQUAL:
    return "a field takes no initial value: it starts as zero or nil";
  case TOKEN_COMMA:
    return "each field has a declaration of its own, as in 'int x int y'";
  case TOKEN_COLON:
    return "a field is written 'int x', and a base class 'class A inherits B'";
  case TOKEN_OPEN_PAREN:
    return "a method starts with 'method', and has no result type";
  case TOKEN_OPEN_BRACKET:
    return "an array is declared as 'int[] a', and gets its length from 'new "
           "int[10] a'";
  case TOKEN_CLASS:
  case TOKEN_END_OF_FILE:
    return "a class needs at least one method";
  default:
    return advice_for_tokens(parser);
  }
}

const char *advice_for_call(Program *program, const Symbol *callee) {
  if (is_listed(program, " size length len ", callee))
    return "an array does not tell its length; keep that in a variable";
  if (is_listed(program, " not ", callee))
    return advice_for_word(program, callee);
  return "a method returns nothing; call it in a statement before this one, "
         "and pass it a variable for the result";
}

bool at_declaration(const Parser *parser) {
  const Token *next = &parser->next;
  if (peek(parser) == TOKEN_INT)
    return true;
  if (peek(parser) == TOKEN_VECTOR && next->kind == TOKEN_LESS)
    return true;
  if (peek(parser) != TOKEN_NAME)
    return false;
  // `Dog d` is no misspelling of `do`, but `lcoal t` may be one of `local`.
  const Symbol *word = parser->token.symbol;
  bool looks_like_class =
      word->type || (*word->text >= 'A' && *word->text <= 'Z');
  return spells(next->range, "[]") ||
         (looks_like_class && next->kind == TOKEN_NAME && !next->starts_line);
}

RplSuggestion nearest_keyword(const Parser *parser) {
  RplSuggestion nearest = {.typed = parser->token.symbol->text};
  TokenKind second = parser->next.kind;
  // `inc(x)` is more likely a call without its keyword than a misspelled `if`.
  bool looks_like_call = second == TOKEN_OPEN_PAREN || second == TOKEN_COLONS;
  for (int kind = TOKEN_NAME + 1; kind <= TOKEN_DELOCAL; ++kind) {
    bool fits = looks_like_call
                    ? second == TOKEN_OPEN_PAREN &&
                          (kind == TOKEN_SHOW || kind == TOKEN_PRINT)
                    : kind != TOKEN_IN && kind != TOKEN_NIL &&
                          kind != TOKEN_FAIL && kind != TOKEN_BITLENGTH;
    if (fits)
      rpl_suggest(&nearest, token_spelling((TokenKind)kind));
  }
  // A method's name is easily two edits from one of those: `grow`, `point`.
  if (looks_like_call && nearest.distance > 1)
    nearest.best = NULL;
  return nearest;
}
