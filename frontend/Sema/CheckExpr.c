// CheckExpr.c - Binds the names in expressions, and gives them types.

#include "Checker.h"

#include <string.h>

static Type *error_type(Checker *checker) {
  return &checker->program->error_type;
}

const char *describe_type(Checker *checker, const Expr *expr) {
  Program *program = checker->program;
  if (expr->kind == EXPR_NIL)
    return "'nil' is a reference";
  return rpl_arena_printf(&program->arena, "'%s' is '%s'",
                          excerpt(program, expr->range), expr->type->name);
}

Expr *implicit_this(Checker *checker, Range range) {
  Expr *this = new_expr(checker->program, EXPR_THIS, range, NULL, NULL);
  this->is_implicit = true;
  this->type = checker->method->owner->type;
  return this;
}

static void suggest_fields(RplSuggestion *nearest, const Class *class) {
  for (; class; class = class->base)
    for (size_t i = 0; i < class->fields.count; ++i)
      rpl_suggest(nearest, class->fields.items[i]->name.symbol->text);
}

static void report_unknown_variable(Checker *checker, Name name) {
  Program *program = checker->program;
  RplTuple key = {.first = name.symbol};
  if (has_given_up(program) || checker->method->owner->is_incomplete ||
      rpl_map_get_tuple(&checker->unknown_names, key))
    return;
  rpl_map_put_tuple(&checker->unknown_names, key, name.symbol);
  RplSuggestion nearest = {.typed = name.symbol->text};
  for (size_t i = checker->scope.count; i--;)
    rpl_suggest(&nearest, checker->scope.items[i]->name.symbol->text);
  suggest_fields(&nearest, checker->method->owner);
  for (size_t i = 0; i < program->constant_count; ++i)
    rpl_suggest(&nearest, program->constants[i].name);
  rpl_suggest(&nearest, "nil");
  if (strcmp(nearest.typed, "null") == 0)
    nearest.best = "nil";
  if (strcmp(nearest.typed, "self") == 0)
    nearest.best = "this";
  report_error(program, name.range, "unknown variable '%s'%s", nearest.typed,
               did_you_mean(program, &nearest));
  if (strcmp(nearest.typed, "true") == 0 || strcmp(nearest.typed, "false") == 0)
    add_note(program, "true is written 1, and false 0");
}

static bool bind_constant(const Program *program, Expr *expr) {
  for (size_t i = 0; i < program->constant_count; ++i)
    if (strcmp(program->constants[i].name, expr->name.symbol->text) == 0) {
      expr->kind = EXPR_NUMBER;
      expr->value = program->constants[i].value;
      return true;
    }
  return false;
}

static Variable *find_variable(const Checker *checker, const Symbol *name) {
  return name->binding
             ? name->binding
             : find_field(checker->program, checker->method->owner, name);
}

static Type *check_variable(Checker *checker, Expr *expr) {
  Program *program = checker->program;
  const Symbol *name = expr->name.symbol;
  expr->variable = find_variable(checker, name);
  if (expr->variable && expr->variable->kind == VARIABLE_FIELD) {
    expr->kind = EXPR_FIELD;
    expr->left = implicit_this(checker, expr->range);
  }
  if (expr->variable)
    return expr->variable->type;
  if (!program->is_library && strcmp(name->text, "this") == 0) {
    expr->kind = EXPR_THIS;
    return checker->method->owner->type;
  }
  if (bind_constant(program, expr))
    return &program->int_type;
  if (checker->closing && checker->closing->name.symbol == name)
    refuse_self_delocal(checker, expr);
  else
    report_unknown_variable(checker, expr->name);
  return error_type(checker);
}

