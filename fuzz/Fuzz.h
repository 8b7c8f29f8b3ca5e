// Fuzz.h - What the libFuzzer targets share.

#ifndef RPL_FUZZ_H
#define RPL_FUZZ_H

#include "rpl/Support/Text.h"

// NOLINTBEGIN(readability-identifier-naming): libFuzzer names these.
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
// NOLINTEND(readability-identifier-naming)

/// Returns the text that a file of these bytes gives, or NULL if it is refused.
/// The copy has no spare room, so that a read past its end is caught.
static inline char *fuzz_decode(const uint8_t *data, size_t size) {
  RplBuffer text = {0}, error = {0};
  char *copy = rpl_decode_text((const char *)data, size, &text, &error)
                   ? rpl_strdup(rpl_buffer_text(&text))
                   : NULL;
  rpl_buffer_free(&text);
  rpl_buffer_free(&error);
  return copy;
}

#endif
