// Compile.c - The pipeline from files to an optimized module.

#include "Compile.h"
#include "Destination.h"
#include "Input.h"

#include "rpl/Frontend.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Text.h"

#include <llvm-c/BitWriter.h>
#include <llvm-c/Core.h>
#include <string.h>

static int write_bytes(const Command *command, const char *data,
                       size_t length) {
  return !command->output ||
                 rpl_write_output(command->output, output_kind(command), data,
                                  length)
             ? RPL_EXIT_SUCCESS
             : RPL_EXIT_REFUSED;
}

int write_output(const Command *command, const char *text) {
  return write_bytes(command, text, strlen(text));
}

bool emits_ir(const Command *command) {
  return command->emit == EMIT_LLVM || command->emit == EMIT_BITCODE;
}

static int write_as_bitcode(const Command *command, LLVMModuleRef module) {
  LLVMMemoryBufferRef bitcode = LLVMWriteBitcodeToMemoryBuffer(module);
  int status = write_bytes(command, LLVMGetBufferStart(bitcode),
                           LLVMGetBufferSize(bitcode));
  LLVMDisposeMemoryBuffer(bitcode);
  return status;
}

int write_ir(const Command *command, LLVMModuleRef module) {
  if (command->emit == EMIT_BITCODE)
    return write_as_bitcode(command, module);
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
  if (!module)
    return RPL_EXIT_REFUSED;
  if (command->emit == EMIT_NOTHING)
    return rpl_verify(module) ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED;
  rpl_enter_phase("Optimizer");
  if (!optimize(command, module))
    return RPL_EXIT_REFUSED;
  rpl_enter_phase("Code generation");
  if (command->backend.target == RPL_TARGET_NATIVE)
    return finish_native(command, module);
  if (!emits_ir(command))
    return finish_pisa(command, module);
  rpl_mark_for_pisa(module);
  return write_ir(command, module);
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

static bool passes_warnings(const Command *command, RplProgram *program) {
  return command->warnings == RPL_WARNINGS_HIDDEN || !rpl_has_main(program) ||
         rpl_warn_of_failures(program, command->warns_of_all);
}

/// -fsyntax-only. A file of classes needs no main method for it.
static int check_sources(const Command *command, const RplSource *sources) {
  RplProgram *program =
      rpl_read_program(sources, command->inputs.count, /*needs_main=*/false);
  bool is_sound = program && passes_warnings(command, program);
  rpl_free_program(program);
  return is_sound ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED;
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
  else if (passes_warnings(command, program))
    status = compile_module(command,
                            rpl_generate_ir(program, context, command->checks));
  rpl_free_program(program);
  return status;
}

static int compile_inputs(const Command *command, LLVMContextRef context,
                          RplSource *inputs) {
  bool are_read = true, has_ir = false;
  for (size_t i = 0; i < command->inputs.count; ++i) {
    bool is_ir = false;
    are_read &=
        read_input(command, command->inputs.items[i], &inputs[i], &is_ir);
    has_ir |= is_ir;
  }
  if (!are_read)
    return RPL_EXIT_REFUSED;
  if (!has_ir)
    return command->emit == EMIT_NOTHING
               ? check_sources(command, inputs)
               : compile_sources(command, context, inputs);
  if (obstacle_to_ir(command)) {
    rpl_error("rplc", "%s", obstacle_to_ir(command));
    return RPL_EXIT_USAGE;
  }
  return compile_module(command, rpl_parse_ir(context, inputs->path,
                                              inputs->text, inputs->length));
}

int compile(const Command *command) {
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
  if (command->reports_time)
    rpl_start_timing();
  rpl_enter_phase("Front end");
  int status = compile_inputs(command, context, sources);
  rpl_report_times();
  for (size_t i = 0; i < command->inputs.count; ++i)
    free((char *)sources[i].text);
  free(sources);
  return status;
}
