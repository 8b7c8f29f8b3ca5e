// GenExpr.c - Writes expressions, and the checks that they can be evaluated.

#include "Generator.h"

static bool is_variable(const Expr *path, VariableKind kind) {
  return path->kind == EXPR_VARIABLE && path->variable->kind == kind;
}

bool may_alias(const Expr *a, const Expr *b) {
  if (a->kind == EXPR_VARIABLE && b->kind == EXPR_VARIABLE &&
      a->variable->kind == b->variable->kind)
    return a->variable == b->variable;
  if (is_variable(a, VARIABLE_LOCAL) || is_variable(b, VARIABLE_LOCAL) ||
      !are_related(a->type, b->type))
    return false;
  if (is_variable(a, VARIABLE_PARAMETER) || is_variable(b, VARIABLE_PARAMETER))
    return true;
  if (a->kind != b->kind || a->variable != b->variable)
    return false;
  return a->kind != EXPR_ELEMENT || a->left->type == b->left->type;
}

Expr *make_integer(Generator *gen, ExprKind kind, Range range, Expr *left,
                   Expr *right) {
  Expr *expr = new_expr(gen->program, kind, range, left, right);
  expr->type = &gen->program->int_type;
  return expr;
}

Expr *make_number(Generator *gen, int32_t number, Range range) {
  Expr *expr = make_integer(gen, EXPR_NUMBER, range, NULL, NULL);
  expr->value = number;
  return expr;
}

Expr *make_variable_expr(Generator *gen, Variable *variable, Range range) {
  Expr *expr = make_integer(gen, EXPR_VARIABLE, range, NULL, NULL);
  expr->variable = variable;
  expr->type = variable->type;
  return expr;
}

Expr *make_binary(Generator *gen, Operator op, Expr *left, Expr *right) {
  Expr *expr = make_integer(gen, EXPR_BINARY, left->range, left, right);
  expr->op = op;
  return expr;
}

Expr *make_select(Generator *gen, Expr *test, int32_t yes, Expr *no) {
  Expr *expr = make_integer(gen, EXPR_SELECT, test->range, test, no);
  expr->value = yes;
  return expr;
}

Value build_load_if(Generator *gen, LLVMTypeRef type, Value cell, Value wanted,
                    const char *name) {
  if (wanted)
    cell = build_op(gen, IR_Guard, NULL, cell, wanted, NULL);
  return build_load(gen, type, cell, name);
}

Value emit_field(Generator *gen, Value object, const Variable *field) {
  return build_op(gen, IR_Field, NULL, object,
                  constant(gen, field->owner->number),
                  constant(gen, field->index));
}

Value emit_header(Generator *gen, IrOp op, Value reference) {
  const char *name = op == IR_Class    ? "class"
                     : op == IR_Length ? "length"
                                       : "copies";
  return build_load_if(gen, gen->int_type,
                       build_op(gen, op, NULL, reference, NULL, NULL),
                       gen->guard, name);
}

static Value build_bitlength(Generator *gen, Value value) {
  if (LLVMIsAConstantInt(value)) {
    int32_t length = 0;
    for (uint64_t rest = LLVMConstIntGetZExtValue(value); rest; rest >>= 1)
      ++length;
    return constant(gen, length);
  }
  Value zero_is_defined = LLVMConstNull(LLVMInt1TypeInContext(gen->context));
  return build_binary(
      gen, LLVMSub, constant(gen, 32),
      build_op(gen, IR_LeadingZeros, NULL, value, zero_is_defined, NULL));
}

static void locate_in_array(Generator *gen, Cell *cell) {
  const Expr *path = cell->path;
  if (gen->checks_evaluation) {
    Value length = emit_header(gen, IR_Length, cell->owner);
    require(gen,
            (Claim){build_compare(gen, LLVMIntULT, cell->index, length),
                    path->range, cell->index, length},
            "index {0} is out of bounds: '%s' has length {1}",
            name_of(gen, path->left));
  }
  cell->address = build_op(gen, IR_Element, content_type(gen, path->type),
                           cell->owner, cell->index, NULL);
}

