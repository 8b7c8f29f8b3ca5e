// GenReference.c - Checks that a reference is not nil, and is of its class.
//
// A reference is of its declared class, except in a field or element that is
// lent to a parameter of a base class (see Sema/Hazards.h). Such a cell is
// checked whenever its reference is followed, stored or passed, so the stray
// object never reaches another variable. Comparing it is harmless.

#include "Generator.h"

bool is_never_nil(const Expr *expr) {
  return expr->kind == EXPR_THIS ||
         (expr->kind == EXPR_VARIABLE && expr->variable->is_constructed &&
          !expr->variable->is_written);
}

/// A class and its subclasses have consecutive numbers, so one unsigned
/// comparison tests for all of them.
static Claim claim_instance(Generator *gen, Value object, const Class *class,
                            Range blame) {
  Value offset = build_binary(gen, LLVMSub, emit_header(gen, IR_Class, object),
                              constant(gen, class->number));
  Value subclasses = constant(gen, class->last_subclass - class->number);
  return (Claim){.holds = build_compare(gen, LLVMIntULE, offset, subclasses),
                 .blame = blame};
}

static void require_own_class(Generator *gen, const Expr *lent, Value object) {
  require(
      gen, claim_instance(gen, object, lent->type->class, lent->range),
      "'%s' is used while it holds an object that is not of its class '%s'; "
      "a parameter of a base class is the same cell",
      name_of(gen, lent), lent->type->name);
}

void require_object(Generator *gen, const Expr *expr, Value reference) {
  if (is_never_nil(expr))
    return;
  require(gen,
          (Claim){.holds = build_not(gen, build_is_zero(gen, reference)),
                  .blame = expr->range},
          "'%s' is nil", name_of(gen, expr));
  if (may_hold_other_class(gen->program, expr))
    require_own_class(gen, expr, reference);
}

void require_class(Generator *gen, const Expr *reference, const Class *class) {
  const Class *declared = reference->type->class;
  if (declared->number == declared->last_subclass)
    return;
  Value actual = emit_header(gen, IR_Class, emit_value(gen, reference));
  require(gen,
          (Claim){.holds = build_compare(gen, LLVMIntEQ, actual,
                                         constant(gen, class->number)),
                  .blame = gen->location},
          "'%s' was not made as an object of class '%s'",
          name_of(gen, reference), class->type->name);
}

void require_fit(Generator *gen, const Expr *path, const Type *wider) {
  if (is_subtype(wider, path->type))
    return;
  Value object = emit_value(gen, path);
  gen->guard = build_not(gen, build_is_zero(gen, object));
  require(gen, claim_instance(gen, object, path->type->class, gen->location),
          "'%s' has been given an object that is not of its class '%s'",
          name_of(gen, path), path->type->name);
  gen->guard = NULL;
}

Value emit_checked_transfer(Generator *gen, const Expr *expr) {
  Value value = emit_checked(gen, expr);
  if (may_hold_other_class(gen->program, expr)) {
    gen->guard = build_not(gen, build_is_zero(gen, value));
    require_own_class(gen, expr, value);
    gen->guard = NULL;
  }
  return value;
}
