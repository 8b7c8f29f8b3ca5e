// Ast.h - The syntax tree, with the types and bindings that the checker adds.

#ifndef RPL_FRONTEND_AST_AST_H
#define RPL_FRONTEND_AST_AST_H

#include "rpl/Source.h"
#include "rpl/Support/Buffer.h"
#include "rpl/Support/Memory.h"

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct Class Class;
typedef struct Expr Expr;
typedef struct Method Method;
typedef struct Stmt Stmt;
typedef struct Type Type;
typedef struct Variable Variable;

/// A stretch of source. Lines and columns count from 1, columns in bytes.
typedef struct {
  const RplSource *source;
  uint32_t offset, length;
  uint32_t line, column;
} Range;

/// An interned string: equal texts are one symbol.
typedef struct {
  const char *text;
  size_t length;
  int keyword;       ///< A TokenKind, or 0
  Variable *binding; ///< The innermost local or parameter of this name
  Type *type;        ///< The type that is spelled this way
} Symbol;

typedef struct {
  Symbol *symbol;
  Range range;
} Name;

typedef enum {
  TYPE_ERROR, ///< Already reported, so it fits everywhere
  TYPE_INT,
  TYPE_NIL,
  TYPE_OBJECT,
  TYPE_ARRAY,
  TYPE_VECTOR,
} TypeKind;

/// Types are interned, so they compare by address.
struct Type {
  TypeKind kind;
  const char *name;
  Type *element;
  Class *class; ///< An object's class, or the one that implements a vector
  bool has_passed_element; ///< Of a vector: whether any call is given one
};

typedef struct {
  Type *type;
  Range range; ///< Of the innermost name
} TypeUse;

typedef enum {
  VARIABLE_LOCAL,
  VARIABLE_PARAMETER,
  VARIABLE_FIELD,
  VARIABLE_GLOBAL, ///< A field of a library
} VariableKind;

struct Variable {
  VariableKind kind;
  Name name;
  Type *type;
  Range type_range;
  Class *owner;        ///< Of a field
  unsigned index;      ///< Of a field, among those that its owner declares
  bool is_written;     ///< Whether any statement updates or passes it
  bool is_constructed; ///< Whether `construct` declares it
  Variable *shadowed;  ///< The outer binding of its name
  LLVMValueRef address;
};

// Name, spelling and precedence, which is C's.
#define OPERATORS(X)                                                           \
  X(OR_ELSE, "||", 1)                                                          \
  X(AND_ALSO, "&&", 2)                                                         \
  X(OR, "|", 3)                                                                \
  X(XOR, "^", 4)                                                               \
  X(AND, "&", 5)                                                               \
  X(EQUAL, "=", 6)                                                             \
  X(NOT_EQUAL, "!=", 6)                                                        \
  X(LESS, "<", 7)                                                              \
  X(LESS_EQUAL, "<=", 7)                                                       \
  X(GREATER, ">", 7)                                                           \
  X(GREATER_EQUAL, ">=", 7)                                                    \
  X(SHIFT_LEFT, "<<", 8)                                                       \
  X(SHIFT_RIGHT, ">>", 8)                                                      \
  X(SHIFT_UNSIGNED, ">>>", 8)                                                  \
  X(ADD, "+", 9)                                                               \
  X(SUBTRACT, "-", 9)                                                          \
  X(MULTIPLY, "*", 10)                                                         \
  X(DIVIDE, "/", 10)                                                           \
  X(REMAINDER, "%", 10)

typedef enum {
#define X(name, spelling, precedence) OP_##name,
  OPERATORS(X)
#undef X
} Operator;

typedef enum {
  EXPR_NUMBER,
  EXPR_NIL,
  EXPR_THIS,
  EXPR_VARIABLE,
  EXPR_FIELD,     ///< left.name; the checker gives a bare field its `this`
  EXPR_ELEMENT,   ///< left[right]
  EXPR_MEMORY,    ///< memory[right]
  EXPR_NEGATE,    ///< -right
  EXPR_BITLENGTH, ///< bitlength(right)
  EXPR_BINARY,
  // Only the generator makes these.
  EXPR_SELECT, ///< `value` if `left`, else `right`
  EXPR_PAGE,   ///< The page of the borrowed element left[right] of a vector
} ExprKind;

