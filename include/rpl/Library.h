// Library.h - Compiles a part of the PISA run-time library, or a user's heap.

#ifndef RPL_LIBRARY_H
#define RPL_LIBRARY_H

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// A name that the library may read as a number.
typedef struct {
  const char *name;
  int32_t value;
} RplConstant;

/// Compiles ROOPL++ with the extensions for raw memory. The one class is never
/// instantiated: its fields, all int, become globals, and its methods become
/// external functions under their plain names, without a receiver. Returns NULL
/// after writing errors to stderr.
LLVMModuleRef rpl_compile_library(LLVMContextRef context, const char *path,
                                  const char *text,
                                  const RplConstant *constants,
                                  size_t constant_count, bool checks);

/// The text of lib/Runtime/NAME.rplpp, or NULL if there is none.
const char *rpl_runtime_source(const char *name);

#ifdef __cplusplus
}
#endif

#endif