Cell emit_cell(Generator *gen, const Expr *path) {
  Cell cell = {.path = path, .exists = gen->guard};
  if (path->left) {
    cell.owner = emit_value(gen, path->left);
    if (gen->checks_evaluation)
      require_object(gen, path->left, cell.owner);
  }
  if (path->right)
    cell.index = emit_value(gen, path->right);
  if (path->kind == EXPR_VARIABLE)
    cell.address = path->variable->address;
  else if (path->kind == EXPR_FIELD)
    cell.address = emit_field(gen, cell.owner, path->variable);
  else if (path->kind == EXPR_MEMORY)
    cell.address = build_op(gen, IR_Word, NULL, cell.index, NULL, NULL);
  else if (is_vector_element(path))
    locate_in_vector(gen, &cell);
  else
    locate_in_array(gen, &cell);
  return cell;
}

/// Whether a load whose value is not wanted must be kept from its cell. In `p
/// != nil && p.x` it would follow nil. In `a[i] += i != j && a[j]` it would
/// read the cell being updated, and so could not be uncomputed.
static bool needs_guard(const Generator *gen, const Expr *path) {
  if (gen->updated && may_alias(gen->updated, path))
    return true;
  return path->kind != EXPR_VARIABLE &&
         !(path->kind == EXPR_FIELD && is_never_nil(path->left));
}

static Value emit_read(Generator *gen, const Expr *path) {
  LLVMTypeRef type = content_type(gen, path->type);
  Cell cell = emit_cell(gen, path);
  PUSH(gen->program, gen->reads, cell);
  Value value = build_load_if(
      gen, type, cell.address, needs_guard(gen, path) ? cell.exists : NULL,
      path->variable ? path->variable->name.symbol->text : "element");
  // An element that a vector does not store reads as zero.
  if (is_vector_element(path) && cell.exists != gen->guard)
    return build_select(gen, cell.exists, value, LLVMConstNull(type));
  return value;
}

static Value emit_expr(Generator *gen, const Expr *expr);

/// Evaluates `expr` knowing that its value matters only if `wanted`.
static Value emit_guarded(Generator *gen, const Expr *expr, Value wanted,
                          Value (*emit)(Generator *, const Expr *)) {
  Value outer = gen->guard;
  gen->guard = build_both(gen, outer, wanted);
  Value value = emit(gen, expr);
  gen->guard = outer;
  return value;
}

static Value emit_logical(Generator *gen, const Expr *expr) {
  bool is_and = expr->op == OP_AND_ALSO;
  Value left = emit_truth(gen, expr->left);
  Value right = emit_guarded(gen, expr->right,
                             is_and ? left : build_not(gen, left), emit_truth);
  return build_binary(gen, is_and ? LLVMAnd : LLVMOr, left, right);
}

static Value emit_select(Generator *gen, const Expr *expr) {
  Value test = emit_truth(gen, expr->left);
  Value no = emit_guarded(gen, expr->right, build_not(gen, test), emit_value);
  return build_select(gen, test, constant(gen, expr->value), no);
}

static Value emit_division(Generator *gen, const Expr *expr, Value left,
                           Value right) {
  bool is_quotient = expr->op == OP_DIVIDE;
  if (LLVMIsAConstantInt(left) && LLVMIsAConstantInt(right) &&
      !LLVMIsNull(right)) {
    int64_t a = LLVMConstIntGetSExtValue(left);
    int64_t b = LLVMConstIntGetSExtValue(right);
    return constant(gen, (int32_t)(uint32_t)(is_quotient ? a / b : a % b));
  }
  if (gen->checks_evaluation)
    require(gen,
            (Claim){build_not(gen, build_is_zero(gen, right)), expr->range,
                    left, NULL},
            "division of {0} by zero in '%s'", name_of(gen, expr));
  return build_op(gen, is_quotient ? IR_Div : IR_Rem, NULL, left, right, NULL);
}

