// Frontend.c - Runs the phases in order.

#include "AST/Program.h"

#include <string.h>

/// Frees the program, and returns NULL, if it has errors.
static Program *read_sources(Program *program, bool needs_main) {
  for (size_t i = 0; i < program->source_count; ++i)
    parse_source(program, &program->sources[i], NULL);
  check_program(program, needs_main);
  if (flush_diagnostics(program))
    return program;
  rpl_free_program(program);
  return NULL;
}

Program *rpl_read_program(const RplSource *sources, size_t count,
                          bool needs_main) {
  return read_sources(new_program(sources, count), needs_main);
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
  LLVMModuleRef module = rpl_generate_ir(program, context, checks);
  rpl_free_program(program);
  return module;
}
