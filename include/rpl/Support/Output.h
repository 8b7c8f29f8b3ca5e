// Output.h - Writes a file wholly or not at all, and never over a user's work.

#ifndef RPL_SUPPORT_OUTPUT_H
#define RPL_SUPPORT_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  RPL_OUTPUT_DATA,
  RPL_OUTPUT_EXECUTABLE,
  RPL_OUTPUT_SOURCE ///< ROOPL++, which alone may replace a source file
} RplOutputKind;

/// From now on no output may replace this file, under any of its names. "-" is
/// whatever standard input comes from.
void rpl_protect_input(const char *path);

/// What writing to `path` would destroy: "an input", "a source file" or NULL.
/// Writing asks this too; ask first to refuse a command before its work is
/// done.
const char *rpl_output_hazard(const char *path, RplOutputKind kind);

/// Whether both paths exist and lead to the same regular file.
bool rpl_same_file(const char *first, const char *second);

// A function below that returns false has said why on stderr.

/// Replaces the file that `path` leads to, through a temporary file that not
/// even Ctrl-C leaves, and keeps its mode. "-" is standard output. A device, a
/// pipe or an open descriptor such as /dev/fd/3 is written in place.
bool rpl_write_output(const char *path, RplOutputKind kind, const char *data,
                      size_t length);
/// The same, for RPL_OUTPUT_DATA.
bool rpl_write_file(const char *path, const char *data, size_t length);

/// Flushes standard output, and checks that nothing written to it was lost.
bool rpl_flush_stdout(void);

#endif
