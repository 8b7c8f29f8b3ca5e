// Expression.c - Evaluates what the user types.
//
//     expression  = conjunction {"||" conjunction}
//     conjunction = comparison {"&&" comparison}
//     comparison  = operand [RELATION operand]
//     operand     = "*" operand | "&" operand | path
//     path        = atom {"." NAME | "[" operand "]"}
//     atom        = NUMBER | "nil" | "$" REGISTER | NAME | "(" expression ")"

#include "Session.h"
#include "rpl/Support/Options.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum { MAX_NESTING = 32 };

typedef struct {
  Session *session;
  const char *at;
  RplArena names;
  unsigned nesting;
  const Addresses *places; ///< Where names are looked up; NULL for here and now
  /// The value will not be used, so nil and a bad index are no errors. So it is
  /// on the right of `p != nil && p.x == 1` when p is nil.
  bool is_unused;
} Parser;

static Value number_value(uint32_t word) {
  return (Value){.type = type_named("int"), .word = word};
}

static bool accept(Parser *parser, const char *symbol) {
  parser->at += strspn(parser->at, " \t");
  bool matches = strncmp(parser->at, symbol, strlen(symbol)) == 0;
  parser->at += matches ? strlen(symbol) : 0;
  return matches;
}

static bool expected(const Parser *parser, const char *what) {
  return *parser->at ? session_error("expected %s at '%s'", what, parser->at)
                     : session_error("expected %s", what);
}

/// A colon is part of a hidden field's name, such as Animal::x.
static bool is_name_byte(unsigned char byte) {
  return isalnum(byte) || byte == '_' || byte == '\'' || byte == ':' ||
         byte > 0x7F;
}

static const char *take_name(Parser *parser) {
  const char *begin = parser->at += strspn(parser->at, " \t");
  parser->at += *parser->at == '-';
  while (is_name_byte(*parser->at))
    parser->at++;
  return rpl_arena_strndup(&parser->names, begin, parser->at - begin);
}

static bool parse_register(Parser *parser, Value *value) {
  Machine *machine = &parser->session->machine;
  const char *name = take_name(parser);
  int64_t number = STACK_POINTER;
  uint32_t *place = NULL;
  if (strcmp(name, "pc") == 0 || strcmp(name, "br") == 0)
    place = name[0] == 'p' ? &machine->pc : &machine->br;
  else if (strcmp(name, "sp") == 0 ||
           rpl_parse_integer(name, 0, REGISTER_COUNT - 1, &number))
    place = &machine->reg[number];
  else
    return session_error("the registers are $0 to $31, $sp, $pc and $br");
  *value = number_value(*place);
  value->in_register = place;
  return true;
}

static bool parse_expression(Parser *parser, Value *value);

static bool parse_atom(Parser *parser, Value *value) {
  if (accept(parser, "("))
    return parse_expression(parser, value) &&
           (accept(parser, ")") || expected(parser, "')'"));
  if (accept(parser, "$"))
    return parse_register(parser, value);
  const char *name = take_name(parser);
  int64_t number = 0;
  if (!*name)
    return expected(parser, "a name, a register or a number");
  if (*name != '-' && !isdigit((unsigned char)*name) &&
      strcmp(name, "nil") != 0)
    return scope_find_name(parser->session, parser->places, name, value);
  if (*name != 'n' && !rpl_parse_integer(name, INT32_MIN, UINT32_MAX, &number))
    return session_error("'%s' is not a 32-bit number", name);
  *value = number_value(number);
  return true;
}

static bool parse_field(Parser *parser, Value *value) {
  const char *name = take_name(parser);
  if (type_kind(value->type) != TYPE_OBJECT)
    return session_error("a value of type %.*s has no fields",
                         (int)value->type.length, value->type.text);
  if (parser->is_unused)
    value->word = 0; // Any object of its type may stand here.
  else if (!value->word)
    return session_error("the object before '.%s' is nil", name);
  return scope_find_field(parser->session, *value, name, value);
}

static bool parse_operand(Parser *parser, Value *value);

