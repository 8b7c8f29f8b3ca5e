// IRGen.h - Turns a checked program into reversible IR.

#ifndef RPL_FRONTEND_IRGEN_IRGEN_H
#define RPL_FRONTEND_IRGEN_IRGEN_H

#include "AST/Program.h"

/// Returns the module that docs/ir.md describes.
LLVMModuleRef generate_ir(Program *program, LLVMContextRef context,
                          bool checks);

#endif
