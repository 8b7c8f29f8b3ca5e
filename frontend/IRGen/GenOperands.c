// GenOperands.c - Keeps the operands of a statement fixed while it runs.
//
// The faulty `i <=> a[i]` changes its own index, so its inverse would swap
// another element. The index is therefore *held* in a hidden local: the swap
// uses that, and a check afterwards finds that `i` no longer equals it.
//
// An element of a vector is also *borrowed*, which makes its page exist until
// the statement ends; GenVector.c shows how.
//
// Comparing addresses afterwards cannot tell that the callee has deleted a held
// object and made another in its place. So where the callee may free one, the
// hidden local is a counted copy, and the `delete` fails its own check.

#include "Generator.h"

Variable *hidden_local(Generator *gen, const char *name, Type *type) {
  return new_variable(
      gen->program, (Name){.symbol = intern_string(gen->program, name)}, type);
}

void allocate_local(Generator *gen, Variable *local) {
  local->address = build_alloca(gen, content_type(gen, local->type),
                                local->name.symbol->text);
  if (local->name.range.source)
    describe_variable(gen, local);
}

static bool is_copy(const Variable *local, const Expr *value, bool is_counted) {
  return is_counted && is_reference(local->type) && value->kind != EXPR_NIL;
}

void open_local(Generator *gen, Variable *local, const Expr *value,
                bool is_counted) {
  LLVMTypeRef type = content_type(gen, local->type);
  bool copies = is_copy(local, value, is_counted);
  allocate_local(gen, local);
  build_statement(gen, IR_Local, type, local->address,
                  copies ? LLVMConstNull(type) : emit_value(gen, value));
  if (copies)
    build_statement(gen, IR_Copy, NULL, local->address, emit_value(gen, value));
}

void close_local(Generator *gen, Variable *local, const Expr *value,
                 bool is_counted) {
  LLVMTypeRef type = content_type(gen, local->type);
  bool copies = is_copy(local, value, is_counted);
  if (copies)
    build_statement(gen, IR_Uncopy, NULL, local->address,
                    emit_value(gen, value));
  build_statement(gen, IR_Delocal, type, local->address,
                  copies ? LLVMConstNull(type) : emit_value(gen, value));
}

/// Whether the statement might change this part of an operand. A call may
/// change anything but the locals that it is not passed.
static bool is_changeable(const Expr *part, const void *data) {
  const Operands *operands = data;
  if (!is_path(part))
    return false;
  bool is_local =
      part->kind == EXPR_VARIABLE && part->variable->kind == VARIABLE_LOCAL;
  if (operands->kind == STMT_FOR)
    return !is_local || part->variable->is_written;
  if (operands->kind == STMT_CALL && !is_local)
    return true;
  for (size_t i = 0; i < operands->written.count; ++i)
    if (may_alias(operands->written.items[i], part))
      return true;
  return false;
}

static bool reads_vector(const Expr *part, const void *unused) {
  (void)unused;
  return is_vector_element(part);
}

static Expr *add_hold(Operands *operands, const char *name, Type *type,
                      Hold hold) {
  hold.local = hidden_local(operands->gen, name, type);
  PUSH(operands->gen->program, operands->holds, hold);
  return make_variable_expr(operands->gen, hold.local, hold.value->range);
}

/// Returns `value`, or a hidden local that holds it. A value that reads a
/// vector is held even without checks: in `v[v[0]] += 1`, borrowing the target
/// may make the very page through which `v[0]` is read.
static Expr *hold_if_needed(Operands *operands, Expr *value, const char *name,
                            bool is_forced) {
  bool is_checked =
      operands->gen->checks && find_expr(value, is_changeable, operands);
  if (!is_forced && !is_checked && !find_expr(value, reads_vector, NULL))
    return value;
  bool is_counted =
      is_checked && operands->callee &&
      may_free(operands->gen->program, operands->callee, value->type);
  return add_hold(operands, name, value->type,
                  (Hold){.value = value,
                         .is_checked = is_checked,
                         .is_counted = is_counted});
}

Expr *use_value(Operands *operands, Expr *value) {
  PUSH(operands->gen->program, operands->operands, value);
  return hold_if_needed(operands, value, "held", false);
}

Expr *use_bound(Operands *operands, Expr *bound) {
  Generator *gen = operands->gen;
  PUSH(gen->program, operands->operands, bound);
  Value value = emit_value(gen, bound);
  if (LLVMIsAConstantInt(value))
    return make_number(gen, (int32_t)LLVMConstIntGetSExtValue(value),
                       bound->range);
  return hold_if_needed(operands, bound, "bound", bound->kind != EXPR_VARIABLE);
}

