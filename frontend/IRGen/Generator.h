// Generator.h - What the parts of the IR generator share. See docs/ir.md.

#ifndef RPL_FRONTEND_IRGEN_GENERATOR_H
#define RPL_FRONTEND_IRGEN_GENERATOR_H

#include "AST/Diagnostics.h"
#include "IRGen.h"
#include "Sema/Classes.h"
#include "Sema/Hazards.h"

#include <llvm-c/Core.h>

typedef LLVMValueRef Value;

typedef enum {
#define RPL_OP(Enumerator, name, signature, inverse) IR_##Enumerator,
#include "rpl/IR/Ops.def"
  IR_OP_COUNT
} IrOp;

/// A variable, field or element. Its parts are kept because they make cheaper
/// checks than its address does: `a[i]` and `a[j]` are different cells if i !=
/// j.
typedef struct {
  const Expr *path;
  Value address;
  Value owner, index; ///< NULL if it has none
  Value exists;       ///< False for `p.x` when `p` is nil; NULL if always true
} Cell;

/// A *run* is a group of checks that stand together, and that can fail in only
/// one direction. Each statement has a run for going forwards before it, and
/// the mirror image after it. GenCheck.c has an example.
typedef enum { FORWARDS, BACKWARDS } Direction;

/// What one check requires.
typedef struct {
  Value holds;         ///< An i1; the program stops if it is false
  Range blame;         ///< Where the message points
  Value first, second; ///< What {0} and {1} stand for; may be NULL
} Claim;

typedef struct {
  Program *program;
  LLVMContextRef context;
  LLVMModuleRef module;
  LLVMBuilderRef builder;
  LLVMDIBuilderRef debug;
  LLVMTypeRef int_type, pointer_type;
  Value operations[IR_OP_COUNT][2];
  RplMap globals;    ///< Strings, files and virtual methods
  bool only_telling; ///< See TELLING_CHECKS
  unsigned fails_kind;
  Value direction_marks[2]; ///< The metadata of that kind, by Direction

  // The function being written.
  bool checks, checks_backwards;
  const Method *method;
  Value function, this, last_alloca;
  Value last_swept; ///< Where erase_unused_values last began
  LLVMMetadataRef subprogram;
  Range location;

  // Since the last statement.
  RplMap values; ///< Each expression and check is written once
  RPL_ARRAY(Cell) reads;

  // The expression being written. There is no branch inside an expression, so
  // in `p != nil && p.x` the load of `p.x` always runs, with `p != nil` as its
  // guard.
  Value guard;            ///< When its value matters; NULL if always
  bool checks_evaluation; ///< Whether to check that it can be evaluated
  const Expr *updated;    ///< The target of the update that it belongs to

  // The run of checks being written.
  Direction direction;
  unsigned run;
  RPL_ARRAY(struct Check *) deferred;
} Generator;

//===- GenBuilder.c: instructions -----------------------------------------===//

LLVMTypeRef content_type(const Generator *gen, const Type *type);
Value constant(const Generator *gen, int32_t number);
Value string_constant(Generator *gen, const char *text);
void set_location(Generator *gen, Range range);

Value build_binary(Generator *gen, LLVMOpcode opcode, Value left, Value right);
Value build_compare(Generator *gen, LLVMIntPredicate predicate, Value left,
                    Value right);
Value build_is_zero(Generator *gen, Value value);
Value build_not(Generator *gen, Value truth);
/// Either may be NULL, for true.
Value build_both(Generator *gen, Value left, Value right);
Value build_select(Generator *gen, Value truth, Value yes, Value no);
Value build_widen(Generator *gen, Value value);
Value build_load(Generator *gen, LLVMTypeRef type, Value cell,
                 const char *name);
/// An rpl.* call that is an expression. Unused operands are NULL.
Value build_op(Generator *gen, IrOp op, LLVMTypeRef content, Value first,
               Value second, Value third);
Value build_alloca(Generator *gen, LLVMTypeRef type, const char *name);

Value declare_op(Generator *gen, IrOp op, LLVMTypeRef content);
Value build_call(Generator *gen, Value callee, Value *operands, size_t count);
/// `content` selects the suffix, if the name has one. `second` may be NULL.
Value build_statement(Generator *gen, IrOp op, LLVMTypeRef content, Value first,
                      Value second);
