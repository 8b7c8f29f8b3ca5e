// Command.h - What the user asked rplc to do.

#ifndef RPLC_COMMAND_H
#define RPLC_COMMAND_H

#include "rpl/Backend.h"
#include "rpl/Frontend.h"
#include "rpl/Native.h"
#include "rpl/Support/Memory.h"

/// Where to stop. The first four are the values of --emit.
typedef enum {
  EMIT_AST,
  EMIT_LLVM,
  EMIT_MIR,
  EMIT_ASM,
  EMIT_BITCODE,
  EMIT_SOURCE,
  EMIT_NOTHING,
  EMIT_PROGRAM
} Emit;

/// Where to stop, as clang spells it: -S, -c, -emit-llvm and -fsyntax-only.
typedef struct {
  bool assembly, object, llvm, syntax;
} Stage;

/// The first two are the values of -x.
typedef enum { LANGUAGE_SOURCE, LANGUAGE_IR, LANGUAGE_ANY } Language;

typedef RPL_ARRAY(const char *) Words;

typedef struct {
  Words inputs, settings, plugins;
  Words llvm_options;  ///< Values of -mllvm for the LLVM within rplc
  Words clang_options; ///< Those for the LLVM within clang
  Language language;
  const char *output; ///< NULL if the program is only to be run
  Stage stage;
  Emit emit;
  RplReport report;
  bool checks, inverts, runs;
  RplWarnings warnings;
  bool warns_of_all;
  const char *heap_path; ///< The user's own allocator, if any
  RplOptions backend;
  const char *allocator_option; ///< How the allocator was asked for
  bool prints_allocators, reports_time;
  const char *fit_name; ///< A native value of --heap, if one was given
  RplNativeOptions native;
  RplArena arena;
} Command;

/// Also loads the plugins. Exits after --help or --version, and with status 2
/// after a mistake.
Command read_command(int argc, char **argv);
void free_command(Command *command);

#endif
