// CheckText.h - The message of a run-time check.
//
// The compiler writes a text such as "index {0} is out of bounds: 'a' has
// length {1}", and both targets fill in the values when the check fails. The
// text may quote the user's source, in which a comment can hold "{0}" too, so
// each brace that the user wrote is stored as "{lbrace}".

#ifndef RPL_SUPPORT_CHECKTEXT_H
#define RPL_SUPPORT_CHECKTEXT_H

#include "rpl/Support/Buffer.h"

#include <stdint.h>

/// Appends the user's `source` so that nothing in it is taken for a value.
void rpl_check_text_quote(RplBuffer *text, const char *source);

/// Appends `text`, with `first` for {0} and `second` for {1}.
void rpl_check_text_expand(RplBuffer *message, const char *text, int32_t first,
                           int32_t second);
/// The same with words for values, such as "n + 1".
void rpl_check_text_fill(RplBuffer *message, const char *text,
                         const char *first, const char *second);

#endif
