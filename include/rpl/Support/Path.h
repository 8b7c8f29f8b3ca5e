// Path.h - Finds where a path leads.

#ifndef RPL_SUPPORT_PATH_H
#define RPL_SUPPORT_PATH_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char *path; ///< For the caller to free. NULL if the links form a circle
  bool is_open_file; ///< It is /proc/PID/fd/N, a file that a process has open
  int descriptor;    ///< N if that process is this one, and else -1
} RplDestination;

/// Follows symbolic links to a name that is not one, and need not exist.
RplDestination rpl_follow_links(const char *path);

/// The length of a path up to and including its last slash.
size_t rpl_folder_length(const char *path);

#endif
