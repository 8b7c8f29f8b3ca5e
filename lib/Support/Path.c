// Path.c - Finds where a path leads.
//
// realpath would not do. It fails on a link to a file that is yet to be made.
// And after `>> log` it follows /dev/stdout through /proc/self/fd/1 to `log`,
// so that the caller would replace the file that the user meant to append to.

#include "rpl/Support/Path.h"
#include "rpl/Support/Buffer.h"

#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

/// As many as Linux follows.
enum { MOST_LINKS = 40 };

size_t rpl_folder_length(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 - path : 0;
}

static bool is_of_this_process(const char *proc_folder) {
  char own[PATH_MAX];
  return realpath("/proc/self", own) &&
         strncmp(proc_folder, own, strlen(own)) == 0 &&
         proc_folder[strlen(own)] == '/';
}

/// Fills in `is_open_file` and `descriptor` for a path that is a link.
static void recognize_open_file(RplDestination *end) {
  size_t length = rpl_folder_length(end->path);
  char *folder = length ? rpl_strndup(end->path, length) : rpl_strdup(".");
  char real[PATH_MAX];
  end->is_open_file =
      realpath(folder, real) && fnmatch("/proc/*/fd", real, 0) == 0;
  if (end->is_open_file && is_of_this_process(real))
    end->descriptor = (int)strtol(end->path + length, NULL, 10);
  free(folder);
}

RplDestination rpl_follow_links(const char *path) {
  RplDestination end = {rpl_strdup(path), .descriptor = -1};
  for (int links = 0; links <= MOST_LINKS; links++) {
    char target[PATH_MAX];
    ssize_t length = readlink(end.path, target, sizeof target);
    if (length > 0)
      recognize_open_file(&end);
    if (length <= 0 || end.is_open_file)
      return end;
    RplBuffer next = {0};
    if (*target != '/')
      rpl_buffer_append(&next, end.path, rpl_folder_length(end.path));
    rpl_buffer_append(&next, target, length);
    free(end.path);
    end.path = rpl_buffer_take(&next);
  }
  free(end.path);
  errno = ELOOP;
  return (RplDestination){.descriptor = -1};
}
