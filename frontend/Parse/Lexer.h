// Lexer.h - Turns source text into tokens.

#ifndef RPL_FRONTEND_PARSE_LEXER_H
#define RPL_FRONTEND_PARSE_LEXER_H

#include "AST/Diagnostics.h"
#include "Encoding.h"

// These are also valid names, because programs in older dialects use them so.
// `new += 1` updates a variable; the token after the word tells which is meant.
#define SOFT_KEYWORDS(X)                                                       \
  X(NEW, "new")                                                                \
  X(DELETE, "delete")                                                          \
  X(COPY, "copy")                                                              \
  X(UNCOPY, "uncopy")                                                          \
  X(FOR, "for")                                                                \
  X(IN, "in")                                                                  \
  X(END, "end")                                                                \
  X(SWITCH, "switch")                                                          \
  X(CASE, "case")                                                              \
  X(ESAC, "esac")                                                              \
  X(BREAK, "break")                                                            \
  X(DEFAULT, "default")                                                        \
  X(HCTIWS, "hctiws")                                                          \
  X(SHOW, "show")                                                              \
  X(PRINT, "print")                                                            \
  X(VECTOR, "vector")                                                          \
  X(REVERSAL, "reversal")                                                      \
  X(FAIL, "fail")                                                              \
  X(BITLENGTH, "bitlength")

#define RESERVED_KEYWORDS(X)                                                   \
  X(CLASS, "class")                                                            \
  X(INHERITS, "inherits")                                                      \
  X(METHOD, "method")                                                          \
  X(CALL, "call")                                                              \
  X(UNCALL, "uncall")                                                          \
  X(CONSTRUCT, "construct")                                                    \
  X(DESTRUCT, "destruct")                                                      \
  X(SKIP, "skip")                                                              \
  X(FROM, "from")                                                              \
  X(DO, "do")                                                                  \
  X(LOOP, "loop")                                                              \
  X(UNTIL, "until")                                                            \
  X(INT, "int")                                                                \
  X(NIL, "nil")                                                                \
  X(IF, "if")                                                                  \
  X(THEN, "then")                                                              \
  X(ELSE, "else")                                                              \
  X(FI, "fi")                                                                  \
  X(LOCAL, "local")                                                            \
  X(DELOCAL, "delocal")

#define PUNCTUATION(X)                                                         \
  X(SWAP, "<=>")                                                               \
  X(ADD_UPDATE, "+=")                                                          \
  X(SUBTRACT_UPDATE, "-=")                                                     \
  X(XOR_UPDATE, "^=")                                                          \
  X(ROTATE_LEFT, "<<=")                                                        \
  X(ROTATE_RIGHT, ">>=")                                                       \
  X(OPEN_PAREN, "(")                                                           \
  X(CLOSE_PAREN, ")")                                                          \
  X(OPEN_BRACKET, "[")                                                         \
  X(CLOSE_BRACKET, "]")                                                        \
  X(COMMA, ",")                                                                \
  X(DOT, ".")                                                                  \
  X(DOTS, "..")                                                                \
  X(COLON, ":")                                                                \
  X(COLONS, "::")

// clang-format off
typedef enum {
  TOKEN_NAME,
#define X(name, ...) TOKEN_##name,
  SOFT_KEYWORDS(X)
  RESERVED_KEYWORDS(X)
  PUNCTUATION(X)
  OPERATORS(X)
#undef X
  TOKEN_NUMBER,
  TOKEN_STRING,
  TOKEN_INVALID, ///< Already reported
  TOKEN_END_OF_FILE,
} TokenKind;
// clang-format on

typedef struct {
  TokenKind kind;
  int32_t value;
  Symbol *symbol; ///< A word, a number's spelling, or a string's content
  Range range;
  uint32_t indent; ///< Of its line, with tab stops every 8 columns
  bool starts_line;
} Token;

typedef struct {
  Program *program;
  const RplSource *source;
  Encoding encoding;
  bool has_shifts;
  bool has_told_encoding;
  uint32_t offset, line, line_start, indent;
  bool at_line_start;
} Lexer;

Lexer start_lexer(Program *program, const RplSource *source, bool has_shifts);
Token next_token(Lexer *lexer);

/// The spelling of a keyword, punctuation or operator.
const char *token_spelling(TokenKind kind);

static inline bool is_name_token(TokenKind kind) { return kind < TOKEN_CLASS; }

static inline bool is_operator_token(TokenKind kind) {
  return kind >= TOKEN_OR_ELSE && kind < TOKEN_NUMBER;
}

#endif
