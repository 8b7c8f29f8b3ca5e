// Output.c - Writes a file wholly or not at all.

#include "rpl/Support/Output.h"
#include "rpl/Support/Buffer.h"
#include "rpl/Support/Diagnostic.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

static bool write_and_close(int file, const char *data, size_t length) {
  while (length) {
    ssize_t written = write(file, data, length);
    if (written < 0 && errno == EINTR)
      continue;
    if (written < 0) {
      int cause = errno;
      close(file);
      errno = cause;
      return false;
    }
    data += written;
    length -= written;
  }
  return close(file) == 0;
}

static bool write_and_rename(const char *path, mode_t mode, const char *data,
                             size_t length) {
  const char *slash = strrchr(path, '/');
  RplBuffer temporary = {0};
  rpl_buffer_append(&temporary, path, slash ? slash + 1 - path : 0);
  rpl_buffer_puts(&temporary, ".rpl-XXXXXX");
  int file = mkstemp(temporary.data);
  bool ok = file >= 0 && write_and_close(file, data, length);
  if (ok)
    chmod(temporary.data, mode); // Some file systems have no modes.
  ok = ok && rename(temporary.data, path) == 0;
  int cause = errno;
  if (!ok && file >= 0)
    unlink(temporary.data);
  rpl_buffer_free(&temporary);
  errno = cause;
  return ok;
}

/// Signals wait until the temporary file has been renamed or removed.
static bool replace(const char *path, mode_t mode, const char *data,
                    size_t length) {
  sigset_t held, before;
  sigemptyset(&held);
  for (size_t i = 0; i < RPL_COUNT(fatal_signals); i++)
    sigaddset(&held, fatal_signals[i]);
  sigprocmask(SIG_BLOCK, &held, &before);
  char *target = realpath(path, NULL); // Keeps a symbolic link intact.
  bool ok = write_and_rename(target ? target : path, mode, data, length);
  free(target);
  sigprocmask(SIG_SETMASK, &before, NULL);
  return ok;
}

static bool write_path(const char *path, mode_t mode, const char *data,
                       size_t length) {
  struct stat status;
  if (stat(path, &status) != 0) {
    mode_t mask = umask(0);
    umask(mask);
    return replace(path, mode & ~mask, data, length);
  }
  if (!S_ISREG(status.st_mode)) {
    int file = open(path, O_WRONLY);
    return file >= 0 && write_and_close(file, data, length);
  }
  mode_t runs_if_readable = (status.st_mode >> 2) & mode & 0111;
  return access(path, W_OK) == 0 &&
         replace(path, (status.st_mode & 0666) | runs_if_readable, data,
                 length);
}

/// Makes a closed pipe or a file size limit an error instead of a signal.
static void ignore_write_signals(void) {
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
}

static bool write_output(const char *path, mode_t mode, const char *data,
                         size_t length) {
  ignore_write_signals();
  if (strcmp(path, "-") == 0) {
    if (length)
      fwrite(data, 1, length, stdout);
    return rpl_flush_stdout();
  }
  return write_path(path, mode, data, length) ||
         rpl_error(path, "cannot write the file: %s", strerror(errno));
}

bool rpl_write_file(const char *path, const char *data, size_t length) {
  return write_output(path, 0666, data, length);
}

bool rpl_write_executable(const char *path, const char *data, size_t length) {
  return write_output(path, 0777, data, length);
}

bool rpl_flush_stdout(void) {
  ignore_write_signals();
  return (fflush(stdout) == 0 && !ferror(stdout)) ||
         rpl_error("<stdout>", "cannot write: %s", strerror(errno));
}

bool rpl_same_file(const char *first, const char *second) {
  struct stat a, b;
  return stat(first, &a) == 0 && stat(second, &b) == 0 && S_ISREG(a.st_mode) &&
         a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
