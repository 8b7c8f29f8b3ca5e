// GenStmt.c - Writes updates, swaps, copies, locals and output.

#include "Generator.h"

static Value build_distinct(Generator *gen, Cell a, Cell b) {
  if (a.index && b.index && a.owner == b.owner)
    return build_compare(gen, LLVMIntNE, a.index, b.index);
  if (a.path->kind == EXPR_FIELD && b.path->kind == EXPR_FIELD)
    return build_compare(gen, LLVMIntNE, a.owner, b.owner);
  return build_compare(gen, LLVMIntNE, a.address, b.address);
}

void require_distinct(Generator *gen, Cell a, Cell b, const char *consequence) {
  if (!may_alias(a.path, b.path))
    return;
  Value index = a.index ? a.index : b.index;
  require(gen, (Claim){build_distinct(gen, a, b), gen->location, index, NULL},
          "'%s' and '%s' are the same cell%s, so %s", name_of(gen, a.path),
          name_of(gen, b.path), index ? " (at index {0})" : "", consequence);
}

static void check_update(Generator *gen, Direction direction, const Stmt *stmt,
                         const Expr *target) {
  const Expr *written = stmt->update.target;
  if (!begin_checks(gen, direction))
    return;
  Cell cell = emit_cell(gen, target);
  size_t first = gen->reads.count;
  emit_cell(gen, written);
  emit_value(gen, stmt->update.value);
  for (size_t i = first; i < gen->reads.count; ++i) {
    gen->guard = gen->reads.items[i].exists;
    require_distinct(gen, cell, gen->reads.items[i],
                     "the update reads what it changes");
  }
  gen->guard = NULL;
  end_checks(gen);
}

/// An update needs no checked holds. It could change its own index or value
/// only by reading its target, as `a[a[0]] += 1` may, and check_update stops
/// that.
static void emit_update(Generator *gen, const Stmt *stmt) {
  static const IrOp ops[] = {[OP_ADD] = IR_Add,
                             [OP_SUBTRACT] = IR_Sub,
                             [OP_XOR] = IR_Xor,
                             [OP_SHIFT_LEFT] = IR_Rotl,
                             [OP_SHIFT_RIGHT] = IR_Rotr};
  Operands operands = {.gen = gen, .kind = STMT_UPDATE};
  const Expr *target = use_cell(&operands, stmt->update.target);
  PUSH(gen->program, operands.operands, stmt->update.value);
  gen->updated = target;
  open_operands(&operands);
  check_update(gen, FORWARDS, stmt, target);
  Value cell = emit_cell(gen, target).address;
  build_statement(gen, ops[stmt->update.op], NULL, cell,
                  emit_value(gen, stmt->update.value));
  check_update(gen, BACKWARDS, stmt, target);
  close_operands(&operands);
  gen->updated = NULL;
}

static void check_swapped(Operands *operands, Direction direction,
                          const Expr *left, const Expr *right) {
  Generator *gen = operands->gen;
  check_holds(operands, direction);
  if (!begin_checks(gen, direction))
    return;
  require_fit(gen, left, right->type);
  require_fit(gen, right, left->type);
  end_checks(gen);
}

static void emit_swap(Generator *gen, const Stmt *stmt) {
  Expr *written[] = {stmt->swap.left, stmt->swap.right};
  Operands operands = {
      .gen = gen, .kind = STMT_SWAP, .written = {written, 2, 2}};
  const Expr *left = use_cell(&operands, written[0]);
  const Expr *right = use_cell(&operands, written[1]);
  open_operands(&operands);
  check_swapped(&operands, BACKWARDS, left, right);
  Value first = emit_cell(gen, left).address;
  build_statement(gen, IR_Swap, content_type(gen, left->type), first,
                  emit_cell(gen, right).address);
  check_swapped(&operands, FORWARDS, left, right);
  close_operands(&operands);
}

void require_empty(Generator *gen, const Expr *target, const char *statement) {
  require(gen,
          (Claim){.holds = build_is_zero(gen, emit_value(gen, target)),
                  .blame = gen->location},
          "'%s' is not %s, so %s would erase it", name_of(gen, target),
          is_reference(target->type) ? "nil" : "zero", statement);
}

static void check_copy(Generator *gen, Direction direction, const Stmt *stmt,
                       const Expr *source, const Expr *target) {
  if (!begin_checks(gen, direction))
    return;
  if (is_path(source)) {
    Cell cell = emit_cell(gen, source);
    require_distinct(gen, cell, emit_cell(gen, target),
                     "'uncopy' would erase it");
  }
  if ((direction == FORWARDS) != stmt->is_undo) {
    require_empty(gen, target, stmt->is_undo ? "undoing 'uncopy'" : "'copy'");
  } else {
    Value original = emit_value(gen, source);
    require(gen,
            (Claim){.holds = build_compare(gen, LLVMIntEQ,
                                           emit_value(gen, target), original),
                    .blame = stmt->range},
            "'%s' is not a copy of '%s', so %s would erase it",
            name_of(gen, target), name_of(gen, source),
            stmt->is_undo ? "'uncopy'" : "undoing 'copy'");
  }
  end_checks(gen);
}

