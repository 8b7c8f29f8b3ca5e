// GenSwitch.c - Writes a switch as ifs, with each arm written once.
//
// A short switch without fall-through is a chain of else-ifs. Any other numbers
// its branches from 1, with 0 for the default, and stays flat:
//
//     local int branch = 0    branch += the first entry label that matches
//     if branch is one that runs the arm then arm fi the same      for each arm
//     branch -= the first exit label that matches    delocal int branch = 0

#include "Generator.h"

enum { MAX_CHAINED_CASES = 12 };

/// `left = right`, as a test of the entry or exit value `subject`.
static Condition label_test(Generator *gen, const Stmt *stmt,
                            const Expr *subject, Expr *left, Expr *right) {
  bool is_exit = subject == stmt->choice.exit;
  const char *complaint =
      rpl_arena_printf(&gen->program->arena,
                       "'%s %s' selects another branch than the one that %s",
                       is_exit ? "hctiws" : "switch", name_of(gen, subject),
                       is_exit ? "ran" : "was undone");
  return (Condition){make_binary(gen, OP_EQUAL, left, right), complaint,
                     complaint};
}

static void emit_chain(Generator *gen, const Stmt *stmt, size_t index) {
  if (index == stmt->choice.groups.count) {
    emit_block(gen, stmt->choice.fallback);
    return;
  }
  const SwitchGroup *group = &stmt->choice.groups.items[index];
  Expr *entry = stmt->choice.entry, *exit = stmt->choice.exit;
  Nest nest =
      open_if(gen, label_test(gen, stmt, entry, entry, *group->entries.items),
              label_test(gen, stmt, exit, exit, *group->exits.items));
  emit_block(gen, *group->arms.items);
  open_else(gen, &nest);
  emit_chain(gen, stmt, index + 1);
  close_if(gen, &nest);
}

typedef RPL_ARRAY(Expr *) Labels;

/// The entry or exit labels, in the order of their branches.
static Labels list_labels(Generator *gen, const Stmt *stmt, bool of_exit) {
  Labels labels = {0};
  for (size_t i = 0; i < stmt->choice.groups.count; ++i) {
    const SwitchGroup *group = &stmt->choice.groups.items[i];
    for (size_t j = 0; j < group->arms.count; ++j)
      PUSH(gen->program, labels,
           of_exit ? paired_exit(group, j) : group->entries.items[j]);
  }
  return labels;
}

static bool are_distinct_numbers(Labels labels) {
  for (size_t i = 0; i < labels.count; ++i) {
    if (labels.items[i]->kind != EXPR_NUMBER)
      return false;
    for (size_t j = 0; j < i; ++j)
      if (labels.items[i]->value == labels.items[j]->value)
        return false;
  }
  return true;
}

/// The number of the first branch whose label equals `subject`, or 0. If the
/// labels are distinct numbers, this is the sum `(s = 10) * 1 + (s = 20) * 2 +
/// ...`, which keeps far fewer values live than selections inside each other.
static Expr *select_branch(Generator *gen, const Stmt *stmt, Expr *subject) {
  Labels labels = list_labels(gen, stmt, subject == stmt->choice.exit);
  bool sums = are_distinct_numbers(labels);
  Expr *zero = make_number(gen, 0, subject->range), *selected = zero;
  for (size_t i = labels.count; i--;) {
    Expr *matches = make_binary(gen, OP_EQUAL, subject, labels.items[i]);
    Expr *own =
        make_select(gen, matches, (int32_t)i + 1, sums ? zero : selected);
    selected = sums && selected != zero
                   ? make_binary(gen, OP_ADD, selected, own)
                   : own;
  }
  return selected;
}

static void emit_arm(Generator *gen, Expr *branch, int32_t low, int32_t high,
                     Block arm) {
  Expr *lowest = make_number(gen, low, branch->range);
  Expr *highest = make_number(gen, high, branch->range);
  Condition runs = {
      .expr =
          low == high
              ? make_binary(gen, OP_EQUAL, branch, lowest)
              : make_binary(gen, OP_AND,
                            make_binary(gen, OP_GREATER_EQUAL, branch, lowest),
                            make_binary(gen, OP_LESS_EQUAL, branch, highest))};
  Nest nest = open_if(gen, runs, runs);
  emit_block(gen, arm);
  open_else(gen, &nest);
  close_if(gen, &nest);
}

static void emit_arms(Generator *gen, const Stmt *stmt, Expr *branch) {
  int32_t first = 1;
  for (size_t i = 0; i < stmt->choice.groups.count; ++i) {
    const SwitchGroup *group = &stmt->choice.groups.items[i];
    int32_t last = first + (int32_t)group->arms.count - 1;
    for (int32_t own = first; own <= last; ++own)
      emit_arm(gen, branch, group->is_mirrored ? own : first,
               group->is_mirrored ? last : own, group->arms.items[own - first]);
    first = last + 1;
  }
  emit_arm(gen, branch, 0, 0, stmt->choice.fallback);
}

/// The condition `branch = 0`, written as `(subject & 0) = branch`. A failed
/// check shows the variables that its condition read, and the subject is the
/// one to show.
static Condition is_cleared(Generator *gen, const Stmt *stmt, Expr *subject,
                            Expr *branch) {
  Expr *zero = make_number(gen, 0, subject->range);
  return label_test(gen, stmt, subject, make_binary(gen, OP_AND, subject, zero),
                    branch);
}

static void emit_numbered(Generator *gen, const Stmt *stmt) {
  Variable *number = hidden_local(gen, "branch", &gen->program->int_type);
  Expr *branch = make_variable_expr(gen, number, stmt->range);
  Expr *entry = stmt->choice.entry, *exit = stmt->choice.exit;
  Expr *entered = select_branch(gen, stmt, entry);
  Expr *left = select_branch(gen, stmt, exit);
  Expr *zero = make_number(gen, 0, stmt->range);

  check_operand(gen, FORWARDS, entered);
  open_local(gen, number, zero, false);
  check_edge(gen, BACKWARDS, is_cleared(gen, stmt, entry, branch), true);
  build_statement(gen, IR_Add, NULL, number->address, emit_value(gen, entered));
  check_operand(gen, BACKWARDS, entered);
  emit_arms(gen, stmt, branch);
  set_location(gen, exit->range);
  check_operand(gen, FORWARDS, left);
  build_statement(gen, IR_Sub, NULL, number->address, emit_value(gen, left));
  check_edge(gen, FORWARDS, is_cleared(gen, stmt, exit, branch), true);
  close_local(gen, number, zero, false);
  check_operand(gen, BACKWARDS, left);
}

void emit_switch(Generator *gen, const Stmt *stmt) {
  size_t count = 0;
  for (size_t i = 0; i < stmt->choice.groups.count; ++i)
    count += stmt->choice.groups.items[i].arms.count;
  if (count == stmt->choice.groups.count && count <= MAX_CHAINED_CASES)
    emit_chain(gen, stmt, 0);
  else
    emit_numbered(gen, stmt);
}
