// Program.c - Makes the program, its symbols and the nodes of its trees.

#include "Program.h"

#include <string.h>

Program *new_program(const RplSource *sources, size_t count) {
  Program *program = rpl_alloc(1, sizeof(Program));
  program->sources = sources;
  program->source_count = count;
  program->error_type = (Type){.kind = TYPE_ERROR, .name = "?"};
  program->int_type = (Type){.kind = TYPE_INT, .name = "int"};
  program->nil_type = (Type){.kind = TYPE_NIL, .name = "nil"};
  return program;
}

void free_program(Program *program) {
  rpl_map_free(&program->symbols);
  rpl_map_free(&program->members);
  rpl_map_free(&program->hazards);
  rpl_arena_free(&program->arena);
  free(program);
}

void *make_room(Program *program, void *items, size_t count, size_t *capacity,
                size_t item_size) {
  if (count < *capacity)
    return items;
  *capacity = count ? 2 * count : 2;
  void *larger = rpl_arena_alloc(&program->arena, *capacity * item_size);
  return count ? memcpy(larger, items, count * item_size) : larger;
}

Symbol *intern(Program *program, const char *text, size_t length) {
  Symbol *symbol = rpl_map_get_n(&program->symbols, text, length);
  if (!symbol) {
    symbol = NEW(program, Symbol);
    symbol->text = rpl_arena_strndup(&program->arena, text, length);
    symbol->length = length;
    rpl_map_put(&program->symbols, symbol->text, symbol);
  }
  return symbol;
}

Symbol *intern_string(Program *program, const char *text) {
  return intern(program, text, strlen(text));
}

Variable *new_variable(Program *program, Name name, Type *type) {
  Variable *variable = NEW(program, Variable);
  variable->kind = VARIABLE_LOCAL;
  variable->name = name;
  variable->type = type;
  return variable;
}

Expr *new_expr(Program *program, ExprKind kind, Range range, Expr *left,
               Expr *right) {
  unsigned left_depth = left ? left->depth : 0;
  unsigned right_depth = right ? right->depth : 0;
  Expr *expr = NEW(program, Expr);
  expr->kind = kind;
  expr->range = range;
  expr->left = left;
  expr->right = right;
  expr->depth = 1 + (left_depth > right_depth ? left_depth : right_depth);
  return expr;
}
