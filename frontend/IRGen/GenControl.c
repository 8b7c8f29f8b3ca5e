// GenControl.c - Writes if, from and for.
//
// Under --checks, every edge next to a fork or a join checks which way the
// condition is, because a fork is a join to whoever runs backwards:
//
//     if t then   check t    A   check a
//          else   check !t   B   check !a    fi a
//
// The checks of `a` can fail going forwards, and those of `t` under `uncall`.

#include "Generator.h"

static LLVMBasicBlockRef new_block(Generator *gen, const char *name) {
  return LLVMCreateBasicBlockInContext(gen->context, name);
}

static void enter_block(Generator *gen, LLVMBasicBlockRef block) {
  erase_unused_values(gen);
  LLVMAppendExistingBasicBlock(gen->function, block);
  LLVMPositionBuilderAtEnd(gen->builder, block);
  forget_values(gen);
}

static bool is_hidden(const Expr *path) {
  return path->variable && !path->variable->name.range.source;
}

/// Picks up to two numbers that the condition read, and returns the part of the
/// message that shows them, as in " (n is {0})".
static const char *show_reads(Generator *gen, size_t from, Claim *claim) {
  const char *names[2] = {NULL, NULL};
  Value *values[2] = {&claim->first, &claim->second};
  size_t shown = 0, end = gen->reads.count;
  for (size_t i = from; i < end && shown < 2; ++i) {
    const Cell cell = gen->reads.items[i];
    if (is_reference(cell.path->type) || cell.exists || is_hidden(cell.path))
      continue;
    *values[shown] = emit_value(gen, cell.path);
    if (shown == 0 || claim->second != claim->first)
      names[shown++] = name_of(gen, cell.path);
    else
      claim->second = NULL;
  }
  RplArena *arena = &gen->program->arena;
  if (shown == 2)
    return rpl_arena_printf(arena, " (%s is {0}, %s is {1})", names[0],
                            names[1]);
  return shown ? rpl_arena_printf(arena, " (%s is {0})", names[0]) : "";
}

void check_edge(Generator *gen, Direction direction, Condition condition,
                bool expected) {
  const char *complaint = expected ? condition.when_false : condition.when_true;
  if (!complaint || !begin_checks(gen, direction))
    return;
  size_t first_read = gen->reads.count;
  emit_checked(gen, condition.expr);
  Value truth = emit_truth(gen, condition.expr);
  Claim claim = {.holds = expected ? truth : build_not(gen, truth),
                 .blame = condition.expr->range};
  const char *values = show_reads(gen, first_read, &claim);
  require(gen, claim, "%s%s", complaint, values);
  end_checks(gen);
}

static void check_condition(Generator *gen, Direction direction,
                            Condition condition) {
  if (condition.when_false)
    check_operand(gen, direction, condition.expr);
}

static void build_fork(Generator *gen, IrOp op, Condition test,
                       LLVMBasicBlockRef yes, LLVMBasicBlockRef no) {
  set_location(gen, test.expr->range);
  check_condition(gen, FORWARDS, test);
  LLVMBuildCondBr(
      gen->builder,
      build_statement(gen, op, NULL, emit_truth(gen, test.expr), NULL), yes,
      no);
}

/// Ends the current block with an edge to a join. Returns the block.
static LLVMBasicBlockRef build_edge(Generator *gen, Condition assertion,
                                    bool expected, LLVMBasicBlockRef join) {
  set_location(gen, assertion.expr->range);
  check_edge(gen, FORWARDS, assertion, expected);
  LLVMBuildBr(gen->builder, join);
  return LLVMGetInsertBlock(gen->builder);
}

static void add_predecessor(Value phi, bool truth, LLVMBasicBlockRef block) {
  Value value = LLVMConstInt(LLVMTypeOf(phi), truth, false);
  LLVMAddIncoming(phi, &value, &block, 1);
}

/// Returns the phi, which still lacks the predecessor on which it is false.
static Value build_join(Generator *gen, IrOp op, Condition assertion,
                        LLVMBasicBlockRef join, LLVMBasicBlockRef when_true) {
  enter_block(gen, join);
  Value phi = LLVMBuildPhi(gen->builder, LLVMInt1TypeInContext(gen->context),
                           op == IR_Fi ? "took.then" : "is.first");
  add_predecessor(phi, true, when_true);
  build_statement(gen, op, NULL, phi, emit_truth(gen, assertion.expr));
  check_condition(gen, BACKWARDS, assertion);
  return phi;
}

static void enter_arm(Generator *gen, LLVMBasicBlockRef block, Condition test,
                      bool expected) {
  enter_block(gen, block);
  set_location(gen, test.expr->range);
  check_edge(gen, BACKWARDS, test, expected);
}

Nest open_if(Generator *gen, Condition test, Condition assertion) {
  LLVMBasicBlockRef then = new_block(gen, "then");
  Nest nest = {.test = test,
               .assertion = assertion,
               .pending = new_block(gen, "else"),
               .join = new_block(gen, "fi")};
  build_fork(gen, IR_If, test, then, nest.pending);
  enter_arm(gen, then, test, true);
  return nest;
}

void open_else(Generator *gen, Nest *nest) {
  nest->then_end = build_edge(gen, nest->assertion, true, nest->join);
  enter_arm(gen, nest->pending, nest->test, false);
}

void close_if(Generator *gen, Nest *nest) {
  LLVMBasicBlockRef end = build_edge(gen, nest->assertion, false, nest->join);
  add_predecessor(
      build_join(gen, IR_Fi, nest->assertion, nest->join, nest->then_end),
      false, end);
}

