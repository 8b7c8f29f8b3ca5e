// Text.c - Reads text files as editors save them.

#include "rpl/Support/Text.h"
#include "rpl/Support/Diagnostic.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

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

bool rpl_try_read_bytes(const char *path, size_t max_bytes, RplBuffer *bytes,
                        RplBuffer *error) {
  FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
  if (!file)
    return fail_with_errno(error);
  bool ok = read_bytes(file, max_bytes, bytes, error);
  if (file != stdin)
    fclose(file);
  return ok;
}

bool rpl_try_read_text(const char *path, size_t max_bytes, RplBuffer *text,
                       RplBuffer *error) {
  RplBuffer bytes = {0};
  bool ok = rpl_try_read_bytes(path, max_bytes, &bytes, error) &&
            rpl_decode_text(bytes.data, bytes.length, text, error);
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

const char *rpl_find_line(const char *text, unsigned line) {
  for (; line > 1 && text; line--) {
    text = strchr(text, '\n');
    text = text ? text + 1 : NULL;
  }
  return line && text && *text ? text : NULL;
}
