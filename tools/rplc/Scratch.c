// Scratch.c - A temporary folder, and child processes that work in it.
//
// clang starts processes of its own, so ending clang alone would leave those
// running. All of them are therefore put in one process group. Its leader, the
// cleaner, is a fork of rplc that waits on a pipe which only rplc has open. The
// pipe closes when rplc is done, or when it dies, even by SIGKILL. The cleaner
// then removes the folder and kills the group.

#include "Scratch.h"

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Diagnostic.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { REMOVAL_ATTEMPTS = 100 };

/// SIGCHLD, and the requests to end that this process does not ignore.
static sigset_t awaited_signals(const sigset_t *blocked) {
  static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
  sigset_t awaited;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGCHLD);
  for (size_t i = 0; i < RPL_COUNT(fatal); ++i) {
    struct sigaction action;
    sigaction(fatal[i], NULL, &action);
    if (action.sa_handler != SIG_IGN && !sigismember(blocked, fatal[i]))
      sigaddset(&awaited, fatal[i]);
  }
  return awaited;
}

/// Tries again if a child makes a file meanwhile. Once the folder is gone, none
/// can.
static void remove_folder(const char *path) {
  for (int attempt = 0; attempt < REMOVAL_ATTEMPTS; ++attempt) {
    DIR *folder = opendir(path);
    if (!folder)
      return;
    for (const struct dirent *entry; (entry = readdir(folder));)
      unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path);
  }
}

static _Noreturn void clean_up_after(int lifeline, const char *folder) {
  setpgid(0, 0);
  char unused;
  while (read(lifeline, &unused, 1) < 0 && errno == EINTR)
    continue;
  remove_folder(folder);
  kill(-getpid(), SIGKILL);
  _exit(0);
}

static bool start_cleaner(Scratch *scratch) {
  int ends[2];
  if (pipe(ends) != 0)
    return false;
  scratch->cleaner = fork();
  if (scratch->cleaner == 0) {
    close(ends[1]);
    clean_up_after(ends[0], scratch->folder);
  }
  int cause = errno;
  close(ends[0]);
  if (scratch->cleaner < 0) {
    close(ends[1]);
    errno = cause;
    return false;
  }
  // The cleaner does this too, but a child may need the group before it has.
  setpgid(scratch->cleaner, scratch->cleaner);
  scratch->lifeline = ends[1];
  fcntl(scratch->lifeline, F_SETFD, FD_CLOEXEC);
  return true;
}

bool scratch_open(Scratch *scratch) {
  const char *parent = getenv("TMPDIR");
  parent = parent && *parent ? parent : "/tmp";
  RplBuffer name = {0};
  rpl_buffer_printf(&name, "%s/rplc-XXXXXX", parent);
  *scratch = (Scratch){.folder = rpl_buffer_take(&name)};

  // If whoever started rplc ignored this signal, a child's status would be
  // lost.
  signal(SIGCHLD, SIG_DFL);
  pthread_sigmask(SIG_BLOCK, NULL, &scratch->blocked_before);
  sigset_t awaited = awaited_signals(&scratch->blocked_before);
  pthread_sigmask(SIG_BLOCK, &awaited, NULL);

  if (!mkdtemp(scratch->folder)) {
    rpl_error(parent, "cannot make a temporary folder: %s", strerror(errno));
  } else if (!start_cleaner(scratch)) {
    rpl_error("rplc", "cannot start a process: %s", strerror(errno));
    rmdir(scratch->folder);
  } else {
    return true;
  }
  free(scratch->folder);
  pthread_sigmask(SIG_SETMASK, &scratch->blocked_before, NULL);
  return false;
}

static int spawn(const Scratch *scratch, const char *const *arguments,
                 pid_t *child) {
  RplArena arena = {0};
  RPL_ARRAY(char *) environment = {0};
  RPL_PUSH(&environment,
           rpl_arena_printf(&arena, "TMPDIR=%s", scratch->folder));
  for (char **setting = environ; *setting; ++setting)
    if (strncmp(*setting, "TMPDIR=", strlen("TMPDIR=")) != 0)
      RPL_PUSH(&environment, *setting);
  RPL_PUSH(&environment, NULL);

  // To the terminal the group is a background job, which must still be able to
  // print its errors.
  sigset_t blocked = scratch->blocked_before;
  sigaddset(&blocked, SIGTTOU);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setpgroup(&attributes, scratch->cleaner);
  int error = posix_spawnp(child, arguments[0], NULL, &attributes,
                           (char *const *)arguments, environment.items);
  posix_spawnattr_destroy(&attributes);
  free(environment.items);
  rpl_arena_free(&arena);
  return error;
}

int scratch_run(const Scratch *scratch, const char *const *arguments,
                int *status) {
  pid_t child = 0;
  int error = spawn(scratch, arguments, &child);
  sigset_t awaited = awaited_signals(&scratch->blocked_before);
  while (!error && waitpid(child, status, WNOHANG) == 0) {
    int received = SIGCHLD;
    sigwait(&awaited, &received);
    if (received != SIGCHLD) {
      raise(received); // It stays pending until scratch_close unblocks it.
      error = EINTR;
    }
  }
  return error;
}

void scratch_close(Scratch *scratch) {
  close(scratch->lifeline);
  while (waitpid(-scratch->cleaner, NULL, 0) > 0)
    continue;
  free(scratch->folder);
  pthread_sigmask(SIG_SETMASK, &scratch->blocked_before, NULL);
}
