// Native.c - Links a native executable, and runs it if asked to.

#include "Compile.h"

#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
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

/// Runs the first C compiler that is installed, with the signal mask `mask`.
static bool run_linker(const char **arguments, const sigset_t *mask) {
  static const char *const linkers[] = {"clang-19", "clang", "cc"};
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  posix_spawnattr_setsigmask(&attributes, mask);
  pid_t child = 0;
  int error = ENOENT, status = 0;
  for (size_t i = 0; error == ENOENT && i < RPL_COUNT(linkers); ++i) {
    arguments[0] = linkers[i];
    error = posix_spawnp(&child, linkers[i], NULL, &attributes,
                         (char *const *)arguments, environ);
  }
  posix_spawnattr_destroy(&attributes);
  if (error)
    return rpl_error("rplc",
                     "--target=native links with clang-19, clang or cc, and "
                     "none of them can be run: %s",
                     strerror(error));
  return (waitpid(child, &status, 0) == child && status == 0) ||
         rpl_error("rplc", "'%s' could not link the program", arguments[0]);
}

/// Returns the executable as an open file that has no name any more, or -1.
/// Signals wait until then, so that Ctrl-C leaves nothing behind.
static int link_executable(RplArena *arena, const char *code, size_t length) {
  const char *runtime = find_runtime(arena), *parent = getenv("TMPDIR");
  if (!runtime)
    return -1;
  parent = parent && *parent ? parent : "/tmp";
  char *folder = rpl_arena_printf(arena, "%s/rplc-XXXXXX", parent);
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  int file = -1;
  if (mkdtemp(folder)) {
    const char *object = rpl_arena_printf(arena, "%s/program.o", folder);
    const char *linked = rpl_arena_printf(arena, "%s/program", folder);
    const char *arguments[] = {NULL, object, runtime, "-pthread",
                               "-o", linked, NULL};
    if (rpl_write_file(object, code, length) &&
        run_linker(arguments, &before) &&
        (file = open(linked, O_RDONLY | O_CLOEXEC)) < 0)
      rpl_error(linked, "cannot read the linked program: %s", strerror(errno));
    unlink(object);
    unlink(linked);
    rmdir(folder);
  } else {
    rpl_error(parent, "cannot make a temporary folder: %s", strerror(errno));
  }
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return file;
}

static bool save_executable(int file, const char *path) {
  struct stat status;
  void *bytes = fstat(file, &status) ? MAP_FAILED
                                     : mmap(NULL, status.st_size, PROT_READ,
                                            MAP_PRIVATE, file, 0);
  if (bytes == MAP_FAILED)
    return rpl_error(path, "cannot read the linked program: %s",
                     strerror(errno));
  bool is_saved = rpl_write_executable(path, bytes, status.st_size);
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

static bool finish_executable(const Command *command, const char *code,
                              size_t length) {
  RplArena arena = {0};
  int file = link_executable(&arena, code, length);
  rpl_arena_free(&arena);
  if (file < 0)
    return false;
  bool is_done = (!command->output || save_executable(file, command->output)) &&
                 (!command->runs || run_executable(file, command));
  close(file);
  return is_done;
}

int finish_native(const Command *command, LLVMModuleRef module) {
  RplNativeOptions options = command->native;
  options.opt_level = command->backend.opt_level;
  options.heap_words = command->backend.heap_words;
  options.stack_words = command->backend.stack_words;
  options.no_inline = command->backend.no_inline;
  RplNativeForm form = command->emit == EMIT_LLVM  ? RPL_NATIVE_IR
                       : command->emit == EMIT_ASM ? RPL_NATIVE_ASSEMBLY
                                                   : RPL_NATIVE_OBJECT;
  char *code = NULL;
  size_t length = 0;
  bool is_done = rpl_emit_native(module, &options, form, &code, &length) &&
                 (form == RPL_NATIVE_OBJECT
                      ? finish_executable(command, code, length)
                      : rpl_write_file(command->output, code, length));
  free(code);
  return is_done ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED;
}
