// Frontend.h - Reads ROOPL++, and writes it as source, a tree or reversible IR.

#ifndef RPL_FRONTEND_H
#define RPL_FRONTEND_H

#include "rpl/Library.h"
#include "rpl/Source.h"
#include "rpl/Support/Buffer.h"

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { RPL_MAX_SOURCE_BYTES = 16 << 20 };

typedef struct RplProgram RplProgram;

typedef enum {
  RPL_WARNINGS_SHOWN,
  RPL_WARNINGS_HIDDEN,
  RPL_WARNINGS_ARE_ERRORS
} RplWarnings;

/// Says what becomes of warnings, in every program and library from now on.
void rpl_set_warnings(RplWarnings treatment);

/// Parses and checks one or more files, and writes what is wrong to stderr.
/// Returns NULL after an error. At the limits of nesting, this and the
/// functions below need some tens of megabytes of stack.
RplProgram *rpl_read_program(const RplSource *sources, size_t count,
                             bool needs_main);

bool rpl_has_main(const RplProgram *program);

/// Makes every method do what its uncall did.
void rpl_invert_program(RplProgram *program);

void rpl_print_source(const RplProgram *program, RplBuffer *out);

/// Writes the syntax tree, without source positions.
void rpl_print_tree(const RplProgram *program, RplBuffer *out);

/// Returns the module that docs/ir.md describes. The program must have a main.
LLVMModuleRef rpl_generate_ir(RplProgram *program, LLVMContextRef context,
                              bool checks);

/// Returns a module with the checks that may be shown to fail, for warnings. It
/// lacks others, so it is not to be compiled.
LLVMModuleRef rpl_generate_claims(RplProgram *program, LLVMContextRef context);

/// Adds a warning from a later phase, or a note to the latest one. A place
/// outside the program's files is ignored.
void rpl_add_warning(RplProgram *program, bool is_note, const char *path,
                     unsigned line, unsigned column, const char *text);

/// Writes those to stderr in source order. Returns false if they are errors.
bool rpl_flush_warnings(RplProgram *program);

void rpl_free_program(RplProgram *program);

/// Compiles ROOPL++ with the extensions for raw memory. The one class is never
/// instantiated: its fields, all int, become globals, and its methods become
/// external functions under their plain names, without a receiver. Returns NULL
/// after writing errors to stderr.
LLVMModuleRef rpl_compile_library(LLVMContextRef context, const char *path,
                                  const char *text,
                                  const RplConstant *constants,
                                  size_t constant_count, bool checks);

#ifdef __cplusplus
}
#endif

#endif
