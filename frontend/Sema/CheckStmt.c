// CheckStmt.c - Checks statements, methods and the whole program.

#include "Checker.h"
#include "Hazards.h"

static void check_block(Checker *checker, Block block);

static void enter_scope(Checker *checker, Variable *variable) {
  variable->shadowed = variable->name.symbol->binding;
  variable->name.symbol->binding = variable;
  PUSH(checker->program, checker->scope, variable);
}

static void leave_scope(Checker *checker) {
  const Variable *variable = checker->scope.items[--checker->scope.count];
  variable->name.symbol->binding = variable->shadowed;
}

static void check_update(Checker *checker, const Stmt *stmt) {
  Expr *target = stmt->update.target;
  if (is_reference(check_target(checker, target))) {
    report_error(checker->program, target->range,
                 "only an 'int' can be updated, but %s",
                 describe_type(checker, target));
    add_note(checker->program, "a reference is moved by '<=>' and shared by "
                               "'copy'");
    check_expr(checker, stmt->update.value);
    return;
  }
  check_integer(checker, stmt->update.value);
  refuse_self_update(checker, stmt);
}

static void check_swap(Checker *checker, const Stmt *stmt) {
  const Type *left = check_target(checker, stmt->swap.left);
  const Type *right = check_target(checker, stmt->swap.right);
  if (!are_related(left, right))
    report_error(checker->program, stmt->swap.right->range,
                 "cannot swap: %s, and %s",
                 describe_type(checker, stmt->swap.left),
                 describe_type(checker, stmt->swap.right));
}

static void check_labels(Checker *checker, const Expr *subject,
                         ExprList labels) {
  for (size_t i = 0; i < labels.count; ++i) {
    check_expr(checker, labels.items[i]);
    check_comparable(checker, subject, labels.items[i]);
  }
}

static void check_switch(Checker *checker, const Stmt *stmt) {
  check_expr(checker, stmt->choice.entry);
  check_expr(checker, stmt->choice.exit);
  for (size_t i = 0; i < stmt->choice.groups.count; ++i) {
    const SwitchGroup *group = &stmt->choice.groups.items[i];
    check_labels(checker, stmt->choice.entry, group->entries);
    for (size_t j = 0; j < group->arms.count; ++j)
      check_block(checker, group->arms.items[j]);
    check_labels(checker, stmt->choice.exit, group->exits);
  }
  check_block(checker, stmt->choice.fallback);
}

static void check_scope(Checker *checker, const Stmt *stmt) {
  Variable *variable = stmt->scope.variable;
  Name end = stmt->scope.end_name;
  enter_scope(checker, variable);
  check_block(checker, stmt->scope.body);
  leave_scope(checker);
  if (!end.symbol || end.symbol == variable->name.symbol)
    return;
  report_warning(checker->program, end.range, "this closes '%s', not '%s'",
                 variable->name.symbol->text, end.symbol->text);
  add_note_at(checker->program, variable->name.range,
              "blocks nest, and this is the innermost");
}

static void check_for(Checker *checker, const Stmt *stmt) {
  check_integer(checker, stmt->scope.first);
  check_integer(checker, stmt->scope.last);
  check_scope(checker, stmt);
}

static void check_local_value(Checker *checker, const Variable *variable,
                              Expr *value) {
  if (!is_subtype(check_expr(checker, value), variable->type))
    report_error(checker->program, value->range, "'%s' is '%s', but %s",
                 variable->name.symbol->text, variable->type->name,
                 describe_type(checker, value));
}

static Type *resolve_local(Checker *checker, Variable *variable) {
  variable->type =
      resolve_type(checker->program, variable->type, variable->type_range);
  return variable->type;
}

static void check_local(Checker *checker, const Stmt *stmt) {
  Variable *variable = stmt->scope.variable;
  TypeUse end = stmt->scope.end_type;
  const Type *type = resolve_local(checker, variable);
  check_local_value(checker, variable, stmt->scope.first);
  check_scope(checker, stmt);
  checker->closing = variable;
  check_local_value(checker, variable, stmt->scope.last);
  checker->closing = NULL;
  if (end.type && end.type != type && type->kind != TYPE_ERROR &&
      stmt->scope.end_name.symbol == variable->name.symbol &&
      resolve_type(checker->program, end.type, end.range) == end.type)
    report_warning(checker->program, end.range,
                   "'%s' was declared as '%s', not '%s'",
                   variable->name.symbol->text, type->name, end.type->name);
}

static void check_construct(Checker *checker, const Stmt *stmt) {
  Variable *variable = stmt->scope.variable;
  const Type *type = resolve_local(checker, variable);
  if (type->class) {
    type->class->is_constructed = variable->is_constructed = true;
  } else if (type->kind != TYPE_ERROR) {
    report_error(checker->program, variable->type_range,
                 "'construct' makes an object or a vector, not '%s'",
                 type->name);
    add_note(checker->program, "use 'local'%s",
             type->kind == TYPE_ARRAY ? " and 'new'" : "");
  }
  check_scope(checker, stmt);
}