static void emit_copy(Generator *gen, const Stmt *stmt) {
  Expr *written = stmt->copy.target, *source = stmt->copy.source;
  Operands operands = {
      .gen = gen, .kind = STMT_COPY, .written = {&written, 1, 1}};
  if (is_path(source))
    source = use_cell(&operands, source);
  const Expr *target = use_cell(&operands, written);
  IrOp op = stmt->is_undo ? IR_Uncopy : IR_Copy;
  open_operands(&operands);
  check_holds(&operands, BACKWARDS);
  check_copy(gen, FORWARDS, stmt, source, target);
  Value cell = emit_cell(gen, target).address;
  build_statement(gen, is_reference(target->type) ? op : IR_Xor, NULL, cell,
                  emit_value(gen, source));
  check_copy(gen, BACKWARDS, stmt, source, target);
  check_holds(&operands, FORWARDS);
  close_operands(&operands);
}

static void check_local(Generator *gen, Direction direction, Variable *local,
                        const Expr *stated) {
  if (!begin_checks(gen, direction))
    return;
  const char *name = local->name.symbol->text;
  const char *end = direction == FORWARDS ? "'delocal'" : "undoing 'local'";
  Value expected = emit_checked_transfer(gen, stated);
  Value actual = emit_value(gen, make_variable_expr(gen, local, stated->range));
  Value same = build_compare(gen, LLVMIntEQ, actual, expected);
  if (is_reference(local->type))
    require(gen, (Claim){.holds = same, .blame = stated->range},
            "'%s' is not '%s', as %s expects", name, name_of(gen, stated), end);
  else
    require(gen, (Claim){same, stated->range, actual, expected},
            "'%s' is {0}, but %s expects {1}", name, end);
  end_checks(gen);
}

/// Checks the value of a `local` or `delocal` where the variable is not live.
static void check_local_value(Generator *gen, Direction direction,
                              const Expr *stated) {
  if (!begin_checks(gen, direction))
    return;
  emit_checked_transfer(gen, stated);
  end_checks(gen);
}

static void emit_local(Generator *gen, const Stmt *stmt) {
  Variable *local = stmt->scope.variable;
  check_local_value(gen, FORWARDS, stmt->scope.first);
  open_local(gen, local, stmt->scope.first, true);
  check_local(gen, BACKWARDS, local, stmt->scope.first);
  emit_block(gen, stmt->scope.body);
  set_location(gen, stmt->scope.end);
  check_local(gen, FORWARDS, local, stmt->scope.last);
  close_local(gen, local, stmt->scope.last, true);
  check_local_value(gen, BACKWARDS, stmt->scope.last);
}

static void emit_print(Generator *gen, const char *text) {
  if (*text)
    build_statement(gen, IR_Print, NULL, string_constant(gen, text), NULL);
}

static void emit_show_reference(Generator *gen, Expr *value) {
  Expr *nil = new_expr(gen->program, EXPR_NIL, value->range, NULL, NULL);
  Condition is_nil = {.expr = make_binary(gen, OP_EQUAL, value, nil)};
  Nest nest = open_if(gen, is_nil, is_nil);
  emit_print(gen, "<int> 0");
  open_else(gen, &nest);
  emit_print(gen, "<ref>");
  close_if(gen, &nest);
}

static void emit_show_or_fail(Generator *gen, const Stmt *stmt) {
  Expr *value = stmt->output.value;
  check_operand(gen, FORWARDS, value);
  if (stmt->kind == STMT_FAIL)
    build_check(gen,
                (Claim){.holds = build_not(gen, emit_truth(gen, value)),
                        .blame = stmt->range},
                stmt->output.text->text);
  else if (is_reference(value->type))
    emit_show_reference(gen, value);
  else
    build_statement(gen, IR_Show, NULL, emit_value(gen, value), NULL);
  check_operand(gen, BACKWARDS, value);
}

static void emit_print_stmt(Generator *gen, const Stmt *stmt) {
  emit_print(gen, stmt->output.text->text);
}

void emit_block(Generator *gen, Block block) {
  static void (*const emitters[])(Generator *, const Stmt *) = {
      [STMT_UPDATE] = emit_update,
      [STMT_SWAP] = emit_swap,
      [STMT_IF] = emit_if,
      [STMT_LOOP] = emit_loop,
      [STMT_FOR] = emit_for,
      [STMT_SWITCH] = emit_switch,
      [STMT_LOCAL] = emit_local,
      [STMT_CONSTRUCT] = emit_construct,
      [STMT_NEW] = emit_new,
      [STMT_COPY] = emit_copy,
      [STMT_CALL] = emit_call,
      [STMT_SHOW] = emit_show_or_fail,
      [STMT_PRINT] = emit_print_stmt,
      [STMT_FAIL] = emit_show_or_fail};
  for (size_t i = 0; i < block.count; ++i) {
    const Stmt *stmt = block.items[i];
    if (stmt->kind == STMT_SKIP)
      continue;
    set_location(gen, stmt->range);
    emitters[stmt->kind](gen, stmt);
  }
}
