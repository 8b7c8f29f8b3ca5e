// Encoding.h - Reads the characters of a source that may not be UTF-8.

#ifndef RPL_FRONTEND_PARSE_ENCODING_H
#define RPL_FRONTEND_PARSE_ENCODING_H

#include <stddef.h>

typedef enum {
  ENCODING_UTF8,
  ENCODING_LATIN1, ///< As Windows extends it, and with any valid UTF-8 kept
  ENCODING_SHIFT_JIS,
  ENCODING_EUC_JP,
} Encoding;

Encoding guess_encoding(const char *text, size_t length);
const char *encoding_name(Encoding encoding);

/// Reads the character that `text` starts with, and returns its length.
size_t decode_character(Encoding encoding, const char *text, size_t length,
                        int *code_point);

#endif
