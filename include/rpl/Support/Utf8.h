// Utf8.h - Decodes and encodes characters, and shows them safely.

#ifndef RPL_SUPPORT_UTF8_H
#define RPL_SUPPORT_UTF8_H

#include "rpl/Support/Buffer.h"

#include <stdint.h>

/// The length of the UTF-8 character at `text`, or 0 if it is malformed.
size_t rpl_utf8_decode(const char *text, size_t length, uint32_t *code_point);
/// Moves `*text` past a character, and returns it. A byte that is not UTF-8 is
/// read as Latin-1.
uint32_t rpl_take_character(const char **text, const char *end);
void rpl_utf8_append(RplBuffer *buffer, uint32_t code_point);
/// A copy, for the caller to free, with U+FFFD for whatever is malformed.
char *rpl_utf8_repair(const char *text);

/// What to read for a space that is not ASCII, or NULL for any other character.
const char *rpl_ascii_space(uint32_t code_point);
/// Code that was pasted from a web page or a PDF has no-break and other spaces,
/// which look like plain ones. Returns `text`, or a copy without them.
const char *rpl_with_ascii_spaces(RplArena *arena, const char *text);

/// Appends one character in a form that cannot command a terminal: ESC becomes
/// <U+001B>, a stray byte <E9>, and a tab spaces. Adds its width to `*cells`,
/// and returns the bytes of `text` that it took.
size_t rpl_show_character(RplBuffer *out, const char *text, size_t length,
                          size_t *cells);
/// Appends lines of text in that form.
void rpl_show_lines(RplBuffer *out, const char *text, size_t length);
/// A file's name in that form, line ends included, for the caller to free.
char *rpl_show_name(const char *name);

#endif
