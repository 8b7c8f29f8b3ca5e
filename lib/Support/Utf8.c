// Utf8.c - Decodes and encodes characters, and shows them safely.

#include "rpl/Support/Utf8.h"

#include <locale.h>
#include <stdbool.h>
#include <string.h>
#include <wchar.h>

enum { TAB_STOP = 8 };

size_t rpl_utf8_decode(const char *text, size_t length, uint32_t *code_point) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  if (!length)
    return 0;
  uint32_t value = (unsigned char)text[0];
  size_t size = value < 0x80 ? 1 : value < 0xE0 ? 2 : value < 0xF0 ? 3 : 4;
  if (size > length || (value & 0xC0) == 0x80 || value > 0xF4)
    return 0;
  if (size > 1)
    value &= 0x7FU >> size;
  for (size_t i = 1; i < size; i++) {
    if ((text[i] & 0xC0) != 0x80)
      return 0;
    value = value << 6 | (text[i] & 0x3F);
  }
  if (value < least[size] || value > 0x10FFFF || (value & ~0x7FFU) == 0xD800)
    return 0;
  *code_point = value;
  return size;
}

void rpl_utf8_append(RplBuffer *buffer, uint32_t code_point) {
  static const unsigned char lead[] = {0, 0xC0, 0xE0, 0xF0};
  int rest =
      (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
  rpl_buffer_putc(buffer, (char)(lead[rest] | code_point >> (6 * rest)));
  while (rest--)
    rpl_buffer_putc(buffer, (char)(0x80 | (code_point >> (6 * rest) & 0x3F)));
}

/// The bytes that one U+FFFD stands for: the longest that a character could
/// start with, as Unicode recommends.
static size_t malformed_length(const char *text, size_t length) {
  for (size_t prefix = length < 3 ? length : 3; prefix > 1; prefix--) {
    char completed[] = "\x80\x80\x80\x80";
    uint32_t code_point;
    memcpy(completed, text, prefix);
    if (rpl_utf8_decode(completed, strlen(completed), &code_point) > prefix)
      return prefix;
  }
  return 1;
}

char *rpl_utf8_repair(const char *text) {
  RplBuffer clean = {0};
  for (size_t left = strlen(text), size; left; text += size, left -= size) {
    uint32_t code_point = 0xFFFD; // The replacement character
    size = rpl_utf8_decode(text, left, &code_point);
    size = size ? size : malformed_length(text, left);
    rpl_utf8_append(&clean, code_point);
  }
  return rpl_buffer_take(&clean);
}

/// The cells that a character takes, whatever the user's locale; -1 if it is
/// not printable.
static int cell_width(uint32_t code_point) {
  static locale_t utf8;
  if (code_point < 0xA0)
    return code_point >= ' ' && code_point < 0x7F ? 1 : -1;
  if (!utf8)
    utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
  if (!utf8)
    return 1;
  locale_t before = uselocale(utf8);
  int width = wcwidth((wchar_t)code_point);
  uselocale(before);
  return width;
}

size_t rpl_show_character(RplBuffer *out, const char *text, size_t length,
                          size_t *cells) {
  uint32_t code_point;
  size_t size = rpl_utf8_decode(text, length, &code_point);
  int width = size ? cell_width(code_point) : -1;
  if (width >= 0) {
    rpl_buffer_append(out, text, size);
    *cells += width;
    return size;
  }
  size_t before = out->length;
  if (*text == '\t')
    rpl_buffer_printf(out, "%*s", (int)(TAB_STOP - *cells % TAB_STOP), "");
  else if (size)
    rpl_buffer_printf(out, "<U+%04X>", code_point);
  else
    rpl_buffer_printf(out, "<%02X>", (unsigned char)*text);
  *cells += out->length - before;
  return size ? size : 1;
}

void rpl_show_lines(RplBuffer *out, const char *text, size_t length) {
  for (size_t at = 0, cells = 0; at < length;) {
    if (text[at] == '\n') {
      rpl_buffer_putc(out, text[at++]);
      cells = 0;
    } else {
      at += rpl_show_character(out, text + at, length - at, &cells);
    }
  }
}

char *rpl_show_name(const char *name) {
  RplBuffer shown = {0};
  for (size_t at = 0, cells = 0, length = strlen(name); at < length;)
    at += rpl_show_character(&shown, name + at, length - at, &cells);
  return rpl_buffer_take(&shown);
}

uint32_t rpl_take_character(const char **text, const char *end) {
  uint32_t code_point = (unsigned char)**text;
  size_t size =
      code_point < 0x80 ? 1 : rpl_utf8_decode(*text, end - *text, &code_point);
  if (!size)
    return (unsigned char)*(*text)++;
  *text += size;
  return code_point;
}

const char *rpl_ascii_space(uint32_t code_point) {
  if (code_point == 0x200B || code_point == 0x2060 || code_point == 0xFEFF)
    return ""; // These have no width.
  bool is_space = code_point == 0xA0 || code_point == 0x202F ||
                  code_point == 0x205F || code_point == 0x3000 ||
                  (code_point >= 0x2000 && code_point <= 0x200A);
  return is_space ? " " : NULL;
}

const char *rpl_with_ascii_spaces(RplArena *arena, const char *text) {
  RplBuffer copy = {0};
  const char *copied = text, *end = text + strlen(text);
  for (const char *next = text; next < end;) {
    const char *at = next;
    const char *space = rpl_ascii_space(rpl_take_character(&next, end));
    if (space) {
      rpl_buffer_append(&copy, copied, at - copied);
      rpl_buffer_puts(&copy, space);
      copied = next;
    }
  }
  if (copied == text)
    return text;
  rpl_buffer_puts(&copy, copied);
  text = rpl_arena_strndup(arena, copy.data, copy.length);
  rpl_buffer_free(&copy);
  return text;
}
