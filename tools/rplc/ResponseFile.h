// ResponseFile.h - Reads more of the command line from @FILE.

#ifndef RPLC_RESPONSEFILE_H
#define RPLC_RESPONSEFILE_H

#include "rpl/Support/Options.h"

/// A file whose words are being read, and the one that named it.
typedef struct ResponseFile {
  const char *path;
  int words_after; ///< How many words of the command line follow its own
  const struct ResponseFile *outer;
} ResponseFile;

/// If the operand just read is @FILE, puts that file's words in its place in
/// the parser's `argv`, to be read next, and returns true. As in clang, it
/// stays an operand if there is no such file. `*innermost` starts as NULL.
bool expand_response_file(RplOptionParser *parser, RplArena *arena,
                          const ResponseFile **innermost);

#endif
