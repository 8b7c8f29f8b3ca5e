// CheckErasure.c - Refuses what plainly erases information, and says why.
//
// The same faults can hide behind aliases; --checks finds those at run time.

#include "Checker.h"

static bool is_same(const Expr *part, const void *whole) {
  return same_expr(part, whole);
}

static void advise_on_self_update(Checker *checker, const Stmt *update,
                                  const char *name) {
  Program *program = checker->program;
  if (update->update.op != OP_ADD &&
      same_expr(update->update.target, update->update.value)) {
    add_note(program, "it would erase the value, so it could not be undone");
    add_note(program,
             "to clear '%s', subtract another expression that equals it, "
             "uncall what computed it, or swap it into a variable that keeps "
             "it",
             name);
    return;
  }
  add_note(program,
           "it could not be undone: the inverse would read the new value of "
           "'%s', not the old one",
           name);
  add_note(program,
           "build the new value in a second variable, use that to clear '%s', "
           "and swap the two",
           name);
}

void refuse_self_update(Checker *checker, const Stmt *update) {
  const Expr *target = update->update.target;
  const Expr *read = find_expr(update->update.value, is_same, target);
  if (!read || !is_path(target))
    return;
  const char *name = excerpt(checker->program, target->range);
  report_error(checker->program, read->range, "'%s' is read by its own update",
               name);
  advise_on_self_update(checker, update, name);
}

void refuse_self_copy(Checker *checker, const Stmt *copy) {
  Program *program = checker->program;
  const Expr *target = copy->copy.target;
  if (!same_expr(copy->copy.source, target))
    return;
  report_error(program, target->range, "'%s' is both the source and the copy",
               excerpt(program, target->range));
  add_note(program, "'uncopy' would erase the source, so it could not be "
                    "undone; name a second variable");
}

static bool is_variable_argument(const Expr *argument) {
  return is_cell_argument(argument) ||
         (argument->kind == EXPR_THIS && !argument->is_parenthesized);
}

static void report_repeated(Program *program, const Expr *second) {
  const char *name = excerpt(program, second->range);
  report_error(program, second->range, "'%s' is passed twice", name);
  add_note(program, "both parameters would be one cell, so an update of one by "
                    "the other could not be undone");
  add_note(program, "where the method only reads it, pass a temporary: '(%s)'",
           name);
}

void refuse_repeated_arguments(Checker *checker, const Stmt *call) {
  Expr **arguments = call->call.arguments.items;
  for (size_t i = 0; i < call->call.arguments.count; ++i)
    for (size_t j = 0; j < i && is_variable_argument(arguments[i]); ++j)
      if (is_variable_argument(arguments[j]) &&
          same_expr(arguments[i], arguments[j]))
        report_repeated(checker->program, arguments[i]);
}

void refuse_self_delocal(Checker *checker, const Expr *mention) {
  Program *program = checker->program;
  const char *name = mention->name.symbol->text;
  report_error(program, mention->range, "'%s' is read by its own 'delocal'",
               name);
  add_note(program,
           "it could not be undone: going backwards, this expression must give "
           "'%s' its value before '%s' exists",
           name, name);
  add_note(program,
           "state the value in terms of other variables, or undo the changes "
           "to '%s' first",
           name);
  // One report is enough, however often the expression names it.
  checker->closing = NULL;
  rpl_map_put_tuple(&checker->unknown_names,
                    (RplTuple){.first = mention->name.symbol},
                    mention->name.symbol);
}
