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

bool rpl_has_main(const Program *program) { return program->main; }

void rpl_invert_program(Program *program) { invert_program(program); }

void rpl_print_source(const Program *program, RplBuffer *out) {
  print_source(program, out);
}

void rpl_print_tree(const Program *program, RplBuffer *out) {
  print_tree(program, out);
}

LLVMModuleRef rpl_generate_ir(Program *program, LLVMContextRef context,
                              bool checks) {
  return generate_ir(program, context, checks ? ALL_CHECKS : NO_CHECKS);
}

LLVMModuleRef rpl_generate_claims(Program *program, LLVMContextRef context) {
  return generate_ir(program, context, TELLING_CHECKS);
}

void rpl_set_warnings(RplWarnings treatment) {
  treat_warnings(treatment == RPL_WARNINGS_HIDDEN,
                 treatment == RPL_WARNINGS_ARE_ERRORS);
}

/// Its source is NULL if the program has no such line.
static Range find_place(const Program *program, const char *path, unsigned line,
                        unsigned column) {
  for (size_t i = 0; i < program->source_count; ++i) {
    const RplSource *source = &program->sources[i];
    size_t offset = 0;
    for (unsigned at = 1; at < line && offset < source->length; ++offset)
      at += source->text[offset] == '\n';
    // LLVM records no column for a very long line.
    column += column == 0;
    if (strcmp(source->path, path) == 0 && offset + column <= source->length)
      return (Range){.source = source,
                     .offset = (uint32_t)(offset + column - 1),
                     .length = 1,
                     .line = line,
                     .column = column};
  }
  return (Range){0};
}

void rpl_add_warning(Program *program, bool is_note, const char *path,
                     unsigned line, unsigned column, const char *text) {
  Range range = find_place(program, path, line, column);
  if (range.source && is_note)
    add_note_at(program, range, "%s", text);
  else if (range.source)
    report_warning(program, range, "%s", text);
}

bool rpl_flush_warnings(Program *program) { return flush_diagnostics(program); }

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
  LLVMModuleRef module = rpl_generate_ir(program, context, checks);
  free_program(program);
  return module;
}
