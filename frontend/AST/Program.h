// Program.h - What all phases of the front end share: memory, names, types
// and classes.

#ifndef RPL_FRONTEND_AST_PROGRAM_H
#define RPL_FRONTEND_AST_PROGRAM_H

#include "Ast.h"
#include "rpl/Library.h"
#include "rpl/Support/Map.h"

// docs/limits.md states these limits.
enum {
  MAX_STATEMENT_DEPTH = 10000,
  MAX_EXPRESSION_DEPTH = 10000,
  MAX_TYPE_DEPTH = 100,
  MAX_INHERITANCE_DEPTH = 1000,
  MAX_PARAMETERS = 500,
  MAX_SWITCH_CASES = 5000,
  MAX_ERRORS = 20,
};

typedef struct RplProgram {
  RplArena arena;
  RplMap symbols;
  RplMap members; ///< Fields and methods; see Sema/Classes.c
  Type error_type, int_type, nil_type;

  const RplSource *sources;
  size_t source_count;
  bool is_library; ///< Whether it is in the dialect with raw memory
  const RplConstant *constants;
  size_t constant_count;

  /// The classes in source order, followed by one for each vector type in use.
  RPL_ARRAY(Class *) classes;
  /// The same classes by number: class n is at index n - 1.
  RPL_ARRAY(Class *) numbered;
  Method *main;

  RplMap hazards; ///< The facts that the checker finds; see Sema/Hazards.c
  unsigned allocated_type_count;

  RPL_ARRAY(struct Diagnostic *) diagnostics;
  struct Diagnostic *latest; ///< What a note would be added to
  unsigned error_count, warning_count;
  bool lacks_declarations; ///< A syntax error may have hidden a field or method
} Program;

//===- Program.c ----------------------------------------------------------===//

#define NEW(program, Kind) rpl_arena_alloc(&(program)->arena, sizeof(Kind))

/// Appends to an RPL_ARRAY that lives in the program's arena.
#define PUSH(program, array, ...)                                              \
  do {                                                                         \
    (array).items = make_room(program, (array).items, (array).count,           \
                              &(array).capacity, sizeof *(array).items);       \
    (array).items[(array).count] = (__VA_ARGS__);                              \
    ++(array).count;                                                           \
  } while (0)

void *make_room(Program *program, void *items, size_t count, size_t *capacity,
                size_t item_size);

Program *new_program(const RplSource *sources, size_t count);
void free_program(Program *program);
Symbol *intern(Program *program, const char *text, size_t length);
Symbol *intern_string(Program *program, const char *text);
Variable *new_variable(Program *program, Name name, Type *type);
Expr *new_expr(Program *program, ExprKind kind, Range range, Expr *left,
               Expr *right);

//===- Types.c ------------------------------------------------------------===//

Type *object_type(Program *program, Symbol *name);
Type *array_type(Program *program, Type *element);
Type *vector_type(Program *program, Type *element);

bool is_reference(const Type *type);
bool is_subclass(const Class *class, const Class *base);

/// Whether every value of `type` fits in a variable of `base`.
bool is_subtype(const Type *type, const Type *base);

/// Whether either is a subtype of the other.
bool are_related(const Type *a, const Type *b);

#endif
