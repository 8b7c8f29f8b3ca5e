// Output.h - Writes a file wholly or not at all.

#ifndef RPL_SUPPORT_OUTPUT_H
#define RPL_SUPPORT_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>

// A function that returns false has said why on stderr.

/// Replaces `path` through a temporary file that not even Ctrl-C leaves. "-" is
/// standard output; a device or a pipe is written in place.
bool rpl_write_file(const char *path, const char *data, size_t length);
/// The same, for a file that is to be executable.
bool rpl_write_executable(const char *path, const char *data, size_t length);

/// Flushes standard output, and checks that nothing written to it was lost.
bool rpl_flush_stdout(void);

/// Whether both paths exist and lead to the same regular file.
bool rpl_same_file(const char *first, const char *second);

#endif
