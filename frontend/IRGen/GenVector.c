// GenVector.c - Finds the elements of a vector, as lib/Runtime/vector.rplpp
// lays them out.
//
// An expression cannot branch, so a read guards each load that may have no
// cell:
//
//     page = (i >> 6) < v.size ? v.pages[i >> 6] : nil
//     v[i] = page != nil ? page[i & 63] : 0
//
// An element that a statement writes or passes is borrowed, so that it exists:
//
//     if i >> 6 then call v::borrow(i) fi i >> 6
//     local page = v.pages[i >> 6]
//         page[i & 63] += 1
//     delocal page = v.pages[i >> 6]
//     if i >> 6 then uncall v::borrow(i) fi i >> 6

#include "Generator.h"

#include <string.h>

enum { PAGE_BITS = 6 };
_Static_assert(VECTOR_PAGE_LENGTH == 1 << PAGE_BITS, "a page's length");

static const Variable *vector_field(Generator *gen, const Type *vector,
                                    const char *name) {
  return find_field(gen->program, vector->class,
                    intern_string(gen->program, name));
}

static Value load_field(Generator *gen, const Type *type, Value vector,
                        const char *name) {
  const Variable *field = vector_field(gen, type, name);
  return build_load_if(gen, content_type(gen, field->type),
                       emit_field(gen, vector, field), gen->guard, name);
}

/// The page of an element. Unless it `is_there`, it may be nil.
static Value load_page(Generator *gen, const Type *type, Value vector,
                       Value number, bool is_there) {
  LLVMTypeRef pointer = gen->pointer_type;
  Value cell = build_op(gen, IR_Element, pointer,
                        load_field(gen, type, vector, "pages"), number, NULL);
  if (is_there)
    return build_load_if(gen, pointer, cell, gen->guard, "page");
  Value size = load_field(gen, type, vector, "size");
  Value is_listed =
      build_both(gen, gen->guard, build_compare(gen, LLVMIntSLT, number, size));
  return build_select(gen, is_listed,
                      build_load_if(gen, pointer, cell, is_listed, "page"),
                      LLVMConstNull(pointer));
}

static Value build_page_number(Generator *gen, Value index) {
  return build_binary(gen, LLVMAShr, index, constant(gen, PAGE_BITS));
}

Value emit_borrowed_page(Generator *gen, const Expr *page) {
  Value vector = emit_value(gen, page->left);
  return load_page(gen, page->left->type, vector,
                   build_page_number(gen, emit_value(gen, page->right)), true);
}

void locate_in_vector(Generator *gen, Cell *cell) {
  const Expr *path = cell->path;
  if (gen->checks_evaluation)
    require(
        gen,
        (Claim){build_compare(gen, LLVMIntSGE, cell->index, constant(gen, 0)),
                path->range, cell->index, NULL},
        "index {0} of the vector '%s' is negative", name_of(gen, path->left));
  Value number = build_page_number(gen, cell->index);
  bool is_there = path->page || LLVMIsNull(number);
  Value page = path->page ? emit_value(gen, path->page)
                          : load_page(gen, path->left->type, cell->owner,
                                      number, is_there);
  if (!is_there)
    cell->exists = build_not(gen, build_is_zero(gen, page));
  Value slot = build_binary(gen, LLVMAnd, cell->index,
                            constant(gen, VECTOR_PAGE_LENGTH - 1));
  cell->address = build_op(gen, IR_Element, content_type(gen, path->type), page,
                           slot, NULL);
}

Expr *make_page(Generator *gen, const Expr *element) {
  Expr *page = make_integer(gen, EXPR_PAGE, element->range, element->left,
                            element->right);
  page->type = vector_field(gen, element->left->type, "pages")->type->element;
  return page;
}

/// Calls or uncalls a method of the vector, with `cell` if that is not NULL.
static void invoke(Generator *gen, const Expr *vector, const char *name,
                   Value cell, bool is_undo) {
  const Method *method =
      find_method(gen->program, vector->type->class,
                  intern_string(gen->program, name), cell != NULL);
  Value operands[] = {NULL, emit_value(gen, vector), cell};
  build_invocation(gen, method->function, operands,
                   RPL_COUNT(operands) - (cell == NULL), is_undo);
}

void emit_vector_constructor(Generator *gen, const Expr *vector, bool is_undo) {
  invoke(gen, vector, "constructor", NULL, is_undo);
}

bool is_on_first_page(const Expr *element) {
  const Expr *index = element->right;
  return index->kind == EXPR_NUMBER && index->value >= 0 &&
         index->value < VECTOR_PAGE_LENGTH;
}

/// Keeps a method that seldom runs out of the way of those that call it.
static void mark_as_rare(Generator *gen, const Type *vector, const char *name) {
  static const char *const attributes[] = {"cold", "noinline"};
  const Method *method = find_method(gen->program, vector->class,
                                     intern_string(gen->program, name), 1);
  for (size_t i = 0; i < RPL_COUNT(attributes); ++i) {
    unsigned kind =
        LLVMGetEnumAttributeKindForName(attributes[i], strlen(attributes[i]));
    LLVMAddAttributeAtIndex(method->function, LLVMAttributeFunctionIndex,
                            LLVMCreateEnumAttribute(gen->context, kind, 0));
  }
}

void emit_borrow(Generator *gen, const Expr *element, bool is_undo) {
  if (is_on_first_page(element))
    return;
  mark_as_rare(gen, element->left->type, "add_page");
  mark_as_rare(gen, element->left->type, "grow");
  Expr *index = element->right;
  Condition is_beyond = {
      .expr = make_binary(gen, OP_SHIFT_RIGHT, index,
                          make_number(gen, PAGE_BITS, index->range))};
  Nest nest = open_if(gen, is_beyond, is_beyond);
  invoke(gen, element->left,
         element->left->type->has_passed_element ? "borrow_shared" : "borrow",
         index->variable->address, is_undo);
  open_else(gen, &nest);
  close_if(gen, &nest);
}

Value emit_is_unused(Generator *gen, const Expr *vector, Value slot) {
  Value object = emit_value(gen, vector);
  LLVMTypeRef type = content_type(gen, vector->type->element);
  Value page = load_page(gen, vector->type, object, constant(gen, 0), true);
  Value element = build_load(
      gen, type, build_op(gen, IR_Element, type, page, slot, NULL), "element");
  Value size = load_field(gen, vector->type, object, "size");
  return build_both(gen, build_is_zero(gen, element),
                    build_compare(gen, LLVMIntEQ, size, constant(gen, 1)));
}
