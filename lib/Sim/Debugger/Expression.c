// Expression.c - Evaluates and prints what the user names.
//
//     expression = operand [("==" | "!=" | "<" | "<=" | ">" | ">=") operand]
//     operand    = "*" operand | "&" operand | atom {"." NAME | "[" operand
//     "]"} atom       = NUMBER | "nil" | "$" REGISTER | NAME

#include "Session.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Suggest.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum { MAX_NESTING = 32, MAX_ELEMENTS_SHOWN = 100 };

typedef struct {
  Session *session;
  const char *at;
  RplArena names;
  unsigned nesting;
} Parser;

static Value number_value(uint32_t word) {
  return (Value){.type = type_named("int"), .word = word};
}

Value value_in(const Session *session, Cell cell) {
  return (Value){cell.type, machine_peek(&session->machine, cell.address),
                 true,      cell.address,
                 NULL,      false};
}

/// The object's own class, as far as its block or its header tells.
static uint32_t class_of(const Session *session, Value object) {
  const PalProgram *program = session->program;
  const Block *block = heap_block_of(&session->heap, object.word);
  if (block && block->class_id > 0)
    return block->class_id;
  if (object.word == MAIN_OBJECT)
    return program->main_class;
  uint32_t declared = pal_class_id(program, object.type);
  uint32_t header = machine_peek(&session->machine, object.word + HEADER_CLASS);
  bool has_header = declared && pal_class(program, declared)->header_words;
  return has_header && pal_class(program, header) ? header : declared;
}

static bool length_of(const Session *session, Value array, uint32_t *length) {
  const Block *block = heap_block_of(&session->heap, array.word);
  if (type_kind(array.type) == TYPE_ARRAY && block) {
    *length = block->size - block->header_words;
    return true;
  }
  return (type_kind(array.type) == TYPE_VECTOR ||
          session->program->has_checks) &&
         values_length(&session->machine, array.type, array.word, length);
}

static Value element_of(const Session *session, Value array, uint32_t index) {
  Cell cell = {.type = type_element(array.type),
               .address = values_element_address(&session->machine, array.type,
                                                 array.word, index)};
  return cell.address ? value_in(session, cell) : (Value){.type = cell.type};
}

static void print_fields(const Session *session, Value object) {
  Cells fields =
      values_fields(session->program, class_of(session, object), object.word);
  for (size_t i = 0; i < fields.count; i++) {
    printf("%s%s = ", i ? ", " : "", fields.items[i].name);
    value_print(session, value_in(session, fields.items[i]), false);
  }
  free(fields.items);
}

static void print_elements(const Session *session, Value array) {
  uint32_t length;
  if (!length_of(session, array, &length)) {
    fputs("length unknown", stdout);
    return;
  }
  for (uint32_t i = 0; i < length && i < MAX_ELEMENTS_SHOWN; i++) {
    fputs(i ? ", " : "", stdout);
    value_print(session, element_of(session, array, i), false);
  }
  if (length > MAX_ELEMENTS_SHOWN)
    printf(", and %" PRIu32 " more", length - MAX_ELEMENTS_SHOWN);
}