static Value emit_comparison(Generator *gen, const Expr *expr, Value left,
                             Value right) {
  static const LLVMIntPredicate predicates[] = {
      [OP_EQUAL] = LLVMIntEQ,    [OP_NOT_EQUAL] = LLVMIntNE,
      [OP_LESS] = LLVMIntSLT,    [OP_LESS_EQUAL] = LLVMIntSLE,
      [OP_GREATER] = LLVMIntSGT, [OP_GREATER_EQUAL] = LLVMIntSGE};
  if (expr->right->kind == EXPR_NIL)
    right = LLVMConstNull(LLVMTypeOf(left));
  return build_compare(gen, predicates[expr->op], left, right);
}

static Value emit_binary(Generator *gen, const Expr *expr) {
  static const LLVMOpcode opcodes[] = {[OP_OR] = LLVMOr,
                                       [OP_XOR] = LLVMXor,
                                       [OP_AND] = LLVMAnd,
                                       [OP_SHIFT_LEFT] = LLVMShl,
                                       [OP_SHIFT_RIGHT] = LLVMAShr,
                                       [OP_SHIFT_UNSIGNED] = LLVMLShr,
                                       [OP_ADD] = LLVMAdd,
                                       [OP_SUBTRACT] = LLVMSub,
                                       [OP_MULTIPLY] = LLVMMul};
  Operator op = expr->op;
  if (op == OP_AND_ALSO || op == OP_OR_ELSE)
    return emit_logical(gen, expr);
  Value left = emit_expr(gen, expr->left), right = emit_expr(gen, expr->right);
  // A bitwise operator on two truths gives a truth.
  if (op > OP_AND || LLVMTypeOf(left) != LLVMTypeOf(right)) {
    left = build_widen(gen, left);
    right = build_widen(gen, right);
  }
  if (op >= OP_EQUAL && op <= OP_GREATER_EQUAL)
    return emit_comparison(gen, expr, left, right);
  if (op == OP_DIVIDE || op == OP_REMAINDER)
    return emit_division(gen, expr, left, right);
  // LLVM would fold a constant shift by 32 or more to poison.
  if (op >= OP_SHIFT_LEFT && op <= OP_SHIFT_UNSIGNED &&
      LLVMIsAConstantInt(right))
    right = build_binary(gen, LLVMAnd, right, constant(gen, 31));
  return build_binary(gen, opcodes[op], left, right);
}

/// Returns an i1 for a truth.
static Value emit_expr(Generator *gen, const Expr *expr) {
  switch (expr->kind) {
  case EXPR_NUMBER:
    return constant(gen, expr->value);
  case EXPR_NIL:
    return LLVMConstNull(gen->pointer_type);
  case EXPR_THIS:
    return gen->this;
  case EXPR_NEGATE:
    return build_binary(gen, LLVMSub, constant(gen, 0),
                        emit_value(gen, expr->right));
  case EXPR_BITLENGTH:
    return build_bitlength(gen, emit_value(gen, expr->right));
  case EXPR_BINARY:
    return emit_binary(gen, expr);
  case EXPR_SELECT:
    return emit_select(gen, expr);
  case EXPR_PAGE:
    return emit_borrowed_page(gen, expr);
  default:
    return emit_read(gen, expr);
  }
}

Value emit_value(Generator *gen, const Expr *expr) {
  return build_widen(gen, emit_expr(gen, expr));
}

Value emit_truth(Generator *gen, const Expr *expr) {
  Value value = emit_expr(gen, expr);
  if (LLVMTypeOf(value) != gen->int_type)
    return value;
  return build_compare(gen, LLVMIntNE, value, constant(gen, 0));
}