static Nest open_loop(Generator *gen, Condition assertion, Condition test) {
  Nest nest = {.test = test,
               .assertion = assertion,
               .pending = new_block(gen, "exit"),
               .join = new_block(gen, "from")};
  LLVMBasicBlockRef entry = build_edge(gen, assertion, true, nest.join);
  nest.phi = build_join(gen, IR_From, assertion, nest.join, entry);
  return nest;
}

void open_repeat(Generator *gen, Nest *nest) {
  LLVMBasicBlockRef repeat = new_block(gen, "loop");
  build_fork(gen, IR_Until, nest->test, nest->pending, repeat);
  enter_arm(gen, repeat, nest->test, false);
}

static void close_loop(Generator *gen, Nest *nest) {
  add_predecessor(nest->phi, false,
                  build_edge(gen, nest->assertion, false, nest->join));
  enter_arm(gen, nest->pending, nest->test, true);
}

static Condition source_condition(Generator *gen, const Expr *expr,
                                  const char *keyword, const char *if_false,
                                  const char *if_true) {
  if (!gen->checks)
    return (Condition){.expr = expr};
  RplArena *arena = &gen->program->arena;
  const char *name = name_of(gen, expr);
  return (Condition){expr,
                     rpl_arena_printf(arena,
                                      "the assertion '%s %s' is false %s",
                                      keyword, name, if_false),
                     rpl_arena_printf(arena, "the assertion '%s %s' is true %s",
                                      keyword, name, if_true)};
}

void emit_if(Generator *gen, const Stmt *stmt) {
  Nest nest = open_if(gen,
                      source_condition(gen, stmt->branch.test, "if",
                                       "after undoing the then branch",
                                       "after undoing the else branch"),
                      source_condition(gen, stmt->branch.assertion, "fi",
                                       "after the then branch",
                                       "after the else branch"));
  emit_block(gen, stmt->branch.then);
  open_else(gen, &nest);
  emit_block(gen, stmt->branch.otherwise);
  close_if(gen, &nest);
}

void emit_loop(Generator *gen, const Stmt *stmt) {
  Nest nest = open_loop(
      gen,
      source_condition(gen, stmt->loop.assertion, "from",
                       "on entering the loop", "when the loop comes round"),
      source_condition(gen, stmt->loop.test, "until",
                       "on entering the loop backwards",
                       "when the loop comes round backwards"));
  emit_block(gen, stmt->loop.body);
  open_repeat(gen, &nest);
  emit_block(gen, stmt->loop.repeat);
  close_loop(gen, &nest);
}

Nest open_count(Generator *gen, Expr *counter, Expr *first, Expr *last) {
  open_local(gen, counter->variable, first, false);
  return open_loop(
      gen, (Condition){.expr = make_binary(gen, OP_EQUAL, counter, first)},
      (Condition){.expr = make_binary(gen, OP_EQUAL, counter, last)});
}

void close_count(Generator *gen, Nest *nest, const Expr *step) {
  const Expr *counter = nest->test.expr->left;
  build_statement(gen, IR_Add, NULL, counter->variable->address,
                  emit_value(gen, step));
  close_loop(gen, nest);
  close_local(gen, counter->variable, nest->test.expr->right, false);
}

static void check_counter(Generator *gen, Direction direction, const Stmt *stmt,
                          const Expr *counter) {
  Variable *variable = stmt->scope.variable;
  begin_checks(gen, direction);
  Value before = emit_value(gen, counter);
  Value after = emit_value(gen, make_variable_expr(gen, variable, stmt->range));
  require(gen,
          (Claim){build_compare(gen, LLVMIntEQ, before, after), stmt->range,
                  before, after},
          "the body of the 'for' has changed '%s' from {0} to {1}",
          variable->name.symbol->text);
  end_checks(gen);
}

/// A body that changed the loop's own counter could make the loop run forever.
/// So under --checks, a body that writes the variable gets a copy of a hidden
/// counter, and the two are compared after each turn.
static void emit_for_body(Generator *gen, const Stmt *stmt, Operands *bounds,
                          const Expr *counter) {
  Variable *variable = stmt->scope.variable;
  bool is_copy = variable != counter->variable;
  if (is_copy) {
    open_local(gen, variable, counter, false);
    check_counter(gen, BACKWARDS, stmt, counter);
  }
  check_holds(bounds, BACKWARDS);
  emit_block(gen, stmt->scope.body);
  set_location(gen, stmt->range);
  check_holds(bounds, FORWARDS);
  if (is_copy) {
    check_counter(gen, FORWARDS, stmt, counter);
    close_local(gen, variable, counter, false);
  }
}

void emit_for(Generator *gen, const Stmt *stmt) {
  Variable *variable = stmt->scope.variable;
  Operands bounds = {.gen = gen, .kind = STMT_FOR};
  Expr *first = use_bound(&bounds, stmt->scope.first);
  Expr *last = use_bound(&bounds, stmt->scope.last);
  Expr *step = make_select(gen, make_binary(gen, OP_LESS_EQUAL, first, last), 1,
                           make_number(gen, -1, stmt->range));
  if (first->kind != EXPR_NUMBER || last->kind != EXPR_NUMBER)
    step = use_step(&bounds, step);
  if (gen->checks && variable->is_written)
    variable = hidden_local(gen, "counter", variable->type);
  Expr *counter = make_variable_expr(gen, variable, stmt->range);

  open_operands(&bounds);
  Nest nest = open_count(gen, counter, first, last);
  emit_for_body(gen, stmt, &bounds, counter);
  open_repeat(gen, &nest);
  close_count(gen, &nest, step);
  close_operands(&bounds);
}
