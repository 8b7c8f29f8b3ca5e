// PrintTree.c - Writes the syntax tree: a line for each statement, with its
// expressions in prefix form. Neither positions nor spellings show.

#include "Printer.h"

static void print_expr(Printer *printer, const Expr *expr) {
  static const char *const kinds[] = {[VARIABLE_LOCAL] = "local",
                                      [VARIABLE_PARAMETER] = "parameter",
                                      [VARIABLE_GLOBAL] = "global"};
  switch (expr->kind) {
  case EXPR_NUMBER:
    rpl_buffer_printf(printer->out, "%d", (int)expr->value);
    break;
  case EXPR_VARIABLE:
    print_pattern(printer, "(%s %s)", kinds[expr->variable->kind],
                  expr->name.symbol->text);
    break;
  case EXPR_FIELD:
    print_pattern(printer, "(field %e %s)", expr->left,
                  expr->name.symbol->text);
    break;
  case EXPR_ELEMENT:
    print_pattern(printer, "(element %e %e)", expr->left, expr->right);
    break;
  case EXPR_NEGATE:
    print_pattern(printer, "(- %e)", expr->right);
    break;
  case EXPR_BINARY:
    print_pattern(printer, "(%s %e %e)", operator_spelling(expr->op),
                  expr->left, expr->right);
    break;
  default:
    print_pattern(printer, expr->kind == EXPR_THIS ? "this" : "nil");
  }
}

static void print_part(Printer *printer, const char *name, const Block *block) {
  ++printer->level;
  if (block->count)
    print_pattern(printer, "\r%s\n%b", name, block);
  --printer->level;
}

static void print_switch(Printer *printer, const Stmt *stmt) {
  print_pattern(printer, "\rSwitch %e %e\n", stmt->choice.entry,
                stmt->choice.exit);
  for (size_t i = 0; i < stmt->choice.groups.count; ++i) {
    const SwitchGroup *group = &stmt->choice.groups.items[i];
    ++printer->level;
    print_pattern(printer,
                  group->is_mirrored ? "\rMirroredGroup [" : "\rGroup [");
    print_list(printer, group->entries, " ");
    print_pattern(printer, "] [");
    print_list(printer, group->exits, " ");
    print_pattern(printer, "]\n");
    for (size_t j = 0; j < group->arms.count; ++j)
      print_part(printer, "Arm", &group->arms.items[j]);
    --printer->level;
  }
  print_part(printer, "Default", &stmt->choice.fallback);
}

static void print_scope(Printer *printer, const char *kind, const Stmt *stmt) {
  const Variable *variable = stmt->scope.variable;
  print_pattern(printer, "\r%s %s %s", kind, variable->type->name,
                variable->name.symbol->text);
  if (stmt->scope.first)
    print_pattern(printer, " %e %e", stmt->scope.first, stmt->scope.last);
  print_pattern(printer, "\n%b", &stmt->scope.body);
}

static void print_new(Printer *printer, const Stmt *stmt) {
  print_pattern(printer, "\r%s %s %e", stmt->is_undo ? "Delete" : "New",
                stmt->new.type.type->name, stmt->new.target);
  if (stmt->new.length)
    print_pattern(printer, " %e", stmt->new.length);
  print_pattern(printer, "\n");
}

static void print_call(Printer *printer, const Stmt *stmt) {
  print_pattern(printer, "\r%s %e %s", stmt->is_undo ? "Uncall" : "Call",
                stmt->call.receiver, stmt->call.name.symbol->text);
  for (size_t i = 0; i < stmt->call.arguments.count; ++i) {
    const Expr *argument = stmt->call.arguments.items[i];
    print_pattern(printer,
                  is_cell_argument(argument) ? " %e" : " (temporary %e)",
                  argument);
  }
  print_pattern(printer, "\n");
}

static void print_stmt(Printer *printer, const Stmt *stmt) {
  switch (stmt->kind) {
  case STMT_UPDATE:
    print_pattern(printer, "\rUpdate %s= %e %e\n",
                  operator_spelling(stmt->update.op), stmt->update.target,
                  stmt->update.value);
    break;
  case STMT_SWAP:
    print_pattern(printer, "\rSwap %e %e\n", stmt->swap.left, stmt->swap.right);
    break;
  case STMT_IF:
    print_pattern(printer, "\rIf %e %e\n", stmt->branch.test,
                  stmt->branch.assertion);
    print_part(printer, "Then", &stmt->branch.then);
    print_part(printer, "Else", &stmt->branch.otherwise);
    break;
  case STMT_LOOP:
    print_pattern(printer, "\rFrom %e %e\n", stmt->loop.assertion,
                  stmt->loop.test);
    print_part(printer, "Do", &stmt->loop.body);
    print_part(printer, "Loop", &stmt->loop.repeat);
    break;
  case STMT_SWITCH:
    print_switch(printer, stmt);
    break;
  case STMT_FOR:
    print_scope(printer, "For", stmt);
    break;
  case STMT_LOCAL:
    print_scope(printer, "Local", stmt);
    break;
  case STMT_CONSTRUCT:
    print_scope(printer, "Construct", stmt);
    break;
  case STMT_NEW:
    print_new(printer, stmt);
    break;
  case STMT_COPY:
    print_pattern(printer, "\r%s %s %e %e\n", stmt->is_undo ? "Uncopy" : "Copy",
                  stmt->copy.type.type->name, stmt->copy.source,
                  stmt->copy.target);
    break;
  case STMT_CALL:
    print_call(printer, stmt);
    break;
  case STMT_SHOW:
    print_pattern(printer, "\rShow %e\n", stmt->output.value);
    break;
  case STMT_PRINT:
    print_pattern(printer, "\rPrint ");
    print_string(printer, stmt->output.text->text);
    print_pattern(printer, "\n");
    break;
  default:
    print_pattern(printer, "\rSkip\n");
  }
}

static void print_variables(Printer *printer, const char *kind,
                            VariableList variables) {
  for (size_t i = 0; i < variables.count; ++i)
    print_pattern(printer, "\r%s %s %s\n", kind, variables.items[i]->type->name,
                  variables.items[i]->name.symbol->text);
}

static void print_class(Printer *printer, const Class *class) {
  print_pattern(printer, "Class %s", class->type->name);
  if (class->base)
    print_pattern(printer, " %s", class->base->type->name);
  print_pattern(printer, "\n");
  print_variables(printer, "Field", class->fields);
  for (size_t i = 0; i < class->methods.count; ++i) {
    const Method *method = class->methods.items[i];
    print_pattern(printer, "\rMethod %s\n", method->name.symbol->text);
    ++printer->level;
    print_variables(printer, "Parameter", method->parameters);
    --printer->level;
    print_block(printer, method->body);
  }
}

void print_tree(const Program *program, RplBuffer *out) {
  Printer printer = {out, print_expr, print_stmt, 1};
  for (size_t i = 0; i < program->classes.count; ++i)
    if (!is_vector_class(program->classes.items[i]))
      print_class(&printer, program->classes.items[i]);
}
