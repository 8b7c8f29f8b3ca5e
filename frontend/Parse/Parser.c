// Parser.c - The token cursor, types, and the declarations of a source file.

#include "Parser.h"

#include <string.h>

Token take(Parser *parser) {
  Token taken = parser->token;
  parser->previous = taken.range;
  parser->token = parser->next;
  parser->next = next_token(&parser->lexer);
  return taken;
}

bool take_if(Parser *parser, TokenKind kind) {
  if (peek(parser) != kind)
    return false;
  take(parser);
  return true;
}

/// Returns whether the error still has to be reported. The lexer has reported
/// an invalid token, and errors that follow another are only its echoes.
static bool get_lost(Parser *parser) {
  bool is_news = !parser->is_lost && parser->token.kind != TOKEN_INVALID;
  parser->is_lost = true;
  return is_news;
}

bool expected_with(Parser *parser, const char *what, const char *advice) {
  Program *program = parser->program;
  const Token *found = &parser->token;
  if (!get_lost(parser))
    return false;
  if (found->kind == TOKEN_END_OF_FILE)
    report_error(program, parser->previous,
                 "expected %s, found the end of the file", what);
  else
    report_error(program, found->range, "expected %s, found '%s'", what,
                 excerpt(program, found->range));
  if (advice)
    add_note(program, "%s", advice);
  return true;
}

bool expected(Parser *parser, const char *what) {
  return !parser->is_lost &&
         expected_with(parser, what, advice_for_tokens(parser));
}

static bool expected_token(Parser *parser, TokenKind kind) {
  return expected(parser, rpl_arena_printf(&parser->program->arena, "'%s'",
                                           token_spelling(kind)));
}

bool expect(Parser *parser, TokenKind kind) {
  if (take_if(parser, kind))
    return true;
  expected_token(parser, kind);
  return false;
}

void expect_closing(Parser *parser, TokenKind kind, const Token *opener) {
  if (!take_if(parser, kind) && expected_token(parser, kind))
    add_note_at(parser->program, opener->range, "to match this '%s'",
                token_spelling(opener->kind));
}

bool exceeds(Parser *parser, size_t count, int limit, const char *what) {
  if (count <= (size_t)limit)
    return false;
  if (get_lost(parser))
    report_error(parser->program, parser->previous, "%s: the limit is %d", what,
                 limit);
  return true;
}

Name parse_name(Parser *parser) {
  if (at_name(parser)) {
    Token token = take(parser);
    return (Name){token.symbol, token.range};
  }
  TokenKind found = peek(parser);
  if (expected(parser, "a name") && found <= TOKEN_DELOCAL &&
      !parser->token.starts_line)
    add_note(parser->program, "'%s' is a reserved word", token_spelling(found));
  return (Name){intern_string(parser->program, "?"), parser->token.range};
}

static Type *named_type(Parser *parser, Symbol *name) {
  if (parser->vector && strcmp(name->text, "Element") == 0)
    return parser->vector->element;
  if (parser->vector && strcmp(name->text, "Vector") == 0)
    return parser->vector;
  return object_type(parser->program, name);
}

static bool nests_too_deep(Parser *parser, unsigned depth) {
  return exceeds(parser, depth, MAX_TYPE_DEPTH, "this type nests too deeply");
}

static Type *parse_brackets(Parser *parser, Type *type) {
  for (unsigned depth = 1; peek(parser) == TOKEN_OPEN_BRACKET &&
                           parser->next.kind == TOKEN_CLOSE_BRACKET &&
                           !nests_too_deep(parser, depth);
       ++depth) {
    take(parser);
    take(parser);
    type = array_type(parser->program, type);
  }
  return type;
}

static TypeUse parse_nested_type(Parser *parser, unsigned depth) {
  TypeUse use = {&parser->program->error_type, parser->token.range};
  if (take_if(parser, TOKEN_INT)) {
    use.type = &parser->program->int_type;
  } else if (peek(parser) == TOKEN_VECTOR && parser->next.kind == TOKEN_LESS) {
    take(parser);
    Token open = take(parser);
    if (nests_too_deep(parser, depth))
      return use;
    use = parse_nested_type(parser, depth + 1);
    use.type = vector_type(parser->program, use.type);
    expect_closing(parser, TOKEN_GREATER, &open);
  } else if (at_name(parser)) {
    use.type = named_type(parser, take(parser).symbol);
  } else {
    expected(parser, "a type");
  }
  use.type = parse_brackets(parser, use.type);
  return use;
}

