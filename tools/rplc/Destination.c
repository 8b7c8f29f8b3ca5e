// Destination.c - Decides what is written, and where.

#include "Destination.h"
#include "Input.h"

#include "rpl/Support/Buffer.h"

#include <string.h>

/// clang wants -S or -c with -emit-llvm. Given neither, the output decides.
static Emit form_of_ir(const Command *command) {
  const char *output = command->output;
  bool is_for_text =
      output && (strcmp(output, "-") == 0 || has_suffix(output, ".ll"));
  return command->stage.assembly || (is_for_text && !command->stage.object)
             ? EMIT_LLVM
             : EMIT_BITCODE;
}

void choose_form(Command *command, const RplOptionParser *parser) {
  Stage stage = command->stage;
  if (stage.object && !stage.llvm && !stage.syntax)
    rpl_usage_error(parser, "-c needs -emit-llvm: a program is compiled whole, "
                            "so there are no object files");
  if (stage.llvm && command->emit != EMIT_PROGRAM && command->emit != EMIT_LLVM)
    rpl_usage_error(parser, "-emit-llvm excludes this --emit");
  if (stage.syntax)
    command->emit = EMIT_NOTHING;
  if (command->emit != EMIT_PROGRAM)
    return;
  if (stage.llvm)
    command->emit = form_of_ir(command);
  else if (stage.assembly)
    command->emit = EMIT_ASM;
  else if (command->inverts && !command->runs && !command->report)
    command->emit = EMIT_SOURCE;
}

/// NULL for a form that goes to standard output.
static const char *suffix_of_output(const Command *command) {
  bool is_pisa = command->backend.target == RPL_TARGET_PISA;
  switch (command->emit) {
  case EMIT_PROGRAM:
    return is_pisa ? ".pal" : "";
  case EMIT_ASM:
    return is_pisa ? ".pal" : ".s";
  case EMIT_BITCODE:
    return ".bc";
  case EMIT_LLVM:
    return command->stage.llvm ? ".ll" : NULL;
  default:
    return NULL;
  }
}

static const char *default_output(Command *command) {
  const char *input = *command->inputs.items;
  const char *suffix = suffix_of_output(command);
  if (command->runs)
    return NULL;
  if (!suffix)
    return "-";
  if (strcmp(input, "-") == 0 && !*suffix)
    return "a.out";
  if (strcmp(input, "-") == 0)
    return command->report ? NULL : "-";
  const char *slash = strrchr(input, '/');
  const char *name = slash ? slash + 1 : input;
  const char *dot = strrchr(name, '.');
  size_t stem = dot && dot != name ? (size_t)(dot - input) : strlen(input);
  return rpl_arena_printf(&command->arena, "%.*s%s", (int)stem, input, suffix);
}

RplOutputKind output_kind(const Command *command) {
  if (command->emit == EMIT_PROGRAM &&
      command->backend.target == RPL_TARGET_NATIVE)
    return RPL_OUTPUT_EXECUTABLE;
  return command->emit == EMIT_SOURCE ? RPL_OUTPUT_SOURCE : RPL_OUTPUT_DATA;
}

static void protect_all(Words paths) {
  for (size_t i = 0; i < paths.count; ++i)
    rpl_protect_input(paths.items[i]);
}

void choose_output(Command *command, const RplOptionParser *parser) {
  if (command->emit == EMIT_NOTHING)
    command->output = NULL;
  else if (!command->output)
    command->output = default_output(command);
  const char *output = command->output;
  if (!output)
    return;
  if (command->heap_path)
    rpl_protect_input(command->heap_path);
  protect_all(command->inputs);
  protect_all(command->plugins);
  const char *hazard = rpl_output_hazard(output, output_kind(command));
  if (hazard)
    rpl_usage_error(parser, "the output '%s' would overwrite %s", output,
                    hazard);
}
