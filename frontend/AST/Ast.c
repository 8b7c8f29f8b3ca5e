// Ast.c - Questions about syntax trees.

#include "Ast.h"

bool is_vector_class(const Class *class) {
  return class->type->kind == TYPE_VECTOR;
}

bool is_path(const Expr *expr) {
  return expr->kind == EXPR_VARIABLE || expr->kind == EXPR_FIELD ||
         expr->kind == EXPR_ELEMENT || expr->kind == EXPR_MEMORY;
}

bool is_cell_argument(const Expr *argument) {
  return is_path(argument) && !argument->is_parenthesized;
}

bool is_vector_element(const Expr *expr) {
  return expr->kind == EXPR_ELEMENT && expr->left->type->kind == TYPE_VECTOR;
}

bool same_expr(const Expr *a, const Expr *b) {
  if (!a || !b)
    return a == b;
  return a->kind == b->kind && a->op == b->op && a->value == b->value &&
         a->variable == b->variable && a->type->kind != TYPE_ERROR &&
         same_expr(a->right, b->right) && same_expr(a->left, b->left);
}

const Expr *find_expr(const Expr *expr,
                      bool (*matches)(const Expr *part, const void *data),
                      const void *data) {
  if (!expr || matches(expr, data))
    return expr;
  const Expr *found = find_expr(expr->left, matches, data);
  return found ? found : find_expr(expr->right, matches, data);
}

Expr *paired_exit(const SwitchGroup *group, size_t index) {
  size_t last = group->exits.count - 1;
  return group->exits.items[group->is_mirrored ? index : last - index];
}

const char *operator_spelling(Operator op) {
  static const char *const spellings[] = {
#define X(name, spelling, precedence) spelling,
      OPERATORS(X)
#undef X
  };
  return spellings[op];
}

Range join_ranges(Range first, Range last) {
  if (last.offset >= first.offset)
    first.length = last.offset + last.length - first.offset;
  return first;
}
