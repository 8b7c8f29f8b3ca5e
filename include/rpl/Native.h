// Native.h - The C interface to the native target.
//
// A function that returns false has written its errors to stderr.

#ifndef RPL_NATIVE_H
#define RPL_NATIVE_H

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// The values of --gc and of --heap, the default first, as the enums list them.
#define RPL_COLLECTORS "none|refcount|mark-sweep|copying|generational"
#define RPL_FITS "segregated|first-fit|next-fit|best-fit"

typedef enum {
  RPL_GC_NONE,
  RPL_GC_REFCOUNT,
  RPL_GC_MARK_SWEEP,
  RPL_GC_COPYING,
  RPL_GC_GENERATIONAL
} RplCollector;

typedef enum {
  RPL_FIT_SEGREGATED,
  RPL_FIT_FIRST,
  RPL_FIT_NEXT,
  RPL_FIT_BEST
} RplFit;

/// Zero is the default of each.
typedef struct {
  RplCollector collector;
  RplFit fit;
  uint32_t heap_words;
  uint32_t stack_words;
  bool stress; ///< Collect at every allocation
  bool no_inline;
  bool line_tables; ///< Keep source locations, for a debugger
} RplNativeOptions;

/// Turns a module that has been through rpl_optimize into plain IR for any
/// 64-bit host, which needs only the run-time library and the C library.
bool rpl_lower_native(LLVMModuleRef module, const RplNativeOptions *options);

#ifdef __cplusplus
}
#endif

#endif