static void check_new(Checker *checker, const Stmt *stmt) {
  Program *program = checker->program;
  TypeUse use = stmt->new.type;
  const char *verb = stmt->is_undo ? "delete" : "new";
  const Type *made = resolve_type(program, use.type, use.range);
  const Type *target = check_target(checker, stmt->new.target);
  if (stmt->new.length)
    check_integer(checker, stmt->new.length);
  if (made->kind == TYPE_INT || (made->kind == TYPE_ARRAY && !stmt->new.length))
    report_error(program, use.range, "expected a length, as in '%s %s[10]'",
                 verb, made->element ? made->element->name : made->name);
  else if (!is_subtype(made, target))
    report_error(program, stmt->new.target->range,
                 "%s, which cannot hold a value of type '%s'",
                 describe_type(checker, stmt->new.target), made->name);
}

static void check_copy(Checker *checker, const Stmt *stmt) {
  Program *program = checker->program;
  Expr *source = stmt->copy.source, *target = stmt->copy.target;
  TypeUse use = stmt->copy.type;
  const Type *stated = resolve_type(program, use.type, use.range);
  check_expr(checker, source);
  if (!is_subtype(source->type, check_target(checker, target))) {
    report_error(program, target->range, "cannot copy: %s, and %s",
                 describe_type(checker, source),
                 describe_type(checker, target));
    return;
  }
  const Expr *odd = are_related(stated, source->type) ? target : source;
  if (!are_related(stated, odd->type))
    report_error(program, odd->range, "the statement says '%s', but %s",
                 stated->name, describe_type(checker, odd));
  refuse_self_copy(checker, stmt);
}

static const Stmt *allocation_at(Block block, size_t index, bool is_undo) {
  const Stmt *stmt = index < block.count ? block.items[index] : NULL;
  return stmt && stmt->kind == STMT_NEW && stmt->is_undo == is_undo ? stmt
                                                                    : NULL;
}

static void check_stmt(Checker *checker, Block block, size_t index) {
  Stmt *stmt = block.items[index];
  switch (stmt->kind) {
  case STMT_SKIP:
  case STMT_PRINT:
    break;
  case STMT_UPDATE:
    check_update(checker, stmt);
    break;
  case STMT_SWAP:
    check_swap(checker, stmt);
    break;
  case STMT_IF:
    check_integer(checker, stmt->branch.test);
    check_block(checker, stmt->branch.then);
    check_block(checker, stmt->branch.otherwise);
    check_integer(checker, stmt->branch.assertion);
    break;
  case STMT_LOOP:
    check_integer(checker, stmt->loop.assertion);
    check_block(checker, stmt->loop.body);
    check_block(checker, stmt->loop.repeat);
    check_integer(checker, stmt->loop.test);
    break;
  case STMT_FOR:
    check_for(checker, stmt);
    break;
  case STMT_SWITCH:
    check_switch(checker, stmt);
    break;
  case STMT_LOCAL:
    check_local(checker, stmt);
    break;
  case STMT_CONSTRUCT:
    check_construct(checker, stmt);
    break;
  case STMT_NEW:
    check_new(checker, stmt);
    break;
  case STMT_COPY:
    check_copy(checker, stmt);
    break;
  case STMT_CALL:
    check_call(checker, stmt, allocation_at(block, index - 1, false),
               allocation_at(block, index + 1, true));
    break;
  case STMT_SHOW:
    check_expr(checker, stmt->output.value);
    break;
  case STMT_FAIL:
    check_integer(checker, stmt->output.value);
    break;
  }
}

static void check_block(Checker *checker, Block block) {
  for (size_t i = 0; i < block.count && !has_given_up(checker->program); ++i) {
    check_stmt(checker, block, i);
    record_hazards(checker->program, checker->method, block.items[i]);
  }
}

static void check_method(Checker *checker, const Method *method) {
  checker->method = method;
  rpl_map_clear(&checker->unknown_names);
  for (size_t i = 0; i < method->parameters.count; ++i)
    enter_scope(checker, method->parameters.items[i]);
  check_block(checker, method->body);
  while (checker->scope.count)
    leave_scope(checker);
}

static bool check_library_shape(Program *program) {
  if (program->classes.count == 1)
    return true;
  Range start = {program->sources, 0, 0, 1, 1};
  report_error(program,
               program->classes.count ? program->classes.items[1]->name.range
                                      : start,
               "a library is exactly one class");
  return false;
}

void check_program(Program *program, bool needs_main) {
  if (program->lacks_declarations || has_given_up(program) ||
      (program->is_library && !check_library_shape(program)) ||
      !build_class_table(program))
    return;
  find_main(program, needs_main);
  Checker checker = {.program = program};
  // The list grows as we go: the first use of a vector type adds its class.
  for (size_t i = 0; i < program->classes.count; ++i) {
    const Class *class = program->classes.items[i];
    for (size_t j = 0; j < class->methods.count; ++j)
      check_method(&checker, class->methods.items[j]);
  }
  rpl_map_free(&checker.unknown_names);
}
