// Classes.h - The class table: inheritance, numbering and member lookup.

#ifndef RPL_FRONTEND_SEMA_CLASSES_H
#define RPL_FRONTEND_SEMA_CLASSES_H

#include "AST/Program.h"

/// Returns false if methods cannot be checked: inheritance is too deep, or
/// there are too many errors already.
bool build_class_table(Program *program);

/// Sets the program's `main`. It is an error if there are two, or if there is
/// none and one is needed.
void find_main(Program *program, bool is_needed);

/// Returns `type`, or the error type if it names no class. Makes the class of
/// each vector type in it.
Type *resolve_type(Program *program, Type *type, Range range);

// These search the base classes too, and return NULL if there is no such
// member.
Variable *find_field(const Program *program, const Class *class,
                     const Symbol *name);
Method *find_method(const Program *program, const Class *class,
                    const Symbol *name, size_t arity);

/// Whether `class` has or inherits another method of the same name.
bool is_overloaded(const Program *program, const Class *class,
                   const Method *method);

#endif
