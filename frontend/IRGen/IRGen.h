// IRGen.h - Turns a checked program into reversible IR.

#ifndef RPL_FRONTEND_IRGEN_IRGEN_H
#define RPL_FRONTEND_IRGEN_IRGEN_H

#include "AST/Program.h"

typedef enum {
  NO_CHECKS,
  ALL_CHECKS,
  /// For finding what must fail. It leaves out those that cannot help with
  /// that, so the module is not to be compiled.
  TELLING_CHECKS
} CheckSet;

/// Returns the module that docs/ir.md describes.
LLVMModuleRef generate_ir(Program *program, LLVMContextRef context,
                          CheckSet checks);

#endif
