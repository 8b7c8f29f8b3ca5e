// Output.c - Writes a file wholly or not at all, and never over a user's work.

#include "rpl/Support/Output.h"
#include "rpl/Support/Buffer.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Path.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

static RPL_ARRAY(struct stat) protected_inputs;

static bool are_one_file(const struct stat *a, const struct stat *b) {
  return S_ISREG(a->st_mode) && a->st_dev == b->st_dev &&
         a->st_ino == b->st_ino;
}

bool rpl_same_file(const char *first, const char *second) {
  struct stat a, b;
  return stat(first, &a) == 0 && stat(second, &b) == 0 && are_one_file(&a, &b);
}

void rpl_protect_input(const char *path) {
  struct stat status;
  if ((strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &status)
                              : stat(path, &status)) == 0)
    RPL_PUSH(&protected_inputs, status);
}

static bool has_source_suffix(const char *path) {
  const char *dot = strrchr(path, '.');
  return dot && (!strcasecmp(dot, ".rplpp") || !strcasecmp(dot, ".rpl"));
}

const char *rpl_output_hazard(const char *path, RplOutputKind kind) {
  struct stat status;
  if (strcmp(path, "-") == 0 || stat(path, &status) != 0 ||
      !S_ISREG(status.st_mode))
    return NULL;
  for (size_t i = 0; i < protected_inputs.count; i++)
    if (are_one_file(&status, &protected_inputs.items[i]))
      return "an input";
  RplDestination end = rpl_follow_links(path);
  bool is_source =
      has_source_suffix(path) || (end.path && has_source_suffix(end.path));
  free(end.path);
  return is_source && kind != RPL_OUTPUT_SOURCE ? "a source file" : NULL;
}

static bool write_all(int file, const char *data, size_t length) {
  while (length) {
    ssize_t written = write(file, data, length);
    if (written < 0 && errno == EINTR)
      continue;
    if (written < 0)
      return false;
    data += written;
    length -= written;
  }
  return true;
}

static bool write_and_close(int file, const char *data, size_t length) {
  if (write_all(file, data, length))
    return close(file) == 0;
  int cause = errno;
  close(file);
  errno = cause;
  return false;
}

/// Gives a new file the owner and mode of `older`, or those of any new file if
/// that is NULL. This may fail, as some file systems have neither.
static void set_permissions(int file, const struct stat *older,
                            RplOutputKind kind) {
  mode_t may_run = kind == RPL_OUTPUT_EXECUTABLE ? 0111 : 0;
  if (!older) {
    mode_t mask = umask(0);
    umask(mask);
    fchmod(file, (0666 | may_run) & ~mask);
    return;
  }
  // Only root can give a file away, but anyone may be able to keep its group.
  if (fchown(file, older->st_uid, older->st_gid) != 0)
    (void)!fchown(file, (uid_t)-1, older->st_gid);
  mode_t runs_if_readable = (older->st_mode >> 2) & may_run;
  fchmod(file, (older->st_mode & 0777) | runs_if_readable);
}

static bool write_and_rename(const char *path, const struct stat *older,
                             RplOutputKind kind, const char *data,
                             size_t length) {
  RplBuffer temporary = {0};
  rpl_buffer_append(&temporary, path, rpl_folder_length(path));
  rpl_buffer_puts(&temporary, ".rpl-XXXXXX");
  int file = mkstemp(temporary.data);
  if (file >= 0)
    set_permissions(file, older, kind);
  bool ok = file >= 0 && write_and_close(file, data, length) &&
            rename(temporary.data, path) == 0;
  int cause = errno;
  if (!ok && file >= 0)
    unlink(temporary.data);
  rpl_buffer_free(&temporary);
  errno = cause;
  return ok;
}

/// Signals wait until the temporary file has been renamed or removed.
static bool replace(const char *path, const struct stat *older,
                    RplOutputKind kind, const char *data, size_t length) {
  sigset_t held, before;
  sigemptyset(&held);
  for (size_t i = 0; i < RPL_COUNT(fatal_signals); i++)
    sigaddset(&held, fatal_signals[i]);
  sigprocmask(SIG_BLOCK, &held, &before);
  bool ok = write_and_rename(path, older, kind, data, length);
  sigprocmask(SIG_SETMASK, &before, NULL);
  return ok;
}

static bool write_to(RplDestination end, RplOutputKind kind, const char *data,
                     size_t length) {
  if (end.descriptor >= 0) {
    fflush(NULL); // What has been printed there so far goes first.
    return write_all(end.descriptor, data, length);
  }
  struct stat older;
  if (stat(end.path, &older) != 0)
    return replace(end.path, NULL, kind, data, length);
  if (S_ISREG(older.st_mode) && !end.is_open_file)
    return access(end.path, W_OK) == 0 &&
           replace(end.path, &older, kind, data, length);
  int file = open(end.path, O_WRONLY | (end.is_open_file ? O_APPEND : 0));
  return file >= 0 && write_and_close(file, data, length);
}

/// Makes a closed pipe or a file size limit an error instead of a signal.
static void ignore_write_signals(void) {
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
}

bool rpl_write_output(const char *path, RplOutputKind kind, const char *data,
                      size_t length) {
  ignore_write_signals();
  if (strcmp(path, "-") == 0) {
    if (length)
      fwrite(data, 1, length, stdout);
    return rpl_flush_stdout();
  }
  const char *hazard = rpl_output_hazard(path, kind);
  if (hazard)
    return rpl_error(path, "writing it would overwrite %s", hazard);
  RplDestination end = rpl_follow_links(path);
  bool ok = (end.path && write_to(end, kind, data, length)) ||
            rpl_error(path, "cannot write the file: %s", strerror(errno));
  free(end.path);
  return ok;
}

bool rpl_write_file(const char *path, const char *data, size_t length) {
  return rpl_write_output(path, RPL_OUTPUT_DATA, data, length);
}

bool rpl_flush_stdout(void) {
  ignore_write_signals();
  return (fflush(stdout) == 0 && !ferror(stdout)) ||
         rpl_error("<stdout>", "cannot write: %s", strerror(errno));
}
