// GenCall.c - Writes call and uncall.

#include "Generator.h"

void build_invocation(Generator *gen, Value callee, Value *operands,
                      size_t count, bool is_undo) {
  operands[0] = callee;
  if (is_undo)
    build_call(gen, declare_op(gen, IR_Uncall, NULL), operands, count);
  else
    build_call(gen, callee, operands + 1, count - 1);
  forget_values(gen);
}

typedef struct {
  const Stmt *stmt;
  Operands operands;
  Expr *receiver;
  ExprList cells;
} Call;

/// Requires what must hold before the callee is entered: that a constructor
/// gets an object of its class, and that no cell is passed twice.
static void check_entry(Generator *gen, Direction direction, const Call *call) {
  const Class *class = call->stmt->call.class;
  if (are_too_many(gen, call->cells.count) || !begin_checks(gen, direction))
    return;
  if (class != call->receiver->type->class)
    require_class(gen, call->receiver, class);
  Cell *cells = rpl_alloc(call->cells.count, sizeof(Cell));
  for (size_t i = 0; i < call->cells.count; ++i) {
    cells[i] = emit_cell(gen, call->cells.items[i]);
    for (size_t j = 0; j < i; ++j)
      require_distinct(gen, cells[j], cells[i], "it is passed twice");
  }
  free(cells);
  end_checks(gen);
}

/// Requires what must hold when the callee returns: that it left the receiver,
/// the indices and the temporaries as they were, and that each argument holds
/// an object of its own class.
static void check_return(Generator *gen, Direction direction, Call *call) {
  Variable **parameters = call->stmt->call.method->parameters.items;
  check_holds(&call->operands, direction);
  if (!begin_checks(gen, direction))
    return;
  for (size_t i = 0; i < call->cells.count; ++i)
    require_fit(gen, call->cells.items[i], parameters[i]->type);
  end_checks(gen);
}

static void use_arguments(Generator *gen, Call *call) {
  ExprList arguments = call->stmt->call.arguments;
  const Method *method = call->stmt->call.method;
  Operands *operands = &call->operands;
  for (size_t i = 0; i < arguments.count; ++i)
    if (is_cell_argument(arguments.items[i]))
      PUSH(gen->program, operands->written, arguments.items[i]);
  call->receiver = use_value(operands, call->stmt->call.receiver);
  for (size_t i = 0; i < arguments.count; ++i) {
    Expr *argument = arguments.items[i];
    const Variable *parameter = method->parameters.items[i];
    PUSH(gen->program, call->cells,
         is_cell_argument(argument)
             ? use_cell(operands, argument)
             : use_temporary(operands, argument, parameter->type,
                             parameter->is_written || method->is_overridden));
  }
}

static void invoke(Generator *gen, const Call *call) {
  const Stmt *stmt = call->stmt;
  Value *operands = rpl_alloc(call->cells.count + 2, sizeof(Value));
  size_t count = 1;
  if (!gen->program->is_library)
    operands[count++] = emit_value(gen, call->receiver);
  for (size_t i = 0; i < call->cells.count; ++i)
    operands[count++] = emit_cell(gen, call->cells.items[i]).address;
  build_invocation(gen, callee_for(gen, stmt->call.class, stmt->call.method),
                   operands, count, stmt->is_undo);
  free(operands);
}

void emit_call(Generator *gen, const Stmt *stmt) {
  Call call = {.stmt = stmt,
               .operands = {.gen = gen,
                            .kind = STMT_CALL,
                            .receiver = stmt->call.receiver,
                            .callee = stmt->call.method}};
  use_arguments(gen, &call);
  open_operands(&call.operands);
  check_entry(gen, FORWARDS, &call);
  check_return(gen, BACKWARDS, &call);
  invoke(gen, &call);
  check_return(gen, FORWARDS, &call);
  check_entry(gen, BACKWARDS, &call);
  close_operands(&call.operands);
}
