// ParseStmt.c - Statements. The short forms `new C x(a)`, `construct C x(a)`
// and `reversal q(a)` are expanded here into calls, so later phases never see
// them.

#include "Parser.h"

#include <string.h>

/// Parses what follows `keyword`, and appends its statements to `block`.
typedef void Rule(Parser *parser, const Token *keyword, Block *block);

static bool parse_statement(Parser *parser, Block *block);

static Stmt *append(Parser *parser, Block *block, StmtKind kind, Range start) {
  Stmt *stmt = NEW(parser->program, Stmt);
  stmt->kind = kind;
  stmt->range = start;
  PUSH(parser->program, *block, stmt);
  return stmt;
}

static void append_inverse_call(Parser *parser, Block *block, Stmt *call) {
  Stmt *inverse = append(parser, block, STMT_CALL, call->range);
  inverse->call = call->call;
  inverse->is_undo = !call->is_undo;
}

static Block parse_optional_block(Parser *parser, TokenKind keyword) {
  return take_if(parser, keyword) ? parse_block(parser) : (Block){0};
}

static void parse_skip(Parser *parser, const Token *keyword, Block *block) {
  append(parser, block, STMT_SKIP, keyword->range);
}

static bool is_update_token(TokenKind kind) {
  return kind >= TOKEN_ADD_UPDATE && kind <= TOKEN_ROTATE_RIGHT;
}

static void parse_assignment(Parser *parser, Block *block) {
  static const Operator operators[] = {OP_ADD, OP_SUBTRACT, OP_XOR,
                                       OP_SHIFT_LEFT, OP_SHIFT_RIGHT};
  Expr *target = parse_path(parser);
  if (take_if(parser, TOKEN_SWAP)) {
    Stmt *stmt = append(parser, block, STMT_SWAP, target->range);
    stmt->swap.left = target;
    stmt->swap.right = parse_path(parser);
  } else if (is_update_token(peek(parser))) {
    Stmt *stmt = append(parser, block, STMT_UPDATE, target->range);
    stmt->update.target = target;
    stmt->update.op = operators[take(parser).kind - TOKEN_ADD_UPDATE];
    stmt->update.value = parse_expr(parser);
  } else {
    expected_with(parser, "'+=', '-=', '^=' or '<=>'",
                  advice_for_update(parser));
  }
}

/// Parses the test that follows `fi`, which other languages do not have.
static Expr *parse_assertion(Parser *parser) {
  TokenKind found = peek(parser);
  bool is_missing =
      (found >= TOKEN_CLASS && found <= TOKEN_DELOCAL && found != TOKEN_NIL) ||
      found == TOKEN_END_OF_FILE ||
      (parser->token.starts_line && is_update_token(parser->next.kind));
  if (is_missing)
    expected_with(parser, "an expression",
                  "'fi' takes a test that is true exactly after the then "
                  "branch, so that the 'if' can be undone");
  return parse_expr(parser);
}

static void parse_if(Parser *parser, const Token *keyword, Block *block) {
  Stmt *stmt = append(parser, block, STMT_IF, keyword->range);
  stmt->branch.test = parse_expr(parser);
  expect(parser, TOKEN_THEN);
  stmt->branch.then = parse_block(parser);
  stmt->branch.otherwise = parse_optional_block(parser, TOKEN_ELSE);
  expect_closing(parser, TOKEN_FI, keyword);
  stmt->branch.assertion = parse_assertion(parser);
}

static void parse_loop(Parser *parser, const Token *keyword, Block *block) {
  Stmt *stmt = append(parser, block, STMT_LOOP, keyword->range);
  stmt->loop.assertion = parse_expr(parser);
  stmt->loop.body = parse_optional_block(parser, TOKEN_DO);
  stmt->loop.repeat = parse_optional_block(parser, TOKEN_LOOP);
  expect_closing(parser, TOKEN_UNTIL, keyword);
  stmt->loop.test = parse_expr(parser);
}

