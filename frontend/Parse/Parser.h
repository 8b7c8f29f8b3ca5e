// Parser.h - What the parts of the recursive-descent parser share.
//
// After a syntax error the parser is lost: it sees only the end of the file and
// reports nothing, so every rule returns quickly, until one finds its way
// again. docs/language.md has the grammar.

#ifndef RPL_FRONTEND_PARSE_PARSER_H
#define RPL_FRONTEND_PARSE_PARSER_H

#include "Lexer.h"
#include "Parse.h"

typedef struct {
  Program *program;
  Lexer lexer;
  Token token, next;
  Range previous;
  bool is_lost;
  unsigned statement_depth, expression_depth;
  Type *vector; ///< The type that vector.rplpp is being read for
} Parser;

static inline TokenKind peek(const Parser *parser) {
  return parser->is_lost ? TOKEN_END_OF_FILE : parser->token.kind;
}

static inline bool at_name(const Parser *parser) {
  return is_name_token(peek(parser));
}

Token take(Parser *parser);
bool take_if(Parser *parser, TokenKind kind);
bool expect(Parser *parser, TokenKind kind);

/// Expects the token that closes what `opener` began.
void expect_closing(Parser *parser, TokenKind kind, const Token *opener);

/// Gets lost. Returns whether it reported that, so that a note may follow.
bool expected(Parser *parser, const char *what);

/// Gets lost, and returns true, if `count` is beyond the limit.
bool exceeds(Parser *parser, size_t count, int limit, const char *what);

Name parse_name(Parser *parser);

/// Stops before the `[length]` of a `new`.
TypeUse parse_type(Parser *parser);
Variable *parse_variable(Parser *parser, VariableKind kind);

Expr *parse_expr(Parser *parser);
Expr *parse_path(Parser *parser);
ExprList parse_arguments(Parser *parser);
Block parse_block(Parser *parser);

#endif
