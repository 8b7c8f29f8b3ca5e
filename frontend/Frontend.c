// Frontend.c - The public interface, which runs the phases in order.

#include "rpl/Frontend.h"

#include "AST/Diagnostics.h"
#include "AST/Invert.h"
#include "IRGen/IRGen.h"
#include "Parse/Parse.h"
#include "Print/Print.h"
#include "Sema/Sema.h"

#include <string.h>

/// Frees the program, and returns NULL, if it has errors.
static Program *read_sources(Program *program, bool needs_main) {
  for (size_t i = 0; i < program->source_count; ++i)
    parse_source(program, &program->sources[i], NULL);
  check_program(program, needs_main);
  if (flush_diagnostics(program))
    return program;
  free_program(program);
  return NULL;
}

Program *rpl_read_program(const RplSource *sources, size_t count,
                          bool needs_main) {
  return read_sources(new_program(sources, count), needs_main);
}

void rpl_invert_program(Program *program) { invert_program(program); }

void rpl_print_source(const Program *program, RplBuffer *out) {
  print_source(program, out);
}

void rpl_print_tree(const Program *program, RplBuffer *out) {
  print_tree(program, out);
}

LLVMModuleRef rpl_generate_ir(Program *program, LLVMContextRef context,
                              bool checks) {
  return generate_ir(program, context, checks);
}

void rpl_free_program(Program *program) {
  if (program)
    free_program(program);
}

LLVMModuleRef rpl_compile_library(LLVMContextRef context, const char *path,
                                  const char *text,
                                  const RplConstant *constants,
                                  size_t constant_count, bool checks) {
  RplSource source = {path, text, strlen(text)};
  Program *program = new_program(&source, 1);
  program->is_library = true;
  program->constants = constants;
  program->constant_count = constant_count;
  if (!read_sources(program, false))
    return NULL;
  LLVMModuleRef module = generate_ir(program, context, checks);
  free_program(program);
  return module;
}
