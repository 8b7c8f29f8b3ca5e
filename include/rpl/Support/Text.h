// Text.h - Reads text files as editors save them.

#ifndef RPL_SUPPORT_TEXT_H
#define RPL_SUPPORT_TEXT_H

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Utf8.h"

#include <stdbool.h>
#include <stdint.h>

/// Reads `path`, or standard input for "-", into the empty buffer `text`. See
/// rpl_decode_text for what comes out. On failure returns false and puts the
/// cause in `error`, as a phrase such as "it is a directory".
bool rpl_try_read_text(const char *path, size_t max_bytes, RplBuffer *text,
                       RplBuffer *error);

/// The same, but reports "PATH: error: cannot read the file: CAUSE" itself.
bool rpl_read_text(const char *path, size_t max_bytes, RplBuffer *text);

/// As rpl_try_read_text, but appends the bytes as they are. After a failure
/// `bytes` keeps what was read, and for "-" another call goes on from there.
bool rpl_try_read_bytes(const char *path, size_t max_bytes, RplBuffer *bytes,
                        RplBuffer *error);

/// Drops a byte order mark, turns UTF-16 into UTF-8 and every line end into LF,
/// and ends the last line. Bytes of other encodings pass through. The result
/// holds no NUL but its terminator.
bool rpl_decode_text(const char *bytes, size_t length, RplBuffer *text,
                     RplBuffer *error);

/// What messages call an input: its path, or "<stdin>".
const char *rpl_input_name(const char *path);

/// The start of a line, counted from 1, or NULL if the text is shorter.
const char *rpl_find_line(const char *text, unsigned line);

#endif