/// No expression may be used across a statement or outside its block.
void forget_values(Generator *gen);
/// Call it when the block ends with a statement or a terminator.
void erase_unused_values(Generator *gen);

//===- GenCheck.c: runs of checks -----------------------------------------===//

void prepare_direction_marks(Generator *gen);
bool wants_checks(const Generator *gen, Direction direction);
/// Whether `count` fields or arguments are too many to check, if only telling
/// checks are wanted. Their number would grow faster than the program.
bool are_too_many(const Generator *gen, size_t count);
/// Returns false, and starts nothing, if those checks are not wanted.
bool begin_checks(Generator *gen, Direction direction);
void end_checks(Generator *gen);

/// Adds a check to the run. State claims in the order in which they may safely
/// be tested, such as `a != nil` before `i < length(a)`, whatever the
/// direction.
void require(Generator *gen, Claim claim, const char *format, ...)
    RPL_PRINTF(3, 4);
/// Returns the value of `expr`, and requires that it can be evaluated: it
/// follows no nil, has no index out of bounds, and does not divide by zero.
Value emit_checked(Generator *gen, const Expr *expr);
/// A whole run that requires only that `expr` can be evaluated.
void check_operand(Generator *gen, Direction direction, const Expr *expr);
/// Writes a check outside any run, and even without --checks, for `fail if`.
void build_check(Generator *gen, Claim claim, const char *text);

/// The source text of an expression, for a message.
const char *name_of(Generator *gen, const Expr *expr);

//===- GenExpr.c: expressions ---------------------------------------------===//

Value emit_value(Generator *gen, const Expr *expr);
Value emit_truth(Generator *gen, const Expr *expr);
Cell emit_cell(Generator *gen, const Expr *path);
/// Loads `cell`, behind a guard unless `wanted` is NULL.
Value build_load_if(Generator *gen, LLVMTypeRef type, Value cell, Value wanted,
                    const char *name);
Value emit_field(Generator *gen, Value object, const Variable *field);
/// Loads the class, length or number of copies.
Value emit_header(Generator *gen, IrOp op, Value reference);

/// Whether two paths can name one cell.
bool may_alias(const Expr *a, const Expr *b);

// Expressions that the generator makes up, with their types filled in.
Expr *make_integer(Generator *gen, ExprKind kind, Range range, Expr *left,
                   Expr *right);
Expr *make_number(Generator *gen, int32_t number, Range range);
Expr *make_variable_expr(Generator *gen, Variable *variable, Range range);
Expr *make_binary(Generator *gen, Operator op, Expr *left, Expr *right);
Expr *make_select(Generator *gen, Expr *test, int32_t yes, Expr *no);

//===- GenReference.c: checks on what a reference refers to ---------------===//

/// Whether the expression is `this`, or a constructed object that stays put.
bool is_never_nil(const Expr *expr);

/// Requires that `reference`, the value of `expr`, can be followed: it is not
/// nil, and its object is of the declared class.
void require_object(Generator *gen, const Expr *expr, Value reference);
/// Requires exactly that class, and no subclass.
void require_class(Generator *gen, const Expr *reference, const Class *class);
/// Requires that `path`, which has been written as if its type were `wider`, is
/// nil or holds an object of its own class.
void require_fit(Generator *gen, const Expr *path, const Type *wider);
/// As emit_checked, for a value that is about to be stored or passed: it must
/// also be of its declared type.
Value emit_checked_transfer(Generator *gen, const Expr *expr);

//===- GenOperands.c: hidden locals ---------------------------------------===//

Variable *hidden_local(Generator *gen, const char *name, Type *type);
/// Gives the local its alloca; open_local does that too.
void allocate_local(Generator *gen, Variable *local);
/// `is_counted` says whether a reference counts as a copy.
void open_local(Generator *gen, Variable *local, const Expr *value,
                bool is_counted);
void close_local(Generator *gen, Variable *local, const Expr *value,
                 bool is_counted);

/// A hidden local that has the value of an operand while its statement runs.
typedef struct {
  Variable *local;
  const Expr *value;
  bool is_temporary; ///< An argument, which the callee might change
  bool is_checked;   ///< Whether to compare it with the operand afterwards
  bool is_counted;   ///< Whether it counts as a copy, which forbids `delete`
} Hold;

