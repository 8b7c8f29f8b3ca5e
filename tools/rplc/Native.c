// Native.c - Has clang compile and link the lowered IR, and runs the result.

#include "Compile.h"

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <llvm-c/BitWriter.h>
#include <llvm-c/Core.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/// The library lies beside the programs, so that an installed tree can move.
static const char *find_runtime(RplArena *arena) {
  char self[PATH_MAX];
  if (!realpath("/proc/self/exe", self)) {
    rpl_error("rplc", "cannot find where it is installed: %s", strerror(errno));
    return NULL;
  }
  *strrchr(self, '/') = '\0';
  const char *path = rpl_arena_printf(arena, "%s/../lib/rplc/librplrt.a", self);
  if (access(path, R_OK) == 0)
    return path;
  rpl_error("rplc", "cannot read the native run-time library '%s': %s", path,
            strerror(errno));
  return NULL;
}

/// Whether a signal that is being held off will end this process.
static bool is_interrupted(void) {
  sigset_t pending;
  sigpending(&pending);
  return sigismember(&pending, SIGINT) || sigismember(&pending, SIGTERM);
}

/// The environment, with `folder` for temporary files.
static Words environment_for(const char *folder, RplArena *arena) {
  Words settings = {0};
  RPL_PUSH(&settings, rpl_arena_printf(arena, "TMPDIR=%s", folder));
  for (char **setting = environ; *setting; ++setting)
    if (strncmp(*setting, "TMPDIR=", strlen("TMPDIR=")) != 0)
      RPL_PUSH(&settings, *setting);
  RPL_PUSH(&settings, NULL);
  return settings;
}

/// Runs clang, with the signal mask `mask`, in the place of `arguments[0]`.
static bool run_clang(const char **arguments, const Words *environment,
                      const sigset_t *mask) {
  static const char *const names[] = {"clang-19", "clang"};
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  posix_spawnattr_setsigmask(&attributes, mask);
  pid_t child = 0;
  int error = ENOENT, status = 0;
  for (size_t i = 0; error == ENOENT && i < RPL_COUNT(names); ++i) {
    arguments[0] = names[i];
    error = posix_spawnp(&child, names[i], NULL, &attributes,
                         (char *const *)arguments,
                         (char *const *)environment->items);
  }
  posix_spawnattr_destroy(&attributes);
  if (error)
    return rpl_error("rplc",
                     "--target=native needs clang-19, which cannot be run: %s",
                     strerror(error));
  if (waitpid(child, &status, 0) == child && status == 0)
    return true;
  return !is_interrupted() &&
         rpl_error("rplc",
                   "'%s' did not finish the program; it must be version 19 or "
                   "later",
                   arguments[0]);
}

static bool write_bitcode(LLVMModuleRef module, const char *path) {
  LLVMMemoryBufferRef bitcode = LLVMWriteBitcodeToMemoryBuffer(module);
  bool is_written = rpl_write_file(path, LLVMGetBufferStart(bitcode),
                                   LLVMGetBufferSize(bitcode));
  LLVMDisposeMemoryBuffer(bitcode);
  return is_written;
}

/// Returns what clang makes of the module as an open file, or -1.
static int compile_in(const char *folder, const Command *command,
                      LLVMModuleRef module, const sigset_t *mask) {
  RplArena arena = {0};
  const char *input = rpl_arena_printf(&arena, "%s/program.bc", folder);
  const char *output = rpl_arena_printf(&arena, "%s/program", folder);
  const char *level =
      rpl_arena_printf(&arena, "-O%u", command->backend.opt_level);
  const char *last = command->emit == EMIT_ASM ? "-S" : find_runtime(&arena);
  // With -trap-unreachable an invalid program stops, and does not run on into
  // the next function.
  const char *arguments[] = {NULL,       level,    "-Wno-override-module",
                             "-pthread", "-mllvm", "-trap-unreachable",
                             "-o",       output,   input,
                             last,       NULL};
  Words environment = environment_for(folder, &arena);
  int file = -1;
  if (last && write_bitcode(module, input) &&
      run_clang(arguments, &environment, mask)) {
    file = open(output, O_RDONLY | O_CLOEXEC);
    if (file < 0)
      rpl_error(output, "cannot read what clang wrote: %s", strerror(errno));
  }
  free(environment.items);
  rpl_arena_free(&arena);
  return file;
}

/// An interrupted clang leaves files of its own there.
static void remove_folder(const char *path) {
  DIR *folder = opendir(path);
  if (!folder)
    return;
  for (const struct dirent *entry; (entry = readdir(folder));)
    unlinkat(dirfd(folder), entry->d_name, 0);
  closedir(folder);
  rmdir(path);
}

/// Signals wait until the folder is gone, so that Ctrl-C leaves nothing behind.
static int compile_with_clang(const Command *command, LLVMModuleRef module) {
  const char *parent = getenv("TMPDIR");
  parent = parent && *parent ? parent : "/tmp";
  RplBuffer folder = {0};
  rpl_buffer_printf(&folder, "%s/rplc-XXXXXX", parent);
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  int file = -1;
  if (mkdtemp(folder.data)) {
    file = compile_in(folder.data, command, module, &before);
    remove_folder(folder.data);
  } else {
    rpl_error(parent, "cannot make a temporary folder: %s", strerror(errno));
  }
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  rpl_buffer_free(&folder);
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
  bool is_saved = command->emit == EMIT_ASM
                      ? rpl_write_file(path, bytes, status.st_size)
                      : rpl_write_executable(path, bytes, status.st_size);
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
  if (command->emit == EMIT_LLVM)
    return write_ir(command, module);
  int file = compile_with_clang(command, module);
  if (file < 0)
    return RPL_EXIT_REFUSED;
  bool is_done = (!command->output || save(file, command)) &&
                 (!command->runs || run_executable(file, command));
  close(file);
  return is_done ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED;
}