struct Expr {
  ExprKind kind;
  Operator op;
  int32_t value;
  unsigned depth;
  bool is_parenthesized; ///< The argument `(x)` is a temporary, unlike `x`
  bool is_implicit;      ///< A `this` that the source leaves out
  Range range;
  Name name; ///< Of a variable or field; the spelling of a number
  Expr *left, *right;
  Type *type;
  Variable *variable;
  /// For a vector's element that a statement writes or passes: the hidden
  /// local that holds its page. See IRGen/GenVector.c.
  Expr *page;
};

typedef RPL_ARRAY(Expr *) ExprList;
typedef RPL_ARRAY(Stmt *) Block;
typedef RPL_ARRAY(Variable *) VariableList;

/// Arms of a switch that fall through into each other, with one entry and one
/// exit label for each.
///
///     case 1 B case 2 C esac 2:1 break
///
/// Entry i runs the arms from i on, and exit k says that k + 1 of them ran.
///
///     case 3:4 D esac 3 E esac 4 break
///
/// In this mirrored form, which is the inverse of the first, entry i runs the
/// arms up to i and pairs with exit i.
typedef struct {
  RPL_ARRAY(Block) arms;
  ExprList entries, exits;
  bool is_mirrored;
} SwitchGroup;

typedef enum {
  STMT_SKIP,
  STMT_UPDATE,
  STMT_SWAP,
  STMT_IF,
  STMT_LOOP,
  STMT_FOR,
  STMT_SWITCH,
  STMT_LOCAL,
  STMT_CONSTRUCT,
  STMT_NEW,
  STMT_COPY,
  STMT_CALL,
  STMT_SHOW,
  STMT_PRINT,
  STMT_FAIL,
} StmtKind;

struct Stmt {
  StmtKind kind;
  bool is_undo; ///< delete, uncopy or uncall
  Range range;
  union {
    struct {
      Expr *target, *value;
      Operator op; ///< A shift stands for a rotation
    } update;
    struct {
      Expr *left, *right;
    } swap;
    struct {
      Expr *test, *assertion;
      Block then, otherwise;
    } branch;
    struct {
      Expr *assertion, *test;
      Block body, repeat;
    } loop;
    struct {
      Expr *entry, *exit;
      RPL_ARRAY(SwitchGroup) groups;
      Block fallback;
    } choice;
    /// local, construct and for. The bounds of a for are `first` and `last`.
    struct {
      Variable *variable;
      Expr *first, *last;
      Block body;
      Range end;
      Name end_name;
      TypeUse end_type;
    } scope;
    struct {
      TypeUse type;
      Expr *length, *target;
    } new;
    struct {
      TypeUse type;
      Expr *source, *target;
    } copy;
    struct {
      Expr *receiver; ///< The checker gives a local call its `this`
      Name name;
      ExprList arguments;
      Class *class; ///< Where the method was looked up
      Method *method;
    } call;
    /// show, print and fail.
    struct {
      Expr *value;
      Symbol *text;
    } output;
  };
};

struct Method {
  Name name;
  Class *owner;
  VariableList parameters;
  Block body;
  bool is_overridden;
  LLVMValueRef function;
};

struct Class {
  Name name, base_name;
  Type *type;
  VariableList fields;
  RPL_ARRAY(Method *) methods;
  Class *base;
  RPL_ARRAY(Class *) subclasses; ///< The direct ones
  /// It and all classes below it are numbered from `number` to `last_subclass`.
  unsigned number, last_subclass;
  bool is_constructed; ///< Whether any instance lives outside the heap
  /// Whether an error hides what it inherits. It may then have any member and
  /// any base, so that the one error is not reported again at every use.
  bool is_incomplete;
};

/// Whether the class implements a vector.
bool is_vector_class(const Class *class);

/// Whether the expression names a cell: a variable, field or element, which can
/// be updated, swapped or passed by reference.
bool is_path(const Expr *expr);

/// Whether an argument is passed by reference, and not as a temporary.
bool is_cell_argument(const Expr *argument);

bool is_vector_element(const Expr *expr);

/// Whether two checked expressions are the same but for parentheses.
bool same_expr(const Expr *a, const Expr *b);

/// The first part of `expr` that `matches`, or NULL.
const Expr *find_expr(const Expr *expr,
                      bool (*matches)(const Expr *part, const void *data),
                      const void *data);

/// The exit label that pairs with entry label `index`.
Expr *paired_exit(const SwitchGroup *group, size_t index);

const char *operator_spelling(Operator op);

/// From the start of `first` to the end of `last`.
Range join_ranges(Range first, Range last);

#endif