static void parse_for(Parser *parser, const Token *keyword, Block *block) {
  Stmt *stmt = append(parser, block, STMT_FOR, keyword->range);
  stmt->scope.variable = new_variable(parser->program, parse_name(parser),
                                      &parser->program->int_type);
  expect(parser, TOKEN_IN);
  expect(parser, TOKEN_OPEN_PAREN);
  stmt->scope.first = parse_expr(parser);
  expect(parser, TOKEN_DOTS);
  stmt->scope.last = parse_expr(parser);
  expect(parser, TOKEN_CLOSE_PAREN);
  expect(parser, TOKEN_DO);
  stmt->scope.body = parse_block(parser);
  stmt->scope.end = parser->token.range;
  expect_closing(parser, TOKEN_END, keyword);
}

static void parse_switch(Parser *parser, const Token *keyword, Block *block) {
  parse_switch_body(parser, keyword,
                    append(parser, block, STMT_SWITCH, keyword->range));
}

static void parse_local(Parser *parser, const Token *keyword, Block *block) {
  Stmt *stmt = append(parser, block, STMT_LOCAL, keyword->range);
  stmt->scope.variable = parse_variable(parser, VARIABLE_LOCAL);
  expect(parser, TOKEN_EQUAL);
  stmt->scope.first = parse_expr(parser);
  stmt->scope.body = parse_block(parser);
  stmt->scope.end = parser->token.range;
  expect_closing(parser, TOKEN_DELOCAL, keyword);
  if (parser->next.kind == TOKEN_EQUAL) {
    stmt->scope.end_name = parse_name(parser);
  } else {
    Variable *again = parse_variable(parser, VARIABLE_LOCAL);
    stmt->scope.end_name = again->name;
    stmt->scope.end_type = (TypeUse){again->type, again->type_range};
  }
  expect(parser, TOKEN_EQUAL);
  stmt->scope.last = parse_expr(parser);
}

/// Arguments after the name of an object stand for a call of its constructor.
static void parse_constructor(Parser *parser, Block *block, Expr *object,
                              Range start, bool is_undo) {
  if (peek(parser) != TOKEN_OPEN_PAREN)
    return;
  Stmt *stmt = append(parser, block, STMT_CALL, start);
  stmt->is_undo = is_undo;
  stmt->call.receiver = object;
  stmt->call.name =
      (Name){intern_string(parser->program, "constructor"), object->range};
  stmt->call.arguments = parse_arguments(parser);
}

static Expr *mention(Parser *parser, const Variable *variable, Range range) {
  Expr *expr = new_expr(parser->program, EXPR_VARIABLE, range, NULL, NULL);
  expr->name = (Name){variable->name.symbol, range};
  return expr;
}

static void parse_statements(Parser *parser, Block *block);

static void parse_construct(Parser *parser, const Token *keyword,
                            Block *block) {
  Stmt *stmt = append(parser, block, STMT_CONSTRUCT, keyword->range);
  Block *body = &stmt->scope.body;
  Variable *object = parse_variable(parser, VARIABLE_LOCAL);
  stmt->scope.variable = object;
  parse_constructor(parser, body, mention(parser, object, object->name.range),
                    stmt->range, false);
  parse_statements(parser, body);
  stmt->scope.end = parser->token.range;
  expect_closing(parser, TOKEN_DESTRUCT, keyword);
  stmt->scope.end_name = parse_name(parser);
  parse_constructor(parser, body, mention(parser, object, parser->previous),
                    stmt->scope.end, true);
}

static void parse_new(Parser *parser, const Token *keyword, Block *block) {
  bool is_undo = keyword->kind == TOKEN_DELETE;
  TypeUse type = parse_type(parser);
  Expr *length = NULL;
  Token open = parser->token;
  if (take_if(parser, TOKEN_OPEN_BRACKET)) {
    type.type = array_type(parser->program, type.type);
    length = parse_expr(parser);
    expect_closing(parser, TOKEN_CLOSE_BRACKET, &open);
  }
  Expr *target = parse_path(parser);
  if (is_undo)
    parse_constructor(parser, block, target, keyword->range, true);
  Stmt *stmt = append(parser, block, STMT_NEW, keyword->range);
  stmt->is_undo = is_undo;
  stmt->new.type = type;
  stmt->new.length = length;
  stmt->new.target = target;
  if (!is_undo)
    parse_constructor(parser, block, target, keyword->range, false);
}

