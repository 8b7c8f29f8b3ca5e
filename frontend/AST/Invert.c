// Invert.c - Turns a program into its inverse, in place.
//
// The inverse of `call q` is `uncall q`, which is a call of the inverse of `q`.
// Every method is inverted, so calls stay as they are.

#include "Invert.h"

#define EXCHANGE(Kind, a, b)                                                   \
  do {                                                                         \
    Kind held = (a); /* NOLINT(bugprone-macro-parentheses) */                  \
    (a) = (b);                                                                 \
    (b) = held;                                                                \
  } while (0)

#define REVERSE(Kind, array)                                                   \
  for (size_t low = 0; low < (array).count / 2; ++low)                         \
  EXCHANGE(Kind, (array).items[low], (array).items[(array).count - 1 - low])

static void invert_block(Block *block);

static Operator inverse_of(Operator op) {
  return op == OP_ADD ? OP_SUBTRACT : op == OP_SUBTRACT ? OP_ADD : op;
}

static void invert_group(SwitchGroup *group) {
  for (size_t i = 0; i < group->arms.count; ++i)
    invert_block(&group->arms.items[i]);
  REVERSE(Block, group->arms);
  // Labels that stand one by each arm follow their arms.
  ExprList *per_arm = group->is_mirrored ? &group->exits : &group->entries;
  REVERSE(Expr *, *per_arm);
  EXCHANGE(ExprList, group->entries, group->exits);
  group->is_mirrored = !group->is_mirrored && group->arms.count > 1;
}

static void invert_stmt(Stmt *stmt) {
  switch (stmt->kind) {
  case STMT_UPDATE:
    stmt->update.op = inverse_of(stmt->update.op);
    break;
  case STMT_IF:
    EXCHANGE(Expr *, stmt->branch.test, stmt->branch.assertion);
    invert_block(&stmt->branch.then);
    invert_block(&stmt->branch.otherwise);
    break;
  case STMT_LOOP:
    EXCHANGE(Expr *, stmt->loop.test, stmt->loop.assertion);
    invert_block(&stmt->loop.body);
    invert_block(&stmt->loop.repeat);
    break;
  case STMT_SWITCH:
    EXCHANGE(Expr *, stmt->choice.entry, stmt->choice.exit);
    for (size_t i = 0; i < stmt->choice.groups.count; ++i)
      invert_group(&stmt->choice.groups.items[i]);
    invert_block(&stmt->choice.fallback);
    break;
  case STMT_FOR:
  case STMT_LOCAL:
  case STMT_CONSTRUCT:
    EXCHANGE(Expr *, stmt->scope.first, stmt->scope.last);
    EXCHANGE(Range, stmt->range, stmt->scope.end);
    invert_block(&stmt->scope.body);
    break;
  case STMT_NEW:
  case STMT_COPY:
    stmt->is_undo = !stmt->is_undo;
    break;
  default:
    break;
  }
}

static void invert_block(Block *block) {
  REVERSE(Stmt *, *block);
  for (size_t i = 0; i < block->count; ++i)
    invert_stmt(block->items[i]);
}

void invert_program(Program *program) {
  for (size_t i = 0; i < program->classes.count; ++i) {
    const Class *class = program->classes.items[i];
    for (size_t j = 0; j < class->methods.count && !is_vector_class(class); ++j)
      invert_block(&class->methods.items[j]->body);
  }
}