/// The operands of a statement. Fill in the first group of fields.
typedef struct {
  Generator *gen;
  StmtKind kind;
  ExprList written;     ///< The cells that the statement names and may change
  const Expr *receiver; ///< Of a call: it must not be nil
  const Method *callee; ///< Of a call

  ExprList operands, borrowed;
  RPL_ARRAY(Hold) holds;
} Operands;

// Each registers an operand, and returns what to evaluate in its place between
// open_operands and close_operands. That needs no more checks, and the
// statement cannot change it.
Expr *use_value(Operands *operands, Expr *value);
Expr *use_cell(Operands *operands, Expr *path);
Expr *use_bound(Operands *operands, Expr *bound);
Expr *use_step(Operands *operands, Expr *step);
Expr *use_temporary(Operands *operands, Expr *value, Type *type,
                    bool may_be_written);

void open_operands(Operands *operands);
/// Requires that the held operands still have their values.
void check_holds(Operands *operands, Direction direction);
void close_operands(Operands *operands);

//===- GenVector.c: the elements of vectors -------------------------------===//

/// The elements in a page; lib/Runtime/vector.rplpp has the same number.
enum { VECTOR_PAGE_LENGTH = 64 };

/// Fills in where an element is, and whether it exists.
void locate_in_vector(Generator *gen, Cell *cell);
/// Whether the index alone shows that an element exists, and needs no
/// borrowing.
bool is_on_first_page(const Expr *element);
void emit_borrow(Generator *gen, const Expr *element, bool is_undo);
/// The page of a borrowed element, as an EXPR_PAGE, and the value of that.
Expr *make_page(Generator *gen, const Expr *element);
Value emit_borrowed_page(Generator *gen, const Expr *page);
void emit_vector_constructor(Generator *gen, const Expr *vector, bool is_undo);
/// Whether the vector has only its first page, and `slot` of that is zero.
Value emit_is_unused(Generator *gen, const Expr *vector, Value slot);

//===- GenControl.c: branches and loops -----------------------------------===//

/// A test or assertion, with the messages for when it should have been the
/// other way. Without them it is not checked.
typedef struct {
  const Expr *expr;
  const char *when_false, *when_true;
} Condition;

/// An open if or loop.
typedef struct {
  Condition test, assertion;
  LLVMBasicBlockRef pending; ///< The else branch, or what follows the loop
  LLVMBasicBlockRef join, then_end;
  Value phi;
} Nest;

/// A whole run that requires the condition to be as `expected`.
void check_edge(Generator *gen, Direction direction, Condition condition,
                bool expected);

Nest open_if(Generator *gen, Condition test, Condition assertion);
void open_else(Generator *gen, Nest *nest);
void close_if(Generator *gen, Nest *nest);

/// A loop that takes the new local `counter` from `first` to `last`.
Nest open_count(Generator *gen, Expr *counter, Expr *first, Expr *last);
/// Ends the `do` part, and starts the `loop` part.
void open_repeat(Generator *gen, Nest *nest);
void close_count(Generator *gen, Nest *nest, const Expr *step);

void emit_if(Generator *gen, const Stmt *stmt);
void emit_loop(Generator *gen, const Stmt *stmt);
void emit_for(Generator *gen, const Stmt *stmt);

//===- Statements, a file for each group ----------------------------------===//

void emit_switch(Generator *gen, const Stmt *stmt);

void emit_new(Generator *gen, const Stmt *stmt);
void emit_construct(Generator *gen, const Stmt *stmt);

void emit_call(Generator *gen, const Stmt *stmt);
/// `operands` has room at [0] for the callee of an uncall.
void build_invocation(Generator *gen, Value callee, Value *operands,
                      size_t count, bool is_undo);

void emit_block(Generator *gen, Block block);
/// Requires that `a` and `b` are different cells, unless they cannot be the
/// same. `consequence` ends the message.
void require_distinct(Generator *gen, Cell a, Cell b, const char *consequence);
void require_empty(Generator *gen, const Expr *target, const char *statement);

//===- GenModule.c --------------------------------------------------------===//

/// Attaches the source name and type to a local's alloca.
void describe_variable(Generator *gen, const Variable *local);

/// What a call of `method` on an object declared as `class` calls.
Value callee_for(Generator *gen, const Class *class, const Method *method);

#endif
