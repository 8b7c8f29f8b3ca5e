// Checker.h - What the parts of the checker share. It binds names, gives each
// expression a type, and refuses statements that plainly erase information.

#ifndef RPL_FRONTEND_SEMA_CHECKER_H
#define RPL_FRONTEND_SEMA_CHECKER_H

#include "AST/Diagnostics.h"
#include "Classes.h"
#include "Sema.h"

typedef struct {
  Program *program;
  const Method *method;
  VariableList scope;      ///< Innermost last
  const Variable *closing; ///< The local whose `delocal` is being checked
  RplMap unknown_names;    ///< Reported already in this method
} Checker;

//===- CheckExpr.c --------------------------------------------------------===//

Type *check_expr(Checker *checker, Expr *expr);
void check_integer(Checker *checker, Expr *expr);
void check_comparable(Checker *checker, const Expr *left, const Expr *right);

/// Checks a path that the statement may change.
Type *check_target(Checker *checker, Expr *path);

/// The `this` that a bare field or a local call leaves out.
Expr *implicit_this(Checker *checker, Range range);

/// Says what a checked expression is, as in "'x' is 'int[]'".
const char *describe_type(Checker *checker, const Expr *expr);

//===- CheckErasure.c -----------------------------------------------------===//

void refuse_self_update(Checker *checker, const Stmt *update);
void refuse_self_copy(Checker *checker, const Stmt *copy);
void refuse_repeated_arguments(Checker *checker, const Stmt *call);
void refuse_self_delocal(Checker *checker, const Expr *mention);

//===- CheckCall.c --------------------------------------------------------===//

/// `before` is a `new` just before the call and `after` a `delete` just after
/// it, or NULL.
void check_call(Checker *checker, Stmt *call, const Stmt *before,
                const Stmt *after);

#endif