void value_print(const Session *session, Value value, bool opens) {
  TypeKind kind = type_kind(value.type);
  if (kind != TYPE_INT && !value.word) {
    fputs("nil", stdout);
    return;
  }
  const PalClass *class =
      kind == TYPE_OBJECT
          ? pal_class(session->program, class_of(session, value))
          : NULL;
  Span name = class ? type_named(class->name) : value.type;
  if (kind != TYPE_INT)
    printf("%.*s@", (int)name.length, name.text);
  printf("%" PRId32, (int32_t)value.word);
  if (kind != TYPE_INT && opens) {
    fputs(" {", stdout);
    (kind == TYPE_OBJECT ? print_fields : print_elements)(session, value);
    putchar('}');
  }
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

static const char *take_name(Parser *parser) {
  const char *begin = parser->at += strspn(parser->at, " \t");
  parser->at += *parser->at == '-';
  while (isalnum((unsigned char)*parser->at) || *parser->at == '_' ||
         *parser->at == '\'' || (unsigned char)*parser->at > 0x7F)
    parser->at++;
  return rpl_arena_strndup(&parser->names, begin, parser->at - begin);
}

/// Finds the name that `search` is after, the latest declared first, and frees
/// the cells.
static bool find_among(const Session *session, Cells cells,
                       RplSuggestion *search, Value *value) {
  bool found = false;
  for (size_t i = cells.count; i-- && !found;) {
    rpl_suggest(search, cells.items[i].name);
    found = strcmp(cells.items[i].name, search->typed) == 0;
    if (found)
      *value = value_in(session, cells.items[i]);
  }
  free(cells.items);
  return found;
}

static bool find_field(const Session *session, Value object,
                       RplSuggestion *search, Value *value) {
  return find_among(
      session,
      values_fields(session->program, class_of(session, object), object.word),
      search, value);
}

static bool find_variable(const Session *session, RplSuggestion *search,
                          Value *value) {
  Activation scope = position_selected(session);
  return find_among(
      session,
      values_variables(&session->machine, scope.address, scope.frame_count),
      search, value);
}

static bool refuse_name(const RplSuggestion *search, const char *what,
                        const char *hint) {
  if (search->best)
    return session_error("there is no %s '%s'; did you mean '%s'?", what,
                         search->typed, search->best);
  return session_error("there is no %s '%s'%s", what, search->typed, hint);
}

static bool look_up(const Session *session, const char *name, Value *value) {
  const PalProgram *program = session->program;
  RplSuggestion search = {.typed = name};
  Value this;
  if (find_variable(session, &search, value) ||
      (find_variable(session, &(RplSuggestion){.typed = "this"}, &this) &&
       this.word && find_field(session, this, &search, value)) ||
      find_among(session, values_results(program), &search, value))
    return true;
  const PalLabel *label = rpl_map_get(&program->labels_by_name, name);
  if (label && !program->is_annotated) {
    *value = value_in(session,
                      (Cell){name, type_named("int"), label->address, false});
    return true;
  }
  return refuse_name(&search, program->is_annotated ? "variable" : "label",
                     program->opt_level ? "; above -O0 only the main object's "
                                          "fields have names"
                                        : " here");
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

static bool parse_atom(Parser *parser, Value *value) {
  if (accept(parser, "$"))
    return parse_register(parser, value);
  const char *name = take_name(parser);
  int64_t number = 0;
  if (!*name)
    return expected(parser, "a name, a register or a number");
  if (*name != '-' && !isdigit((unsigned char)*name) &&
      strcmp(name, "nil") != 0)
    return look_up(parser->session, name, value);
  if (*name != 'n' && !rpl_parse_integer(name, INT32_MIN, UINT32_MAX, &number))
    return session_error("'%s' is not a 32-bit number", name);
  *value = number_value(number);
  return true;
}

static bool parse_field(Parser *parser, Value *value) {
  RplSuggestion search = {.typed = take_name(parser)};
  if (type_kind(value->type) != TYPE_OBJECT)
    return session_error("a value of type %.*s has no fields",
                         (int)value->type.length, value->type.text);
  if (!value->word)
    return session_error("the object before '.%s' is nil", search.typed);
  return find_field(parser->session, *value, &search, value) ||
         refuse_name(&search, "field", "");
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
  if (!value->word)
    return session_error("the array is nil");
  bool is_bounded = length_of(parser->session, *value, &length);
  if ((int32_t)index.word < 0 ||
      (kind == TYPE_ARRAY && is_bounded && index.word >= length))
    return session_error("index %" PRId32
                         " is out of bounds for length %" PRIu32,
                         (int32_t)index.word, length);
  *value = element_of(parser->session, *value, index.word);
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
                     {"<", true, false, false},  {">", false, false, true}};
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
  accept(parser, "");
  return !*parser->at || expected(parser, "the end of the expression");
}

static bool evaluate(Session *session, const char *text, int64_t reach,
                     Value *value) {
  Parser parser = {.session = session, .at = text};
  *value = (Value){0};
  Loans loans = loans_recall(session, reach);
  bool ok = parse_operand(&parser, value) && parse_comparison(&parser, value);
  loans_renew(session, loans, value);
  rpl_arena_free(&parser.names);
  return ok;
}

bool expression_evaluate(Session *session, const char *text, Value *value) {
  return evaluate(session, text, LONG_REACH, value);
}

bool expression_test(Session *session, const char *condition, Value *value) {
  return evaluate(session, condition, SHORT_REACH, value);
}