static bool parse_element(Parser *parser, Value *value) {
  TypeKind kind = type_kind(value->type);
  Value index;
  uint32_t length = 0;
  if (kind != TYPE_ARRAY && kind != TYPE_VECTOR)
    return session_error("a value of type %.*s has no elements",
                         (int)value->type.length, value->type.text);
  if (!parse_operand(parser, &index))
    return false;
  if (!accept(parser, "]"))
    return expected(parser, "']'");
  if (parser->is_unused) {
    *value = (Value){.type = type_element(value->type), .is_in_memory = true};
    return true;
  }
  if (!value->word)
    return session_error("the array is nil");
  bool is_bounded = value_length(parser->session, *value, &length);
  if ((int32_t)index.word < 0 ||
      (kind == TYPE_ARRAY && is_bounded && index.word >= length))
    return session_error("index %" PRId32
                         " is out of bounds for length %" PRIu32,
                         (int32_t)index.word, length);
  *value = value_element(parser->session, *value, index.word);
  return true;
}

static bool parse_path(Parser *parser, Value *value) {
  bool ok = parse_atom(parser, value);
  while (ok) {
    if (accept(parser, "."))
      ok = parse_field(parser, value);
    else if (accept(parser, "["))
      ok = parse_element(parser, value);
    else
      return true;
  }
  return false;
}

static bool parse_operand(Parser *parser, Value *value) {
  if (++parser->nesting > MAX_NESTING)
    return session_error("the expression is nested too deeply");
  bool ok;
  if (accept(parser, "*")) {
    ok = parse_operand(parser, value);
    *value = value_in(parser->session, (Cell){.type = type_named("int"),
                                              .address = value->word});
  } else if (accept(parser, "&")) {
    ok = parse_operand(parser, value) &&
         (value->is_in_memory || session_error("that has no address"));
    *value = number_value(value->address);
  } else {
    ok = parse_path(parser, value);
  }
  parser->nesting--;
  return ok;
}

static bool parse_comparison(Parser *parser, Value *value) {
  static const struct {
    const char *symbol;
    bool if_less, if_equal, if_greater;
  } comparisons[] = {{"==", false, true, false}, {"!=", true, false, true},
                     {"<=", true, true, false},  {">=", false, true, true},
                     {"<", true, false, false},  {">", false, false, true},
                     {"=", false, true, false}};
  if (!parse_operand(parser, value))
    return false;
  for (size_t i = 0; i < RPL_COUNT(comparisons); i++) {
    Value other = {0};
    if (!accept(parser, comparisons[i].symbol))
      continue;
    if (!parse_operand(parser, &other))
      return false;
    int32_t left = (int32_t)value->word, right = (int32_t)other.word;
    *value = number_value(left < right   ? comparisons[i].if_less
                          : left > right ? comparisons[i].if_greater
                                         : comparisons[i].if_equal);
    break;
  }
  return true;
}

typedef bool Rule(Parser *parser, Value *value);

/// Parses parts that `symbol` joins. The first whose truth is `decisive` gives
/// the result, and those after it are only checked.
static bool parse_chain(Parser *parser, Value *value, Rule *parse_part,
                        const char *symbol, bool decisive) {
  bool was_unused = parser->is_unused, ok = parse_part(parser, value);
  while (ok && accept(parser, symbol)) {
    bool is_decided = (value->word != 0) == decisive;
    parser->is_unused |= is_decided;
    ok = parse_part(parser, value);
    *value = number_value(is_decided ? decisive : value->word != 0);
  }
  parser->is_unused = was_unused;
  return ok;
}

static bool parse_conjunction(Parser *parser, Value *value) {
  return parse_chain(parser, value, parse_comparison, "&&", false);
}

static bool parse_expression(Parser *parser, Value *value) {
  return parse_chain(parser, value, parse_conjunction, "||", true);
}

static bool parse_whole(Parser parser, Value *value) {
  *value = (Value){0};
  bool ok = parse_expression(&parser, value) &&
            (!*parser.at || expected(&parser, "the end of the expression"));
  rpl_arena_free(&parser.names);
  return ok;
}

bool expression_check(Session *session, const char *text,
                      const Addresses *places) {
  Parser parser = {
      .session = session, .at = text, .places = places, .is_unused = true};
  return parse_whole(parser, &(Value){0});
}

static bool evaluate(Session *session, const char *text, int64_t reach,
                     Value *value) {
  Loans loans = loans_put_back(session, reach);
  bool ok = parse_whole((Parser){.session = session, .at = text}, value);
  loans_take_out(session, loans, value);
  return ok;
}

bool expression_evaluate(Session *session, const char *text, Value *value) {
  return evaluate(session, text, LONG_REACH, value);
}

bool expression_test(Session *session, const char *condition, Value *value) {
  return evaluate(session, condition, SHORT_REACH, value);
}
