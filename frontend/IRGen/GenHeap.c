// GenHeap.c - Writes new, delete, construct and destruct.

#include "Generator.h"

/// An object, array or vector that is being made or freed. The two need the
/// same checks, in opposite directions, because a `new` that is undone frees.
typedef struct {
  Expr *reference;
  const Type *type;
  Expr *length;
  const char *ending; ///< What a message calls the statement that ends it
  Value storage;      ///< If it is not on the heap
} Life;

/// Requires that a part of what ends is zero. `index` may be NULL.
static void require_cleared(Generator *gen, const Life *life, const char *part,
                            Value value, Value index) {
  bool is_number = LLVMTypeOf(value) == gen->int_type;
  require(gen,
          (Claim){build_is_zero(gen, value), gen->location,
                  is_number ? value : NULL, index},
          "%s of '%s' is %s, so %s would erase it", part,
          name_of(gen, life->reference), is_number ? "{0}" : "not nil",
          life->ending);
}

static size_t count_fields(const Class *class) {
  size_t count = 0;
  for (; class; class = class->base)
    count += class->fields.count;
  return count;
}

static void require_zero_fields(Generator *gen, const Life *life, Value object,
                                const Class *class) {
  if (class->base)
    require_zero_fields(gen, life, object, class->base);
  for (size_t i = 0; i < class->fields.count; ++i) {
    const Variable *field = class->fields.items[i];
    const char *name = field->name.symbol->text;
    require_cleared(gen, life,
                    rpl_arena_printf(&gen->program->arena, "field '%s'", name),
                    build_load(gen, content_type(gen, field->type),
                               emit_field(gen, object, field), name),
                    NULL);
  }
}

static void require_own_object(Generator *gen, const Life *life, Value object) {
  if (life->reference->variable->is_written)
    require(
        gen,
        (Claim){.holds = build_compare(gen, LLVMIntEQ, object, life->storage),
                .blame = gen->location},
        "'%s' does not hold the object that was constructed for it",
        name_of(gen, life->reference));
}

static void require_heap_block(Generator *gen, const Life *life, Value object) {
  const char *name = name_of(gen, life->reference);
  const Class *class = life->type->class;
  require_object(gen, life->reference, object);
  if (class)
    require_class(gen, life->reference, class);
  if (class && class->is_constructed)
    require(gen,
            (Claim){.holds = build_op(gen, IR_OnHeap, NULL, object, NULL, NULL),
                    .blame = gen->location},
            "'%s' is a constructed object or the main object, which %s cannot "
            "free",
            name, life->ending);
  if (!life->length)
    return;
  Value actual = emit_header(gen, IR_Length, object);
  Value stated = emit_value(gen, life->length);
  require(gen,
          (Claim){build_compare(gen, LLVMIntEQ, actual, stated), gen->location,
                  actual, stated},
          "'%s' has length {0}, but %s expects {1}", name, life->ending);
}

static void check_disposable(Generator *gen, Direction direction,
                             const Life *life) {
  if (!begin_checks(gen, direction))
    return;
  Value object = emit_value(gen, life->reference);
  if (life->storage)
    require_own_object(gen, life, object);
  else
    require_heap_block(gen, life, object);
  if (life->type->kind == TYPE_OBJECT &&
      !are_too_many(gen, count_fields(life->type->class)))
    require_zero_fields(gen, life, object, life->type->class);
  Value copies = emit_header(gen, IR_Copies, object);
  bool may_be_held =
      !life->storage && may_be_in_use(gen->program, gen->method, life->type);
  require(gen, (Claim){build_is_zero(gen, copies), gen->location, copies, NULL},
          "'%s' still has copies ({0}), which %s would leave dangling%s",
          name_of(gen, life->reference), life->ending,
          may_be_held ? "; a running call keeps a copy of its receiver, and of "
                        "the owner of each argument"
                      : "");
  end_checks(gen);
}

static void require_zero_element(Generator *gen, const Life *life,
                                 Value index) {
  Value array = emit_value(gen, life->reference);
  LLVMTypeRef type = content_type(gen, life->type->element);
  Value cell = build_op(gen, IR_Element, type, array, index, NULL);
  require_cleared(gen, life, "element {1}",
                  build_load(gen, type, cell, "element"), index);
}

static void require_unused_slot(Generator *gen, const Life *life, Value slot) {
  require(gen,
          (Claim){.holds = emit_is_unused(gen, life->reference, slot),
                  .blame = gen->location},
          "the vector '%s' is not all zero, so %s would erase it",
          name_of(gen, life->reference), life->ending);
}