static Type *check_field(Checker *checker, Expr *expr) {
  Program *program = checker->program;
  const Type *owner = check_expr(checker, expr->left);
  const char *name = expr->name.symbol->text;
  if (owner->kind == TYPE_ERROR || has_given_up(program))
    return error_type(checker);
  if (owner->kind != TYPE_OBJECT) {
    report_error(program, expr->left->range, "%s, which has no field '%s'",
                 describe_type(checker, expr->left), name);
    if (owner->kind == TYPE_ARRAY)
      add_note(program,
               "an array does not tell its length; keep that in a variable");
    return error_type(checker);
  }
  expr->variable = find_field(program, owner->class, expr->name.symbol);
  if (expr->variable)
    return expr->variable->type;
  if (owner->class->is_incomplete)
    return error_type(checker);
  RplSuggestion nearest = {.typed = name};
  suggest_fields(&nearest, owner->class);
  report_error(program, expr->name.range, "class '%s' has no field '%s'%s",
               owner->name, name, did_you_mean(program, &nearest));
  return error_type(checker);
}

static bool is_raw_memory(const Checker *checker, const Expr *array) {
  return checker->program->is_library && array->kind == EXPR_VARIABLE &&
         strcmp(array->name.symbol->text, "memory") == 0 &&
         !find_variable(checker, array->name.symbol);
}

static Type *check_element(Checker *checker, Expr *expr) {
  check_integer(checker, expr->right);
  if (is_raw_memory(checker, expr->left)) {
    expr->kind = EXPR_MEMORY;
    expr->left = NULL;
    return &checker->program->int_type;
  }
  const Type *array = check_expr(checker, expr->left);
  if (array->element)
    return array->element;
  if (array->kind != TYPE_ERROR)
    report_error(checker->program, expr->left->range,
                 "%s, not an array or a vector",
                 describe_type(checker, expr->left));
  return error_type(checker);
}

static const Class *root_of(const Class *class) {
  while (class->base)
    class = class->base;
  return class;
}

void check_comparable(Checker *checker, const Expr *left, const Expr *right) {
  const Type *a = left->type, *b = right->type;
  // vector.rplpp serves every type of element, and writes `element = nil` to
  // test for zero even where the element is an int.
  bool is_generic = is_vector_class(checker->method->owner);
  if (is_generic || are_related(a, b) ||
      (a->kind == TYPE_OBJECT && b->kind == TYPE_OBJECT &&
       root_of(a->class) == root_of(b->class)))
    return;
  report_error(checker->program, right->range, "cannot compare: %s, and %s",
               describe_type(checker, left), describe_type(checker, right));
}

static void check_binary(Checker *checker, Expr *expr) {
  if (expr->op == OP_EQUAL || expr->op == OP_NOT_EQUAL) {
    check_expr(checker, expr->left);
    check_expr(checker, expr->right);
    check_comparable(checker, expr->left, expr->right);
  } else {
    check_integer(checker, expr->left);
    check_integer(checker, expr->right);
  }
}

static Type *infer_type(Checker *checker, Expr *expr) {
  switch (expr->kind) {
  case EXPR_NIL:
    return &checker->program->nil_type;
  case EXPR_VARIABLE:
    return check_variable(checker, expr);
  case EXPR_FIELD:
    return check_field(checker, expr);
  case EXPR_ELEMENT:
    return check_element(checker, expr);
  case EXPR_BINARY:
    check_binary(checker, expr);
    break;
  default:
    if (expr->right)
      check_integer(checker, expr->right);
  }
  return &checker->program->int_type;
}

Type *check_expr(Checker *checker, Expr *expr) {
  // `new C x(a)` stands for two statements that share the node `x`, so it may
  // have its type already.
  if (!expr->type)
    expr->type = infer_type(checker, expr);
  return expr->type;
}

void check_integer(Checker *checker, Expr *expr) {
  if (is_reference(check_expr(checker, expr)))
    report_error(checker->program, expr->range, "expected an 'int', but %s",
                 describe_type(checker, expr));
}

Type *check_target(Checker *checker, Expr *path) {
  Type *type = check_expr(checker, path);
  if (path->variable)
    path->variable->is_written = true;
  if (is_path(path))
    return type;
  report_error(checker->program, path->range, "'%s' is read-only",
               path->name.symbol->text);
  if (path->kind == EXPR_THIS)
    add_note(checker->program,
             "to store a reference to this object, write 'copy %s this ...'",
             type->name);
  return error_type(checker);
}
