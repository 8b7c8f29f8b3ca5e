// CheckCall.c - Finds the method of a call, and checks its arguments.

#include "Checker.h"

#include <string.h>

/// `new C x(...)` means C's constructor, even if `x` is declared as a base of
/// C. Returns C if `neighbour` is such a `new` or `delete` of the call's
/// receiver, and otherwise NULL.
static Class *constructed_class(Checker *checker, const Stmt *call,
                                const Stmt *neighbour) {
  if (!neighbour || strcmp(call->call.name.symbol->text, "constructor") != 0)
    return NULL;
  const Expr *receiver = call->call.receiver;
  const Type *made = neighbour->new.type.type;
  check_expr(checker, neighbour->new.target);
  bool is_narrower = made->kind == TYPE_OBJECT && made->class &&
                     is_subclass(made->class, receiver->type->class);
  return is_narrower && same_expr(neighbour->new.target, receiver) ? made->class
                                                                   : NULL;
}

static Class *check_receiver(Checker *checker, Stmt *call, const Stmt *before,
                             const Stmt *after) {
  Expr *receiver = call->call.receiver;
  if (!receiver) {
    call->call.receiver = implicit_this(checker, call->range);
    return checker->method->owner;
  }
  const Type *type = check_expr(checker, receiver);
  if (type->kind == TYPE_OBJECT) {
    Class *constructed = constructed_class(checker, call, before);
    if (!constructed)
      constructed = constructed_class(checker, call, after);
    return constructed ? constructed : type->class;
  }
  if (type->kind != TYPE_ERROR)
    report_error(checker->program, receiver->range, "%s, which has no methods",
                 describe_type(checker, receiver));
  return NULL;
}

static void report_arity(Program *program, const Stmt *call,
                         const Method *method) {
  size_t wanted = method->parameters.count;
  report_error(program, call->call.name.range,
               "'%s' takes %zu argument%s, not %zu", method->name.symbol->text,
               wanted, wanted == 1 ? "" : "s", call->call.arguments.count);
  add_note_at(program, method->name.range, "the method is here");
}

static void note_subclass_method(Program *program, const Stmt *call) {
  const Class *class = call->call.class;
  for (unsigned i = class->number; i < class->last_subclass; ++i) {
    const Method *method =
        find_method(program, program->numbered.items[i], call->call.name.symbol,
                    call->call.arguments.count);
    if (method) {
      add_note_at(program, method->name.range,
                  "its subclass '%s' has one, but a call sees only the methods "
                  "of the declared class",
                  method->owner->type->name);
      return;
    }
  }
}

static void report_unknown_method(Program *program, const Stmt *call) {
  Name name = call->call.name;
  RplSuggestion nearest = {.typed = name.symbol->text};
  for (const Class *class = call->call.class; class; class = class->base)
    for (size_t i = 0; i < class->methods.count; ++i) {
      const Method *method = class->methods.items[i];
      if (method->name.symbol == name.symbol) {
        report_arity(program, call, method);
        return;
      }
      rpl_suggest(&nearest, method->name.symbol->text);
    }
  report_error(program, name.range, "class '%s' has no method '%s'%s",
               call->call.class->type->name, nearest.typed,
               did_you_mean(program, &nearest));
  note_subclass_method(program, call);
}

static void check_argument(Checker *checker, const Expr *argument,
                           const Variable *parameter) {
  if (is_subtype(argument->type, parameter->type))
    return;
  report_error(checker->program, argument->range,
               "parameter '%s' is '%s', but %s", parameter->name.symbol->text,
               parameter->type->name, describe_type(checker, argument));
  add_note_at(checker->program, parameter->name.range, "the parameter is here");
}

void check_call(Checker *checker, Stmt *call, const Stmt *before,
                const Stmt *after) {
  Program *program = checker->program;
  ExprList arguments = call->call.arguments;
  call->call.class = check_receiver(checker, call, before, after);
  for (size_t i = 0; i < arguments.count; ++i) {
    Expr *argument = arguments.items[i];
    check_expr(checker, argument);
    if (!is_cell_argument(argument))
      continue;
    check_target(checker, argument);
    if (is_vector_element(argument))
      argument->left->type->has_passed_element = true;
  }
  refuse_repeated_arguments(checker, call);
  if (!call->call.class || has_given_up(program))
    return;
  Method *method = find_method(program, call->call.class,
                               call->call.name.symbol, arguments.count);
  call->call.method = method;
  if (!method && !call->call.class->is_incomplete)
    report_unknown_method(program, call);
  for (size_t i = 0; method && i < arguments.count; ++i)
    check_argument(checker, arguments.items[i], method->parameters.items[i]);
}