static void parse_copy(Parser *parser, const Token *keyword, Block *block) {
  Stmt *stmt = append(parser, block, STMT_COPY, keyword->range);
  stmt->is_undo = keyword->kind == TOKEN_UNCOPY;
  stmt->copy.type = parse_type(parser);
  stmt->copy.source = parse_path(parser);
  stmt->copy.target = parse_path(parser);
}

static void parse_call(Parser *parser, const Token *keyword, Block *block) {
  Stmt *stmt = append(parser, block, STMT_CALL, keyword->range);
  stmt->is_undo = keyword->kind == TOKEN_UNCALL;
  TokenKind second = parser->next.kind;
  if (second == TOKEN_COLONS || second == TOKEN_DOT ||
      second == TOKEN_OPEN_BRACKET) {
    stmt->call.receiver = parse_path(parser);
    bool has_arguments = peek(parser) == TOKEN_OPEN_PAREN;
    if (!take_if(parser, TOKEN_COLONS) && expected(parser, "'::'") &&
        has_arguments)
      add_note(parser->program, "a call is written 'call object::method()'");
  }
  stmt->call.name = parse_name(parser);
  stmt->call.arguments = parse_arguments(parser);
}

/// No word closes a reversal: it takes one statement, and then those on lines
/// that are indented further than its own.
static void parse_reversal(Parser *parser, const Token *keyword, Block *block) {
  parse_call(parser, keyword, block);
  Stmt *call = block->items[block->count - 1];
  if (!parse_statement(parser, block))
    expected(parser, "a statement");
  while (parser->token.range.line > keyword->range.line &&
         parser->token.indent > keyword->indent &&
         parse_statement(parser, block))
    continue;
  append_inverse_call(parser, block, call);
}

static void parse_output(Parser *parser, const Token *keyword, Block *block) {
  bool is_show = keyword->kind == TOKEN_SHOW;
  Stmt *stmt =
      append(parser, block, is_show ? STMT_SHOW : STMT_PRINT, keyword->range);
  Token open = parser->token;
  expect(parser, TOKEN_OPEN_PAREN);
  if (is_show)
    stmt->output.value = parse_expr(parser);
  else if (peek(parser) == TOKEN_STRING)
    stmt->output.text = take(parser).symbol;
  else if (expected(parser, "a string"))
    add_note(parser->program, "to write a value, use 'show'");
  expect_closing(parser, TOKEN_CLOSE_PAREN, &open);
}

static void parse_fail(Parser *parser, const Token *keyword, Block *block) {
  Stmt *stmt = append(parser, block, STMT_FAIL, keyword->range);
  expect(parser, TOKEN_IF);
  stmt->output.value = parse_expr(parser);
  stmt->output.text = peek(parser) == TOKEN_STRING
                          ? take(parser).symbol
                          : intern_string(parser->program, "the heap is full");
}

static const struct {
  Rule *parse;
  bool has_block;
} rules[TOKEN_END_OF_FILE + 1] = {
    [TOKEN_SKIP] = {parse_skip, false},
    [TOKEN_IF] = {parse_if, true},
    [TOKEN_FROM] = {parse_loop, true},
    [TOKEN_FOR] = {parse_for, true},
    [TOKEN_SWITCH] = {parse_switch, true},
    [TOKEN_LOCAL] = {parse_local, true},
    [TOKEN_CONSTRUCT] = {parse_construct, true},
    [TOKEN_REVERSAL] = {parse_reversal, true},
    [TOKEN_NEW] = {parse_new, false},
    [TOKEN_DELETE] = {parse_new, false},
    [TOKEN_COPY] = {parse_copy, false},
    [TOKEN_UNCOPY] = {parse_copy, false},
    [TOKEN_CALL] = {parse_call, false},
    [TOKEN_UNCALL] = {parse_call, false},
    [TOKEN_SHOW] = {parse_output, false},
    [TOKEN_PRINT] = {parse_output, false},
    [TOKEN_FAIL] = {parse_fail, false},
};

