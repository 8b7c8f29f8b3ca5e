// Text.c - Reads text files as editors save them.

#include "rpl/Support/Text.h"
#include "rpl/Support/Diagnostic.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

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

static bool fail(RplBuffer *error, const char *cause) {
  rpl_buffer_puts(error, cause);
  return false;
}

#define STARTS_WITH(bytes, length, magic)                                      \
  ((length) >= sizeof(magic) - 1 &&                                            \
   memcmp(bytes, magic, sizeof(magic) - 1) == 0)

/// Names the formats that people most often mistake for plain text.
static const char *foreign_format(const char *bytes, size_t length) {
  if (STARTS_WITH(bytes, length, "\xFF\xFE\0\0") ||
      STARTS_WITH(bytes, length, "\0\0\xFE\xFF"))
    return "it is in UTF-32; save it as UTF-8";
  if (STARTS_WITH(bytes, length, "{\\rtf"))
    return "it is rich text (RTF); save it as plain text";
  if (STARTS_WITH(bytes, length, "%PDF-"))
    return "it is a PDF document, not text";
  if (STARTS_WITH(bytes, length, "PK\3\4"))
    return "it is a ZIP archive or an office document, not text";
  if (STARTS_WITH(bytes, length, "\x1F\x8B"))
    return "it is compressed with gzip; unpack it first";
  if (STARTS_WITH(bytes, length, "\177ELF"))
    return "it is a binary executable, not text";
  return NULL;
}

static uint32_t utf16_unit(const char *bytes, bool big_endian) {
  return (unsigned char)bytes[!big_endian] << 8 |
         (unsigned char)bytes[big_endian];
}

static size_t count_ascii_units(const char *bytes, size_t length,
                                bool big_endian) {
  size_t count = 0;
  for (size_t i = 0; i + 1 < length; i += 2) {
    uint32_t unit = utf16_unit(bytes + i, big_endian);
    count += unit < 0x7F && (unit >= ' ' || isspace((int)unit));
  }
  return count;
}

static bool decode_utf16(const char *bytes, size_t length, bool big_endian,
                         RplBuffer *text, RplBuffer *error) {
  if (length % 2)
    return fail(error, "it is UTF-16 that ends in the middle of a character");
  for (size_t i = 0; i < length; i += 2) {
    uint32_t unit = utf16_unit(bytes + i, big_endian);
    uint32_t next = i + 2 < length ? utf16_unit(bytes + i + 2, big_endian) : 0;
    if ((unit & 0xFC00) == 0xD800 && (next & 0xFC00) == 0xDC00) {
      unit = 0x10000 + ((unit & 0x3FF) << 10 | (next & 0x3FF));
      i += 2;
    } else if ((unit & 0xF800) == 0xD800) {
      return fail(error, "it is UTF-16 with half of a surrogate pair");
    }
    rpl_utf8_append(text, unit);
  }
  return true;
}

/// Without a mark, UTF-16 shows by the zero bytes of its ASCII characters.
static bool transcode(const char *bytes, size_t length, RplBuffer *text,
                      RplBuffer *error) {
  bool big_mark = STARTS_WITH(bytes, length, "\xFE\xFF");
  if (big_mark || STARTS_WITH(bytes, length, "\xFF\xFE"))
    return decode_utf16(bytes, length, big_mark, text, error);
  if (length && memchr(bytes, 0, length)) {
    size_t little = count_ascii_units(bytes, length, false);
    size_t big = count_ascii_units(bytes, length, true);
    if ((big > little ? big : little) > length / 10)
      return decode_utf16(bytes, length, big > little, text, error);
  }
  rpl_buffer_append(text, bytes, length);
  return true;
}

static void normalize_lines(RplBuffer *text) {
  char *from = text->data, *to = text->data, *end = from + text->length;
  while (STARTS_WITH(from, (size_t)(end - from), "\xEF\xBB\xBF"))
    from += 3;
  if (end > from && end[-1] == '\x1A') // The end-of-file mark of DOS editors
    end--;
  for (; from < end; from++) {
    if (*from != '\r')
      *to++ = *from;
    else if (from[1] != '\n')
      *to++ = '\n';
  }
  *to = '\0';
  text->length = to - text->data;
  if (text->length && to[-1] != '\n')
    rpl_buffer_putc(text, '\n');
}

bool rpl_decode_text(const char *bytes, size_t length, RplBuffer *text,
                     RplBuffer *error) {
  const char *format = foreign_format(bytes, length);
  if (format)
    return fail(error, format);
  if (!transcode(bytes, length, text, error))
    return false;
  if (memchr(text->data, 0, text->length))
    return fail(error, "it is a binary file, not text (it holds a NUL byte)");
  normalize_lines(text);
  return true;
}

static bool fail_with_errno(RplBuffer *error) {
  if (errno == EISDIR)
    return fail(error, "it is a directory");
  const char *cause = strerror(errno);
  rpl_buffer_printf(error, "%c%s", tolower((unsigned char)*cause), cause + 1);
  return false;
}

static bool read_bytes(FILE *file, size_t max_bytes, RplBuffer *bytes,
                       RplBuffer *error) {
  char chunk[1 << 16];
  size_t count;
  do {
    count = fread(chunk, 1, sizeof chunk, file);
    if (ferror(file))
      return fail_with_errno(error);
    rpl_buffer_append(bytes, chunk, count);
  } while (count == sizeof chunk && bytes->length <= max_bytes);
  if (bytes->length <= max_bytes)
    return true;
  rpl_buffer_printf(error, "it is larger than the limit of %g MiB",
                    (double)max_bytes / (1 << 20));
  return false;
}

bool rpl_try_read_text(const char *path, size_t max_bytes, RplBuffer *text,
                       RplBuffer *error) {
  FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
  if (!file)
    return fail_with_errno(error);
  RplBuffer bytes = {0};
  bool ok = read_bytes(file, max_bytes, &bytes, error) &&
            rpl_decode_text(bytes.data, bytes.length, text, error);
  if (file != stdin)
    fclose(file);
  rpl_buffer_free(&bytes);
  if (!ok)
    rpl_buffer_free(text);
  return ok;
}

bool rpl_read_text(const char *path, size_t max_bytes, RplBuffer *text) {
  RplBuffer error = {0};
  if (rpl_try_read_text(path, max_bytes, text, &error))
    return true;
  rpl_error(rpl_input_name(path), "cannot read the file: %s", error.data);
  rpl_buffer_free(&error);
  return false;
}

const char *rpl_input_name(const char *path) {
  return strcmp(path, "-") == 0 ? "<stdin>" : path;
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

const char *rpl_find_line(const char *text, unsigned line) {
  for (; line > 1 && text; line--) {
    text = strchr(text, '\n');
    text = text ? text + 1 : NULL;
  }
  return line && text && *text ? text : NULL;
}
