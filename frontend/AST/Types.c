// Types.c - Interns types by their spelling, and relates them.

#include "Program.h"

static Type *intern_type(Program *program, Symbol *spelling, TypeKind kind,
                         Type *element) {
  if (!spelling->type) {
    spelling->type = NEW(program, Type);
    *spelling->type =
        (Type){.kind = kind, .name = spelling->text, .element = element};
  }
  return spelling->type;
}

static Type *container(Program *program, TypeKind kind, Type *element) {
  if (element->kind == TYPE_ERROR)
    return element;
  RplBuffer name = {0};
  rpl_buffer_printf(&name, kind == TYPE_ARRAY ? "%s[]" : "vector<%s>",
                    element->name);
  Symbol *spelling = intern(program, name.data, name.length);
  rpl_buffer_free(&name);
  return intern_type(program, spelling, kind, element);
}

Type *object_type(Program *program, Symbol *name) {
  return intern_type(program, name, TYPE_OBJECT, NULL);
}

Type *array_type(Program *program, Type *element) {
  return container(program, TYPE_ARRAY, element);
}

Type *vector_type(Program *program, Type *element) {
  return container(program, TYPE_VECTOR, element);
}

bool is_reference(const Type *type) {
  return type->kind != TYPE_INT && type->kind != TYPE_ERROR;
}

bool is_subclass(const Class *class, const Class *base) {
  return class->number >= base->number && class->number <= base->last_subclass;
}

bool is_subtype(const Type *type, const Type *base) {
  if (type == base || type->kind == TYPE_ERROR || base->kind == TYPE_ERROR)
    return true;
  if (type->kind == TYPE_NIL)
    return is_reference(base);
  return type->kind == TYPE_OBJECT && base->kind == TYPE_OBJECT &&
         (is_subclass(type->class, base->class) || type->class->is_incomplete);
}

bool are_related(const Type *a, const Type *b) {
  return is_subtype(a, b) || is_subtype(b, a);
}
