// PrintSource.c - Writes a program as tidy source.

#include "Printer.h"

static void print_bare_expr(Printer *printer, const Expr *expr) {
  switch (expr->kind) {
  case EXPR_NIL:
    print_pattern(printer, "nil");
    break;
  case EXPR_ELEMENT:
    print_pattern(printer, "%e[%e]", expr->left, expr->right);
    break;
  case EXPR_NEGATE:
    print_pattern(printer, "-%e", expr->right);
    break;
  case EXPR_BINARY:
    print_pattern(printer, "%e %s %e", expr->left, operator_spelling(expr->op),
                  expr->right);
    break;
  default:
    if (expr->left && !expr->left->is_implicit)
      print_pattern(printer, "%e.", expr->left);
    print_pattern(printer, "%s", expr->name.symbol->text);
  }
}

/// The source's own parentheses are all that precedence needs.
static void print_expr(Printer *printer, const Expr *expr) {
  if (expr->is_parenthesized)
    rpl_buffer_putc(printer->out, '(');
  print_bare_expr(printer, expr);
  if (expr->is_parenthesized)
    rpl_buffer_putc(printer->out, ')');
}

static void print_if(Printer *printer, const Stmt *stmt) {
  print_pattern(printer, "\rif %e then\n%b", stmt->branch.test,
                &stmt->branch.then);
  if (stmt->branch.otherwise.count)
    print_pattern(printer, "\relse\n%b", &stmt->branch.otherwise);
  print_pattern(printer, "\rfi %e\n", stmt->branch.assertion);
}

static void print_loop(Printer *printer, const Stmt *stmt) {
  bool has_body = stmt->loop.body.count != 0;
  print_pattern(printer, "\rfrom %e", stmt->loop.assertion);
  if (has_body)
    print_pattern(printer, " do\n%b", &stmt->loop.body);
  if (stmt->loop.repeat.count)
    print_pattern(printer, has_body ? "\rloop\n%b" : " loop\n%b",
                  &stmt->loop.repeat);
  else if (!has_body)
    print_pattern(printer, "\n");
  print_pattern(printer, "\runtil %e\n", stmt->loop.test);
}

/// Prints one of `labels`, or all if `index` is their number.
static void print_labels(Printer *printer, const char *keyword, ExprList labels,
                         size_t index, const char *end) {
  if (index < labels.count)
    labels = (ExprList){labels.items + index, 1, 1};
  print_pattern(printer, "\r%s ", keyword);
  print_list(printer, labels, ":");
  print_pattern(printer, end);
}

static void print_group(Printer *printer, const SwitchGroup *group) {
  size_t all = group->arms.count;
  for (size_t i = 0; i < all; ++i) {
    bool is_last = i == all - 1;
    if (!group->is_mirrored || i == 0)
      print_labels(printer, "case", group->entries,
                   group->is_mirrored ? all : i, "\n");
    print_block(printer, group->arms.items[i]);
    if (group->is_mirrored || is_last)
      print_labels(printer, "esac", group->exits, group->is_mirrored ? i : all,
                   is_last ? " break\n" : "\n");
  }
}

static void print_switch(Printer *printer, const Stmt *stmt) {
  print_pattern(printer, "\rswitch %e\n", stmt->choice.entry);
  ++printer->level;
  for (size_t i = 0; i < stmt->choice.groups.count; ++i)
    print_group(printer, &stmt->choice.groups.items[i]);
  print_pattern(printer, "\rdefault\n%b\rbreak\n", &stmt->choice.fallback);
  --printer->level;
  print_pattern(printer, "\rhctiws %e\n", stmt->choice.exit);
}

static void print_scope(Printer *printer, const Stmt *stmt) {
  const char *type = stmt->scope.variable->type->name;
  const char *name = stmt->scope.variable->name.symbol->text;
  const Expr *first = stmt->scope.first, *last = stmt->scope.last;
  const Block *body = &stmt->scope.body;
  if (stmt->kind == STMT_FOR)
    print_pattern(printer, "\rfor %s in (%e..%e) do\n%b\rend\n", name, first,
                  last, body);
  else if (stmt->kind == STMT_LOCAL)
    print_pattern(printer, "\rlocal %s %s = %e\n%b\rdelocal %s %s = %e\n", type,
                  name, first, body, type, name, last);
  else
    print_pattern(printer, "\rconstruct %s %s\n%b\rdestruct %s\n", type, name,
                  body, name);
}

