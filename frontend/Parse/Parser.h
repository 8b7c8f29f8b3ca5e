// Parser.h - What the parts of the recursive-descent parser share.
//
// After a syntax error the parser is *lost* (elsewhere called panic mode):
// `peek` shows only the end of the file and nothing is reported, so every rule
// returns quickly. It recovers at the next line if the faulty statement holds
// no others, and otherwise at the next method or class. docs/language.md has
// the grammar.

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

//===- Parser.c: tokens, types and declarations ---------------------------===//

Token take(Parser *parser);
bool take_if(Parser *parser, TokenKind kind);
bool expect(Parser *parser, TokenKind kind);

/// Expects the token that closes what `opener` began.
void expect_closing(Parser *parser, TokenKind kind, const Token *opener);

/// Reports "expected WHAT, found ..." and gets lost. Returns false, having
/// reported nothing, if it was lost already; otherwise a note may follow.
bool expected(Parser *parser, const char *what);
/// The same with the caller's own note, which may be NULL.
bool expected_with(Parser *parser, const char *what, const char *advice);

/// Gets lost, and returns true, if `count` is beyond the limit.
bool exceeds(Parser *parser, size_t count, int limit, const char *what);

Name parse_name(Parser *parser);

/// Stops before the `[length]` of a `new`.
TypeUse parse_type(Parser *parser);
Variable *parse_variable(Parser *parser, VariableKind kind);

//===- ParseExpr.c, ParseStmt.c and ParseSwitch.c -------------------------===//

Expr *parse_expr(Parser *parser);
Expr *parse_path(Parser *parser);
ExprList parse_arguments(Parser *parser);
Block parse_block(Parser *parser);
/// Fills in a switch from what follows its keyword.
void parse_switch_body(Parser *parser, const Token *keyword, Stmt *stmt);

/// Whether a name starts an update or a swap here, even if it is `case` or
/// `new`.
bool at_assignment(const Parser *parser);

//===- Advice.c: notes on syntax errors -----------------------------------===//

// These return the text of a note, or NULL.

/// For a keyword of another language, such as `while`.
const char *advice_for_word(Program *program, const Symbol *word);
/// For the current token, wherever it was unexpected.
const char *advice_for_tokens(Parser *parser);
/// For what stands where `+=` or the like should.
const char *advice_for_update(Parser *parser);
/// For what stands where a field or method should.
const char *advice_for_member(Parser *parser);
/// For a call inside an expression.
const char *advice_for_call(Program *program, const Symbol *callee);

/// Whether something like `int x` or `Node[] n` stands where a statement
/// should.
bool at_declaration(const Parser *parser);
/// The keyword of which the current name may be a misspelling.
RplSuggestion nearest_keyword(const Parser *parser);

#endif
