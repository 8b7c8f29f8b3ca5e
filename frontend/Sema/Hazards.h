// Hazards.h - Says where --checks must guard against two faults that need
// aliases, so that all other code pays nothing for them.
//
// A field or element is *lent* when it is passed for a parameter of a base
// class. Meanwhile it may hold an object that is not of its own class:
//
//     method visit(Animal guest)      called as visit(dog)
//         guest <=> cat
//         call dog::bark()            the receiver is a Cat
//
// A call *uses* its receiver, and the objects, arrays and vectors whose cells
// it is passed. The callee may free one through another name:
//
//     method renew(Cell me)           called as c::renew(c)
//         delete Cell me              `this` now dangles

#ifndef RPL_FRONTEND_SEMA_HAZARDS_H
#define RPL_FRONTEND_SEMA_HAZARDS_H

#include "AST/Program.h"

/// Takes note of a checked statement of `method`, but not of those inside it.
void record_hazards(Program *program, const Method *method, const Stmt *stmt);
void record_override(Program *program, const Method *method,
                     const Method *inherited);

// These are valid once the whole program has been checked.

/// Whether `expr` may be a lent cell that holds an object outside its class.
bool may_hold_other_class(const Program *program, const Expr *expr);

/// Whether a call or uncall of `method` may free what a `type` refers to.
bool may_free(const Program *program, const Method *method, const Type *type);

/// Whether a caller of `method` may be using what a `type` refers to.
bool may_be_in_use(const Program *program, const Method *method,
                   const Type *type);

/// Whether a run of `main` can reach `method` through an uncall.
bool may_run_backwards(const Program *program, const Method *method);

#endif