bool at_assignment(const Parser *parser) {
  TokenKind second = parser->next.kind;
  return at_name(parser) &&
         (is_update_token(second) || second == TOKEN_SWAP ||
          second == TOKEN_OPEN_BRACKET || second == TOKEN_DOT);
}

static void refuse_declaration(Parser *parser) {
  expected_with(parser, "a statement",
                "a local variable is written 'local int x = 0 ... delocal int "
                "x = 0', and a field comes before the first method");
  // If it was meant as a field, any method may use it.
  parser->program->lacks_declarations = true;
}

/// Reports a name that starts no valid statement, and says what it looks like.
/// Returns whether it may be meant as the keyword of a statement with a block.
static bool refuse_name(Parser *parser, Block *block) {
  Program *program = parser->program;
  const Symbol *word = parser->token.symbol;
  TokenKind second = parser->next.kind;
  // `read = 1` and `read++` name a variable, but `return -1` and `return;` do
  // not.
  const char *advice = advice_for_word(program, word);
  bool is_target = second == TOKEN_SUBTRACT || second == TOKEN_INVALID
                       ? !advice
                       : second == TOKEN_COLON || is_operator_token(second);
  if (is_target) {
    parse_assignment(parser, block);
    return second == TOKEN_INVALID;
  }
  RplSuggestion nearest = advice ? (RplSuggestion){0} : nearest_keyword(parser);
  report_error(program, parser->token.range,
               "expected a statement, found '%s'%s", word->text,
               did_you_mean(program, &nearest));
  if (advice)
    add_note(program, "%s", advice);
  if (second == TOKEN_COLONS || (second == TOKEN_OPEN_PAREN && !advice))
    add_note(program, "a call starts with 'call' or 'uncall'");
  // `node n` may be a field that stands too late, and `procedure p` a method.
  program->lacks_declarations |= !nearest.best && second == TOKEN_NAME &&
                                 strcmp(word->text, "return") != 0 &&
                                 strcmp(word->text, "while") != 0;
  parser->is_lost = true;
  return true;
}

/// Recovers after a faulty statement that holds no others: it most likely ends
/// with its line. If that line has a keyword such as `fi`, skipping it would
/// unbalance the blocks, so the parser stays lost.
static void recover_statement(Parser *parser, const Token *first) {
  while (parser->token.kind != TOKEN_END_OF_FILE &&
         (!parser->token.starts_line ||
          parser->token.range.offset == first->range.offset)) {
    TokenKind kind = take(parser).kind;
    if (kind >= TOKEN_CLASS && kind <= TOKEN_DELOCAL && kind != TOKEN_NIL &&
        kind != TOKEN_INT)
      return;
  }
  parser->is_lost = false;
}

static bool parse_statement(Parser *parser, Block *block) {
  Token first = parser->token;
  TokenKind kind = peek(parser);
  size_t count = block->count;
  bool may_hold_others = false;
  if (at_declaration(parser)) {
    refuse_declaration(parser);
  } else if (at_assignment(parser) || kind == TOKEN_INVALID) {
    parse_assignment(parser, block);
  } else if (kind == TOKEN_NAME ||
             (kind == TOKEN_FAIL && !parser->program->is_library)) {
    may_hold_others = refuse_name(parser, block);
  } else if (rules[kind].parse) {
    may_hold_others = rules[kind].has_block;
    take(parser);
    parser->statement_depth += may_hold_others;
    if (!exceeds(parser, parser->statement_depth, MAX_STATEMENT_DEPTH,
                 "statements nest too deeply"))
      rules[kind].parse(parser, &first, block);
    parser->statement_depth -= may_hold_others;
  } else {
    return false;
  }
  if (parser->is_lost && !may_hold_others) {
    block->count = count;
    recover_statement(parser, &first);
  }
  return true;
}

static void parse_statements(Parser *parser, Block *block) {
  if (!parse_statement(parser, block) && expected(parser, "a statement") &&
      parser->token.kind <= TOKEN_DELOCAL)
    add_note(parser->program, "write 'skip' for a block that does nothing");
  while (parse_statement(parser, block))
    continue;
}

Block parse_block(Parser *parser) {
  Block block = {0};
  parse_statements(parser, &block);
  return block;
}