static void check_elements(Generator *gen, Direction direction,
                           const Life *life) {
  if (!wants_checks(gen, direction) || !life->type->element)
    return;
  Range range = gen->location;
  Expr *index = make_variable_expr(
      gen, hidden_local(gen, "index", &gen->program->int_type), range);
  Nest nest =
      open_count(gen, index, make_number(gen, 0, range),
                 life->length ? life->length
                              : make_number(gen, VECTOR_PAGE_LENGTH, range));
  open_repeat(gen, &nest);
  begin_checks(gen, direction);
  if (life->length)
    require_zero_element(gen, life, emit_value(gen, index));
  else
    require_unused_slot(gen, life, emit_value(gen, index));
  end_checks(gen);
  close_count(gen, &nest, make_number(gen, 1, range));
}

/// What follows the allocation. Its checks fail only when it is being undone.
static void begin_life(Generator *gen, const Life *life) {
  if (life->type->kind == TYPE_VECTOR)
    emit_vector_constructor(gen, life->reference, false);
  check_elements(gen, BACKWARDS, life);
  check_disposable(gen, BACKWARDS, life);
}

static void end_life(Generator *gen, const Life *life) {
  check_disposable(gen, FORWARDS, life);
  check_elements(gen, FORWARDS, life);
  if (life->type->kind == TYPE_VECTOR)
    emit_vector_constructor(gen, life->reference, true);
}

static void check_vacant(Generator *gen, Direction direction,
                         const Life *life) {
  if (!begin_checks(gen, direction))
    return;
  require_empty(gen, life->reference,
                direction == FORWARDS ? "'new'" : "undoing 'delete'");
  if (life->length) {
    Value length = emit_value(gen, life->length);
    require(gen,
            (Claim){build_compare(gen, LLVMIntSGE, length, constant(gen, 0)),
                    gen->location, length, NULL},
            "the length {0} of the array '%s' is negative",
            name_of(gen, life->reference));
  }
  end_checks(gen);
}

static void build_allocation(Generator *gen, const Life *life, bool is_undo) {
  Value cell = emit_cell(gen, life->reference).address;
  if (life->length)
    build_statement(gen, is_undo ? IR_DeleteArray : IR_NewArray,
                    content_type(gen, life->type->element), cell,
                    emit_value(gen, life->length));
  else
    build_statement(gen, is_undo ? IR_Delete : IR_New, NULL, cell,
                    constant(gen, life->type->class->number));
}

void emit_new(Generator *gen, const Stmt *stmt) {
  Expr *written = stmt->new.target;
  Operands operands = {
      .gen = gen, .kind = STMT_NEW, .written = {&written, 1, 1}};
  Life life = {.reference = use_cell(&operands, written),
               .type = stmt->new.type.type,
               .ending = stmt->is_undo ? "'delete'" : "undoing 'new'"};
  if (stmt->new.length)
    life.length = use_value(&operands, stmt->new.length);
  open_operands(&operands);
  check_holds(&operands, BACKWARDS);
  if (stmt->is_undo) {
    end_life(gen, &life);
    build_allocation(gen, &life, true);
    check_vacant(gen, BACKWARDS, &life);
  } else {
    check_vacant(gen, FORWARDS, &life);
    build_allocation(gen, &life, false);
    begin_life(gen, &life);
  }
  check_holds(&operands, FORWARDS);
  close_operands(&operands);
}

void emit_construct(Generator *gen, const Stmt *stmt) {
  Variable *variable = stmt->scope.variable;
  Value class = constant(gen, variable->type->class->number);
  Life life = {
      .reference = make_variable_expr(gen, variable, variable->name.range),
      .type = variable->type,
      .ending = "undoing 'construct'",
      .storage =
          build_alloca(gen, LLVMInt8TypeInContext(gen->context), "storage")};
  allocate_local(gen, variable);
  build_statement(gen, IR_Construct, NULL, life.storage, class);
  build_statement(gen, IR_Local, gen->pointer_type, variable->address,
                  life.storage);
  begin_life(gen, &life);
  emit_block(gen, stmt->scope.body);
  set_location(gen, stmt->scope.end);
  life.ending = "'destruct'";
  end_life(gen, &life);
  build_statement(gen, IR_Delocal, gen->pointer_type, variable->address,
                  life.storage);
  build_statement(gen, IR_Destruct, NULL, life.storage, class);
}
