// Hazards.c - Finds where a call can take something away behind a name's back.
//
// The questions of Hazards.h are answered by facts that imply each other. Each
// statement states some facts and some implications, and a fact spreads along
// the implications as soon as both are known, so the order does not matter:
//
//     method visit(Animal guest)
//         guest <=> cat       WRITTEN(guest)
//     method pass(Dog d)
//         call visit(d)       WRITTEN(guest) implies LENT(d), as Dog is
//         narrower
//     method main()
//         call pass(dog)      LENT(d) implies LENT(dog)
//
// A fact is a set of 64 bits. Each type that the program allocates has one bit;
// from the 65th on they share, which can only add needless checks.

#include "Hazards.h"

typedef enum {
  // These are about a cell, and are either empty or ALWAYS.
  WRITTEN, ///< A reference may be stored into it
  LENT,    ///< It may be written through a parameter of a base class
  UNDONE,  ///< Likewise of a method: some uncall may reach it
  // These are sets of allocated types.
  OWN_BIT,   ///< This type alone
  REFERS_TO, ///< What a reference of this type may refer to
  FREES,     ///< What this method, its overriders and their callees may free
  IN_USE,    ///< What the callers of this method may be using while it runs
} FactKind;

enum { ALWAYS = 1, FACT_BITS = 64 };

typedef struct Fact {
  uint64_t bits;
  RPL_ARRAY(struct Fact *) implied;
} Fact;

static RplTuple key_of(FactKind kind, const void *subject) {
  return (RplTuple){.number = kind, .first = subject};
}

static uint64_t known(const Program *program, FactKind kind,
                      const void *subject) {
  const Fact *found =
      rpl_map_get_tuple(&program->hazards, key_of(kind, subject));
  return found ? found->bits : 0;
}

static Fact *fact(Program *program, FactKind kind, const void *subject) {
  Fact *found = rpl_map_get_tuple(&program->hazards, key_of(kind, subject));
  if (!found) {
    found = NEW(program, Fact);
    rpl_map_put_tuple(&program->hazards, key_of(kind, subject), found);
  }
  return found;
}

/// Adds the bits to a fact and to all that it implies. A chain of calls can be
/// as long as the program, so this does not recurse.
static void establish(Fact *start, uint64_t bits) {
  if (!(bits & ~start->bits))
    return;
  RPL_ARRAY(Fact *) pending = {0};
  RPL_PUSH(&pending, start);
  while (pending.count) {
    Fact *next = pending.items[--pending.count];
    if (!(bits & ~next->bits))
      continue;
    next->bits |= bits;
    for (size_t i = 0; i < next->implied.count; ++i)
      RPL_PUSH(&pending, next->implied.items[i]);
  }
  free(pending.items);
}

static void imply(Program *program, Fact *cause, Fact *effect) {
  PUSH(program, cause->implied, effect);
  establish(effect, cause->bits);
}

/// A variable or field is one subject. So are all elements of all arrays, or
/// all vectors, of one type.
static const void *cell_subject(const Expr *path) {
  if (path->kind == EXPR_ELEMENT)
    return path->left->type;
  return path->variable;
}

static void record_write(Program *program, const Expr *path) {
  if (path->type->kind == TYPE_OBJECT)
    establish(fact(program, WRITTEN, cell_subject(path)), ALWAYS);
}

/// What happens to `parameter` happens to `cell`, which is declared as `type`.
static void record_binding(Program *program, const Variable *parameter,
                           const void *cell, const Type *type) {
  if (type->kind != TYPE_OBJECT)
    return;
  Fact *written = fact(program, WRITTEN, parameter);
  imply(program, written, fact(program, WRITTEN, cell));
  imply(program,
        type == parameter->type ? fact(program, LENT, parameter) : written,
        fact(program, LENT, cell));
}

/// Going backwards a `new` frees, so it counts as much as a `delete`.
static void record_allocation(Program *program, const Method *method,
                              Type *type) {
  Fact *own = fact(program, OWN_BIT, type);
  if (!own->bits)
    own->bits = UINT64_C(1) << program->allocated_type_count++ % FACT_BITS;
  uint64_t bit = own->bits;
  establish(fact(program, FREES, method), bit);
  // A variable of any base class may refer to the object too.
  while (type && !(known(program, REFERS_TO, type) & bit)) {
    establish(fact(program, REFERS_TO, type), bit);
    type = type->class && type->class->base ? type->class->base->type : NULL;
  }
}

/// What `callee` frees, `caller` does; what is in use for one is for the other,
/// and it is undone with it.
static void record_reach(Program *program, const Method *caller,
                         const Method *callee) {
  imply(program, fact(program, FREES, callee), fact(program, FREES, caller));
  imply(program, fact(program, IN_USE, caller), fact(program, IN_USE, callee));
  imply(program, fact(program, UNDONE, caller), fact(program, UNDONE, callee));
}

static void record_use(Program *program, const Method *callee,
                       const Expr *reference) {
  if (reference && reference->kind != EXPR_THIS &&
      is_reference(reference->type))
    imply(program, fact(program, REFERS_TO, reference->type),
          fact(program, IN_USE, callee));
}

static void record_call(Program *program, const Method *caller,
                        const Stmt *call) {
  const Method *callee = call->call.method;
  record_reach(program, caller, callee);
  if (call->is_undo)
    establish(fact(program, UNDONE, callee), ALWAYS);
  record_use(program, callee, call->call.receiver);
  for (size_t i = 0; i < call->call.arguments.count; ++i) {
    const Expr *argument = call->call.arguments.items[i];
    bool is_cell = is_cell_argument(argument);
    record_use(program, callee, is_cell ? argument->left : argument);
    if (is_cell)
      record_binding(program, callee->parameters.items[i],
                     cell_subject(argument), argument->type);
  }
}

void record_hazards(Program *program, const Method *method, const Stmt *stmt) {
  // After an error no code is generated, and the statement may lack bindings.
  if (program->error_count)
    return;
  switch (stmt->kind) {
  case STMT_SWAP:
    record_write(program, stmt->swap.left);
    record_write(program, stmt->swap.right);
    break;
  case STMT_COPY:
    record_write(program, stmt->copy.target);
    break;
  case STMT_NEW:
    record_write(program, stmt->new.target);
    record_allocation(program, method, stmt->new.type.type);
    break;
  case STMT_CALL:
    record_call(program, method, stmt);
    break;
  default:
    break;
  }
}

// A call of the inherited method may run the other, as if one called the other.
void record_override(Program *program, const Method *method,
                     const Method *inherited) {
  record_reach(program, inherited, method);
  for (size_t i = 0; i < method->parameters.count; ++i) {
    const Variable *base = inherited->parameters.items[i];
    record_binding(program, method->parameters.items[i], base, base->type);
  }
}

// A local cannot be named while it is lent, and neither can a parameter: one
// cell is never passed twice, and every call checks what it passes and gets
// back.
bool may_hold_other_class(const Program *program, const Expr *expr) {
  return (expr->kind == EXPR_FIELD || expr->kind == EXPR_ELEMENT) &&
         expr->type->kind == TYPE_OBJECT &&
         known(program, LENT, cell_subject(expr));
}

bool may_free(const Program *program, const Method *method, const Type *type) {
  return is_reference(type) &&
         (known(program, FREES, method) & known(program, REFERS_TO, type));
}

bool may_be_in_use(const Program *program, const Method *method,
                   const Type *type) {
  return known(program, IN_USE, method) & known(program, REFERS_TO, type);
}

bool may_run_backwards(const Program *program, const Method *method) {
  return known(program, UNDONE, method);
}
