// Backend.h - The C interface to everything that LLVM makes us write in C++.
//
// A function that returns false has written its errors to stderr.

#ifndef RPL_BACKEND_H
#define RPL_BACKEND_H

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { RPL_TARGET_PISA, RPL_TARGET_NATIVE } RplTarget;
typedef enum { RPL_FORM_ASSEMBLY, RPL_FORM_MIR } RplForm;
typedef enum { RPL_REPORT_NONE, RPL_REPORT_TABLE, RPL_REPORT_JSON } RplReport;

/// What the user asked for. Zero or NULL keeps what the module records, or else
/// the default.
typedef struct {
  RplTarget target;
  unsigned opt_level;
  const char *processor; ///< A value of -mcpu
  unsigned registers;
  const char *register_allocator; ///< A value of --regalloc
  const char *uncompute;          ///< eager or lazy
  const char *heap;               ///< A layout's name, or the path of a file
  const char *heap_source;        ///< The text of that file
  uint32_t heap_words;
  uint32_t stack_words;
  bool no_inline;
  bool clean;
  bool for_size; ///< -Os, which is level 2 with words before steps
  /// Which optimizations say where they fired, and where they were blocked.
  const char *passed_remarks, *missed_remarks;
  const char *analysis_remarks; ///< Which passes say what they have measured
} RplOptions;

/// Makes LLVM's fatal errors, such as a lack of memory or an unknown pass in
/// -stop-after, end with a message and status 1, and not with an abort.
void rpl_catch_fatal_errors(void);

/// Loads passes and register allocators from a shared library. Only a program
/// that is linked with the shared LLVM has this function and the next.
bool rpl_load_plugin(const char *path);

/// The names of the allocators that plugins have brought, each after a '|'.
const char *rpl_plugin_allocators(void);

/// Passes options such as -rpl-verify-each on to LLVM. Call it once, after
/// loading any plugins.
bool rpl_set_llvm_options(const char *const *options, size_t count);

/// Whether one of those, such as -stop-after, asks for MIR and not a program.
bool rpl_stops_early(void);

/// Whether it is a regular expression that may select remarks.
bool rpl_is_remark_pattern(const char *pattern);

/// Turns on the timers, as -mllvm -time-passes does too.
void rpl_start_timing(void);
/// If they are on, charges the time from now on to the phase with this name.
void rpl_enter_phase(const char *name);
/// Prints the times of the phases and passes, if there are any, and clears
/// them.
void rpl_report_times(void);

bool rpl_is_bitcode(const char *bytes, size_t length);

/// Parses reversible IR, as text or bitcode. Returns NULL after an error.
LLVMModuleRef rpl_parse_ir(LLVMContextRef context, const char *name,
                           const char *text, size_t length);

struct RplProgram;

/// Warns about the statements that must fail. With `all`, also about those that
/// must on a path which may never be taken. Returns false under -Werror if
/// there are any.
bool rpl_warn_of_failures(struct RplProgram *program, bool all);

/// Records the options in the module, and verifies and optimizes it.
bool rpl_optimize(LLVMModuleRef module, const RplOptions *options);

/// Only verifies it.
bool rpl_verify(LLVMModuleRef module);

/// Gives it PISA's triple and data layout, without which llc would compile it
/// for the host.
void rpl_mark_for_pisa(LLVMModuleRef module);

/// Compiles an optimized module, changing it. The caller frees `*text` and
/// `*report_text`, which is NULL if no report was wanted.
bool rpl_emit_pisa(LLVMModuleRef module, RplForm form, RplReport report,
                   char **text, char **report_text);

#ifdef __cplusplus
}
#endif

#endif
