// Native.c - Has clang compile and link the lowered IR, and runs the result.

#include "Compile.h"
#include "Destination.h"
#include "Installation.h"
#include "Scratch.h"

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <errno.h>
#include <fcntl.h>
#include <llvm-c/BitWriter.h>
#include <llvm-c/Core.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { LEAST_CLANG_VERSION = 19 };

static const char *find_runtime(RplArena *arena) {
  const char *path = installed_path(arena, "lib/rplc/librplrt.a");
  if (!path || access(path, R_OK) == 0)
    return path;
  rpl_error("rplc", "cannot read the native run-time library '%s': %s", path,
            strerror(errno));
  return NULL;
}

/// The major version of the program called clang, or 0 if it does not say.
static long plain_clang_version(void) {
  // NOLINTNEXTLINE(cert-env33-c): the command is a constant
  FILE *answer = popen("clang -dumpversion 2>/dev/null", "r");
  char line[32] = "";
  if (!answer)
    return 0;
  bool has_line = fgets(line, sizeof line, answer);
  pclose(answer);
  return has_line ? strtol(line, NULL, 10) : 0;
}

static bool report_failure(const char *clang, int status) {
  if (WIFSIGNALED(status))
    return rpl_error("rplc", "'%s' was ended by a signal: %s", clang,
                     strsignal(WTERMSIG(status)));
  long version = strcmp(clang, "clang") == 0 ? plain_clang_version() : 0;
  if (version && version < LEAST_CLANG_VERSION)
    return rpl_error(
        "rplc", "'%s' is version %ld, but --target=native needs %d or later",
        clang, version, LEAST_CLANG_VERSION);
  return rpl_error("rplc", "'%s' failed with status %d", clang,
                   WEXITSTATUS(status));
}

/// Puts clang's name in `arguments[0]`, and runs it.
static bool run_clang(const Scratch *scratch, const char **arguments) {
  static const char *const names[] = {"clang-19", "clang"};
  int error = ENOENT, status = 0;
  for (size_t i = 0; error == ENOENT && i < RPL_COUNT(names); ++i) {
    arguments[0] = names[i];
    error = scratch_run(scratch, arguments, &status);
  }
  if (error == EINTR)
    return false;
  if (error)
    return rpl_error("rplc",
                     "--target=native needs clang-19, which cannot be run: %s",
                     strerror(error));
  return status == 0 || report_failure(arguments[0], status);
}

static bool write_bitcode(LLVMModuleRef module, const char *path) {
  LLVMMemoryBufferRef bitcode = LLVMWriteBitcodeToMemoryBuffer(module);
  bool is_written = rpl_write_file(path, LLVMGetBufferStart(bitcode),
                                   LLVMGetBufferSize(bitcode));
  LLVMDisposeMemoryBuffer(bitcode);
  return is_written;
}

/// Returns what clang makes of the module as an open file, or -1.
static int compile_in(const Scratch *scratch, const Command *command,
                      LLVMModuleRef module) {
  RplArena arena = {0};
  const char *input =
      rpl_arena_printf(&arena, "%s/program.bc", scratch->folder);
  const char *output = rpl_arena_printf(&arena, "%s/program", scratch->folder);
  const char *level =
      command->backend.for_size
          ? "-Os"
          : rpl_arena_printf(&arena, "-O%u", command->backend.opt_level);
  const char *last = command->emit == EMIT_ASM ? "-S" : find_runtime(&arena);
  // With -trap-unreachable an invalid program stops, and does not run on into
  // the next function.
  const char *usual[] = {NULL,       level,    "-Wno-override-module",
                         "-pthread", "-mllvm", "-trap-unreachable",
                         "-o",       output,   input,
                         last};
  Words arguments = {0};
  for (size_t i = 0; i < RPL_COUNT(usual); ++i)
    RPL_PUSH(&arguments, usual[i]);
  if (command->reports_time)
    RPL_PUSH(&arguments, "-ftime-report");
  for (size_t i = 0; i < command->clang_options.count; ++i) {
    RPL_PUSH(&arguments, "-mllvm");
    RPL_PUSH(&arguments, command->clang_options.items[i]);
  }
  RPL_PUSH(&arguments, NULL);
  int file = -1;
  if (last && write_bitcode(module, input) &&
      run_clang(scratch, arguments.items)) {
    file = open(output, O_RDONLY | O_CLOEXEC);
    if (file < 0)
      rpl_error(output, "cannot read what clang wrote: %s", strerror(errno));
  }
  free(arguments.items);
  rpl_arena_free(&arena);
  return file;
}

static int compile_with_clang(const Command *command, LLVMModuleRef module) {
  Scratch scratch;
  if (!scratch_open(&scratch))
    return -1;
  int file = compile_in(&scratch, command, module);
  scratch_close(&scratch);
  return file;
}

static bool save(int file, const Command *command) {
  const char *path = command->output;
  struct stat status;
  void *bytes = fstat(file, &status) ? MAP_FAILED
                                     : mmap(NULL, status.st_size, PROT_READ,
                                            MAP_PRIVATE, file, 0);
  if (bytes == MAP_FAILED)
    return rpl_error(path, "cannot read what clang wrote: %s", strerror(errno));
  bool is_saved =
      rpl_write_output(path, output_kind(command), bytes, status.st_size);
  munmap(bytes, status.st_size);
  return is_saved;
}

/// The program takes this process's place, so only a failure returns.
static bool run_executable(int file, const Command *command) {
  Words arguments = {0};
  RPL_PUSH(&arguments, command->inputs.items[0]);
  for (size_t i = 0; i < command->settings.count; ++i) {
    RPL_PUSH(&arguments, "--set");
    RPL_PUSH(&arguments, command->settings.items[i]);
  }
  RPL_PUSH(&arguments, NULL);
  fexecve(file, (char *const *)arguments.items, environ);
  rpl_error("rplc", "cannot run the program: %s", strerror(errno));
  free(arguments.items);
  return false;
}

int finish_native(const Command *command, LLVMModuleRef module) {
  RplNativeOptions options = command->native;
  options.heap_words = command->backend.heap_words;
  options.stack_words = command->backend.stack_words;
  options.no_inline = command->backend.no_inline;
  if (!rpl_lower_native(module, &options))
    return RPL_EXIT_REFUSED;
  if (emits_ir(command))
    return write_ir(command, module);
  int file = compile_with_clang(command, module);
  rpl_report_times(); // Running the program does not return.
  if (file < 0)
    return RPL_EXIT_REFUSED;
  bool is_done = (!command->output || save(file, command)) &&
                 (!command->runs || run_executable(file, command));
  close(file);
  return is_done ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED;
}