static void print_new(Printer *printer, const Stmt *stmt) {
  const char *verb = stmt->is_undo ? "delete" : "new";
  const Type *type = stmt->new.type.type;
  if (stmt->new.length)
    print_pattern(printer, "\r%s %s[%e] %e\n", verb, type->element->name,
                  stmt->new.length, stmt->new.target);
  else
    print_pattern(printer, "\r%s %s %e\n", verb, type->name, stmt->new.target);
}

static void print_call(Printer *printer, const Stmt *stmt) {
  print_pattern(printer, stmt->is_undo ? "\runcall " : "\rcall ");
  if (!stmt->call.receiver->is_implicit)
    print_pattern(printer, "%e::", stmt->call.receiver);
  print_pattern(printer, "%s(", stmt->call.name.symbol->text);
  print_list(printer, stmt->call.arguments, ", ");
  print_pattern(printer, ")\n");
}

static void print_stmt(Printer *printer, const Stmt *stmt) {
  switch (stmt->kind) {
  case STMT_UPDATE:
    print_pattern(printer, "\r%e %s= %e\n", stmt->update.target,
                  operator_spelling(stmt->update.op), stmt->update.value);
    break;
  case STMT_SWAP:
    print_pattern(printer, "\r%e <=> %e\n", stmt->swap.left, stmt->swap.right);
    break;
  case STMT_IF:
    print_if(printer, stmt);
    break;
  case STMT_LOOP:
    print_loop(printer, stmt);
    break;
  case STMT_SWITCH:
    print_switch(printer, stmt);
    break;
  case STMT_FOR:
  case STMT_LOCAL:
  case STMT_CONSTRUCT:
    print_scope(printer, stmt);
    break;
  case STMT_NEW:
    print_new(printer, stmt);
    break;
  case STMT_COPY:
    print_pattern(printer, "\r%s %s %e %e\n", stmt->is_undo ? "uncopy" : "copy",
                  stmt->copy.type.type->name, stmt->copy.source,
                  stmt->copy.target);
    break;
  case STMT_CALL:
    print_call(printer, stmt);
    break;
  case STMT_SHOW:
    print_pattern(printer, "\rshow(%e)\n", stmt->output.value);
    break;
  case STMT_PRINT:
    print_pattern(printer, "\rprint(");
    print_string(printer, stmt->output.text->text);
    print_pattern(printer, ")\n");
    break;
  default:
    print_pattern(printer, "\rskip\n");
  }
}

static void print_method(Printer *printer, const Method *method) {
  print_pattern(printer, "\rmethod %s(", method->name.symbol->text);
  for (size_t i = 0; i < method->parameters.count; ++i) {
    const Variable *parameter = method->parameters.items[i];
    print_pattern(printer, "%s%s %s", i ? ", " : "", parameter->type->name,
                  parameter->name.symbol->text);
  }
  print_pattern(printer, ")\n%b", &method->body);
}

static void print_class(Printer *printer, const Class *class) {
  print_pattern(printer, "class %s", class->type->name);
  if (class->base)
    print_pattern(printer, " inherits %s", class->base->type->name);
  print_pattern(printer, "\n");
  for (size_t i = 0; i < class->fields.count; ++i)
    print_pattern(printer, "\r%s %s\n", class->fields.items[i]->type->name,
                  class->fields.items[i]->name.symbol->text);
  for (size_t i = 0; i < class->methods.count; ++i) {
    if (i || class->fields.count)
      print_pattern(printer, "\n");
    print_method(printer, class->methods.items[i]);
  }
}

void print_source(const Program *program, RplBuffer *out) {
  Printer printer = {out, print_expr, print_stmt, 1};
  for (size_t i = 0; i < program->classes.count; ++i) {
    if (is_vector_class(program->classes.items[i]))
      continue;
    if (i)
      print_pattern(&printer, "\n");
    print_class(&printer, program->classes.items[i]);
  }
}
