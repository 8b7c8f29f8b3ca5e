// ParseExpr.c - Expressions, by precedence climbing.

#include "Parser.h"

static bool too_deep(Parser *parser, unsigned depth) {
  return exceeds(parser, depth, MAX_EXPRESSION_DEPTH,
                 "this expression is too deep");
}

/// Every later phase recurses, so the depth counts chains like a + b + c too.
static Expr *node(Parser *parser, ExprKind kind, Range start, Expr *left,
                  Expr *right) {
  Expr *expr = new_expr(parser->program, kind,
                        join_ranges(start, parser->previous), left, right);
  too_deep(parser, expr->depth);
  return expr;
}

static Expr *parse_named(Parser *parser, ExprKind kind, Range start,
                         Expr *owner) {
  Name name = parse_name(parser);
  Expr *expr = node(parser, kind, start, owner, NULL);
  expr->name = name;
  return expr;
}

static Expr *parse_enclosed(Parser *parser, TokenKind closing) {
  Token open = take(parser);
  Expr *inner = parse_expr(parser);
  expect_closing(parser, closing, &open);
  return inner;
}

Expr *parse_path(Parser *parser) {
  Range start = parser->token.range;
  Expr *path = parse_named(parser, EXPR_VARIABLE, start, NULL);
  for (;;) {
    if (take_if(parser, TOKEN_DOT))
      path = parse_named(parser, EXPR_FIELD, start, path);
    else if (peek(parser) == TOKEN_OPEN_BRACKET)
      path = node(parser, EXPR_ELEMENT, start, path,
                  parse_enclosed(parser, TOKEN_CLOSE_BRACKET));
    else
      return path;
  }
}

static Expr *parse_number(Parser *parser) {
  Token token = take(parser);
  Expr *number = node(parser, EXPR_NUMBER, token.range, NULL, NULL);
  number->value = token.value;
  number->name = (Name){token.symbol, token.range};
  return number;
}

static Expr *parse_parenthesized(Parser *parser) {
  Range start = parser->token.range;
  Expr *inner = parse_enclosed(parser, TOKEN_CLOSE_PAREN);
  inner->is_parenthesized = true;
  inner->range = join_ranges(start, parser->previous);
  return inner;
}

/// No statement starts with `(` or `::`, so after a path they mean a call.
static Expr *parse_read(Parser *parser) {
  Expr *path = parse_path(parser);
  if ((peek(parser) != TOKEN_OPEN_PAREN && peek(parser) != TOKEN_COLONS) ||
      !path->name.symbol || parser->token.starts_line)
    return path;
  Program *program = parser->program;
  bool has_receiver = peek(parser) == TOKEN_COLONS && parser->next.symbol;
  const Symbol *callee = has_receiver ? parser->next.symbol : path->name.symbol;
  report_error(program, path->range, "an expression cannot call '%s'",
               callee->text);
  add_note(program, "%s", advice_for_call(program, callee));
  parser->is_lost = true;
  return path;
}

static Expr *parse_operand(Parser *parser);

static Expr *parse_primary(Parser *parser) {
  Range start = parser->token.range;
  if (peek(parser) == TOKEN_ADD && parser->next.kind == TOKEN_NUMBER)
    take(parser);
  if (peek(parser) == TOKEN_NUMBER)
    return parse_number(parser);
  if (peek(parser) == TOKEN_OPEN_PAREN)
    return parse_parenthesized(parser);
  if (take_if(parser, TOKEN_SUBTRACT))
    return node(parser, EXPR_NEGATE, start, NULL, parse_operand(parser));
  if (parser->lexer.has_shifts && parser->next.kind == TOKEN_OPEN_PAREN &&
      take_if(parser, TOKEN_BITLENGTH))
    return node(parser, EXPR_BITLENGTH, start, NULL,
                parse_enclosed(parser, TOKEN_CLOSE_PAREN));
  if (at_name(parser))
    return parse_read(parser);
  if (peek(parser) == TOKEN_CALL && !parser->token.starts_line)
    expected_with(parser, "an expression",
                  advice_for_call(parser->program, parser->token.symbol));
  else if (!take_if(parser, TOKEN_NIL))
    expected(parser, "an expression");
  return node(parser, EXPR_NIL, start, NULL, NULL);
}

static Expr *parse_operand(Parser *parser) {
  too_deep(parser, ++parser->expression_depth);
  Expr *operand = parse_primary(parser);
  --parser->expression_depth;
  return operand;
}

/// Zero for what is no binary operator.
static int precedence_of(TokenKind kind) {
  static const int precedences[TOKEN_END_OF_FILE + 1] = {
#define X(name, spelling, precedence) [TOKEN_##name] = (precedence),
      OPERATORS(X)
#undef X
  };
  return precedences[kind];
}

/// Explains `==`, and `<<` or `>>` outside a library.
static void refuse_doubled(Parser *parser, const Token *first) {
  const Token *second = &parser->token;
  if (peek(parser) != first->kind ||
      second->range.offset != first->range.offset + 1)
    return;
  Range both = join_ranges(first->range, second->range);
  if (first->kind == TOKEN_EQUAL)
    report_error(parser->program, both, "equality is written '=', not '=='");
  else if (first->kind == TOKEN_LESS || first->kind == TOKEN_GREATER)
    report_error(parser->program, both,
                 "there are no shifts; multiply or divide by a power of two");
  else
    return;
  take(parser);
}

static Expr *parse_binary(Parser *parser, int lowest) {
  Expr *left = parse_operand(parser);
  for (int level; (level = precedence_of(peek(parser))) >= lowest;) {
    // What follows `/*` is meant as a comment, which `expected` explains.
    if (peek(parser) == TOKEN_DIVIDE && parser->next.kind == TOKEN_MULTIPLY)
      break;
    Token token = take(parser);
    refuse_doubled(parser, &token);
    left = node(parser, EXPR_BINARY, left->range, left,
                parse_binary(parser, level + 1));
    left->op = (Operator)(token.kind - TOKEN_OR_ELSE);
  }
  return left;
}

Expr *parse_expr(Parser *parser) { return parse_binary(parser, 1); }

ExprList parse_arguments(Parser *parser) {
  ExprList arguments = {0};
  Token open = parser->token;
  if (!expect(parser, TOKEN_OPEN_PAREN) || take_if(parser, TOKEN_CLOSE_PAREN))
    return arguments;
  do
    PUSH(parser->program, arguments, parse_expr(parser));
  while (
      !exceeds(parser, arguments.count, MAX_PARAMETERS, "too many arguments") &&
      take_if(parser, TOKEN_COMMA));
  expect_closing(parser, TOKEN_CLOSE_PAREN, &open);
  return arguments;
}
