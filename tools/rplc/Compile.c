// Compile.c - The pipeline from files to an optimized module.

#include "Compile.h"

#include "rpl/Frontend.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Text.h"

#include <llvm-c/Core.h>
#include <string.h>

/// IR takes many times the bytes of its source.
enum { MAX_IR_BYTES = 1 << 30 };

int write_output(const Command *command, const char *text) {
  return !command->output ||
                 rpl_write_output(command->output, output_kind(command), text,
                                  strlen(text))
             ? RPL_EXIT_SUCCESS
             : RPL_EXIT_REFUSED;
}

int write_ir(const Command *command, LLVMModuleRef module) {
  char *text = LLVMPrintModuleToString(module);
  int status = write_output(command, text);
  LLVMDisposeMessage(text);
  return status;
}

static bool optimize(const Command *command, LLVMModuleRef module) {
  RplOptions options = command->backend;
  RplBuffer heap = {0};
  bool is_read = !command->heap_path ||
                 rpl_read_text(command->heap_path, RPL_MAX_SOURCE_BYTES, &heap);
  options.heap_source = command->heap_path ? rpl_buffer_text(&heap) : NULL;
  bool is_done = is_read && rpl_optimize(module, &options);
  rpl_buffer_free(&heap);
  return is_done;
}

/// The module is NULL after an error.
static int compile_module(const Command *command, LLVMModuleRef module) {
  if (!module || !optimize(command, module))
    return RPL_EXIT_REFUSED;
  if (command->backend.target == RPL_TARGET_NATIVE)
    return finish_native(command, module);
  return command->emit == EMIT_LLVM ? write_ir(command, module)
                                    : finish_pisa(command, module);
}

static int write_program(const Command *command, const RplProgram *program) {
  RplBuffer text = {0};
  if (command->emit == EMIT_AST)
    rpl_print_tree(program, &text);
  else
    rpl_print_source(program, &text);
  int status = write_output(command, rpl_buffer_text(&text));
  rpl_buffer_free(&text);
  return status;
}

static int compile_sources(const Command *command, LLVMContextRef context,
                           const RplSource *sources) {
  bool needs_ir = command->emit != EMIT_AST && command->emit != EMIT_SOURCE;
  RplProgram *program =
      rpl_read_program(sources, command->inputs.count, needs_ir);
  if (!program)
    return RPL_EXIT_REFUSED;
  if (command->inverts)
    rpl_invert_program(program);
  int status = RPL_EXIT_REFUSED;
  if (!needs_ir)
    status = write_program(command, program);
  else if (command->warnings == RPL_WARNINGS_HIDDEN ||
           rpl_warn_of_failures(program, command->warns_of_all))
    status = compile_module(command,
                            rpl_generate_ir(program, context, command->checks));
  rpl_free_program(program);
  return status;
}

static bool read_inputs(const Command *command, RplSource *sources) {
  size_t limit = command->reads_ir ? MAX_IR_BYTES : RPL_MAX_SOURCE_BYTES;
  bool are_read = true;
  for (size_t i = 0; i < command->inputs.count; ++i) {
    const char *path = command->inputs.items[i];
    RplBuffer text = {0};
    are_read &= rpl_read_text(path, limit, &text);
    sources[i].path = rpl_input_name(path);
    sources[i].length = text.length;
    sources[i].text = rpl_buffer_take(&text);
  }
  return are_read;
}

int compile(const Command *command) {
  rpl_catch_fatal_errors();
  rpl_set_warnings(command->warnings);
  Words llvm_options = command->llvm_options;
  if (!rpl_set_llvm_options(llvm_options.items, llvm_options.count))
    return RPL_EXIT_USAGE;
  if (rpl_stops_early() && (command->runs || command->report)) {
    rpl_error("rplc",
              "%s needs the whole compile, so it excludes -stop-before and "
              "-stop-after",
              command->runs ? "--run" : "--report");
    return RPL_EXIT_USAGE;
  }
  RplSource *sources = rpl_alloc(command->inputs.count, sizeof *sources);
  // It owns the modules, and taking it apart would only delay the exit. It
  // stays reachable, or a leak checker would report it.
  static LLVMContextRef volatile context;
  context = LLVMContextCreate();
  int status = RPL_EXIT_REFUSED;
  if (read_inputs(command, sources))
    status = command->reads_ir
                 ? compile_module(command,
                                  rpl_parse_ir(context, sources->path,
                                               sources->text, sources->length))
                 : compile_sources(command, context, sources);
  for (size_t i = 0; i < command->inputs.count; ++i)
    free((char *)sources[i].text);
  free(sources);
  return status;
}