TypeUse parse_type(Parser *parser) { return parse_nested_type(parser, 1); }

Variable *parse_variable(Parser *parser, VariableKind kind) {
  TypeUse use = parse_type(parser);
  Name name = parse_name(parser);
  Variable *variable =
      new_variable(parser->program, name, parse_brackets(parser, use.type));
  variable->kind = kind;
  variable->type_range = use.range;
  return variable;
}

/// Recovers at the next class or, if `or_method`, at the next method.
static void skip_to_declaration(Parser *parser, bool or_method) {
  parser->is_lost = false;
  while (peek(parser) != TOKEN_CLASS && peek(parser) != TOKEN_END_OF_FILE &&
         !(or_method && peek(parser) == TOKEN_METHOD))
    take(parser);
}

/// A field or method may have been skipped. Each use of it would be reported as
/// unknown, so the program is not checked at all.
static void recover_declaration(Parser *parser, bool or_method) {
  if (!parser->is_lost)
    return;
  parser->program->lacks_declarations = true;
  skip_to_declaration(parser, or_method);
}

static void parse_parameters(Parser *parser, Method *method) {
  Token open = parser->token;
  if (!expect(parser, TOKEN_OPEN_PAREN) || take_if(parser, TOKEN_CLOSE_PAREN))
    return;
  do
    PUSH(parser->program, method->parameters,
         parse_variable(parser, VARIABLE_PARAMETER));
  while (!exceeds(parser, method->parameters.count, MAX_PARAMETERS,
                  "too many parameters") &&
         take_if(parser, TOKEN_COMMA));
  expect_closing(parser, TOKEN_CLOSE_PAREN, &open);
}

static void parse_body(Parser *parser, Method *method) {
  Block body = parse_block(parser);
  TokenKind after = peek(parser);
  if (after != TOKEN_METHOD && after != TOKEN_CLASS &&
      after != TOKEN_END_OF_FILE && expected(parser, "a statement") &&
      after == TOKEN_BREAK)
    add_note(parser->program, "'break' only ends an arm of a 'switch'");
  if (parser->is_lost)
    skip_to_declaration(parser, true);
  else
    method->body = body;
}

static void parse_method(Parser *parser, Class *class) {
  Method *method = NEW(parser->program, Method);
  method->owner = class;
  method->name = parse_name(parser);
  parse_parameters(parser, method);
  PUSH(parser->program, class->methods, method);
  if (parser->is_lost)
    recover_declaration(parser, true);
  else
    parse_body(parser, method);
}

static void parse_fields(Parser *parser, Class *class) {
  bool is_library = parser->program->is_library;
  while (at_name(parser) || peek(parser) == TOKEN_INT) {
    Variable *field =
        parse_variable(parser, is_library ? VARIABLE_GLOBAL : VARIABLE_FIELD);
    field->owner = class;
    field->index = class->fields.count;
    PUSH(parser->program, class->fields, field);
  }
  if (peek(parser) != TOKEN_METHOD)
    expected_with(parser, "a field or a method", advice_for_member(parser));
}

static void parse_class(Parser *parser) {
  Class *class = NEW(parser->program, Class);
  class->name = parse_name(parser);
  class->type = named_type(parser, class->name.symbol);
  if (take_if(parser, TOKEN_INHERITS))
    class->base_name = parse_name(parser);
  parse_fields(parser, class);
  recover_declaration(parser, true);
  while (take_if(parser, TOKEN_METHOD))
    parse_method(parser, class);
  PUSH(parser->program, parser->program->classes, class);
}

void parse_source(Program *program, const RplSource *source, Type *vector) {
  Parser parser = {
      .program = program,
      .lexer = start_lexer(program, source, program->is_library || vector),
      .vector = vector};
  take(&parser);
  take(&parser);
  while (peek(&parser) != TOKEN_END_OF_FILE) {
    if (expect(&parser, TOKEN_CLASS))
      parse_class(&parser);
    recover_declaration(&parser, false);
  }
}