Expr *use_step(Operands *operands, Expr *step) {
  return add_hold(operands, "step", step->type, (Hold){.value = step});
}

Expr *use_cell(Operands *operands, Expr *path) {
  Program *program = operands->gen->program;
  PUSH(program, operands->operands, path);
  Expr *cell = rpl_arena_copy(&program->arena, path, sizeof *path);
  if (path->left)
    cell->left = hold_if_needed(operands, path->left, "owner", false);
  bool is_borrowed = is_vector_element(path);
  // To borrow is to call a method, which takes the index as a variable.
  if (path->right)
    cell->right = hold_if_needed(operands, path->right, "index",
                                 is_borrowed && !is_on_first_page(path));
  if (is_borrowed) {
    Generator *gen = operands->gen;
    Variable *page = hidden_local(gen, "page", make_page(gen, cell)->type);
    cell->page = make_variable_expr(gen, page, path->range);
    PUSH(program, operands->borrowed, cell);
  }
  return cell;
}

Expr *use_temporary(Operands *operands, Expr *value, Type *type,
                    bool may_be_written) {
  return add_hold(operands, "temporary", type,
                  (Hold){.value = use_value(operands, value),
                         .is_temporary = true,
                         .is_counted = true,
                         .is_checked = may_be_written});
}

static void check_all_operands(const Operands *operands, Direction direction) {
  Generator *gen = operands->gen;
  if (!begin_checks(gen, direction))
    return;
  for (size_t i = 0; i < operands->operands.count; ++i) {
    const Expr *operand = operands->operands.items[i];
    // A receiver, and what `delete` frees, are checked by require_object.
    if (operand == operands->receiver || operands->kind == STMT_NEW)
      emit_checked(gen, operand);
    else
      emit_checked_transfer(gen, operand);
  }
  if (operands->receiver)
    require_object(gen, operands->receiver,
                   emit_value(gen, operands->receiver));
  end_checks(gen);
}

void open_operands(Operands *operands) {
  check_all_operands(operands, FORWARDS);
  for (size_t i = 0; i < operands->holds.count; ++i) {
    const Hold *hold = &operands->holds.items[i];
    open_local(operands->gen, hold->local, hold->value, hold->is_counted);
  }
  for (size_t i = 0; i < operands->borrowed.count; ++i)
    emit_borrow(operands->gen, operands->borrowed.items[i], false);
  for (size_t i = 0; i < operands->borrowed.count; ++i) {
    const Expr *element = operands->borrowed.items[i];
    open_local(operands->gen, element->page->variable,
               make_page(operands->gen, element), false);
  }
}

void close_operands(Operands *operands) {
  for (size_t i = operands->borrowed.count; i--;) {
    const Expr *element = operands->borrowed.items[i];
    close_local(operands->gen, element->page->variable,
                make_page(operands->gen, element), false);
  }
  for (size_t i = operands->borrowed.count; i--;)
    emit_borrow(operands->gen, operands->borrowed.items[i], true);
  for (size_t i = operands->holds.count; i--;) {
    const Hold *hold = &operands->holds.items[i];
    close_local(operands->gen, hold->local, hold->value, hold->is_counted);
  }
  check_all_operands(operands, BACKWARDS);
}

static const char *describe_change(const Operands *operands, const Hold *hold) {
  if (hold->is_temporary)
    return "the call must leave this temporary as it was";
  if (operands->kind == STMT_FOR)
    return "the body of a 'for' must not change its bounds";
  return "the statement depends on it, so it could not be undone";
}

static void require_unchanged(const Operands *operands, const Hold *hold) {
  Generator *gen = operands->gen;
  Value held =
      emit_value(gen, make_variable_expr(gen, hold->local, hold->value->range));
  Value before = hold->is_temporary ? emit_value(gen, hold->value) : held;
  Value after = hold->is_temporary ? held : emit_checked(gen, hold->value);
  bool is_number = !is_reference(hold->local->type);
  require(gen,
          (Claim){build_compare(gen, LLVMIntEQ, before, after), gen->location,
                  is_number ? before : NULL, is_number ? after : NULL},
          "'%s' has changed%s; %s", name_of(gen, hold->value),
          is_number ? " from {0} to {1}" : "", describe_change(operands, hold));
}

void check_holds(Operands *operands, Direction direction) {
  if (!begin_checks(operands->gen, direction))
    return;
  for (size_t i = 0; i < operands->holds.count; ++i)
    if (operands->holds.items[i].is_checked)
      require_unchanged(operands, &operands->holds.items[i]);
  end_checks(operands->gen);
}
