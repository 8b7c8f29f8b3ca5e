// Encoding.c - Tells UTF-8, Latin-1 and the two Japanese encodings apart, so
// that a string prints the same however its file was saved.

#include "Encoding.h"

#include "rpl/Support/Text.h"

#include <ctype.h>
#include <iconv.h>

static const struct {
  const char *name, *for_iconv;
} encodings[] = {[ENCODING_UTF8] = {"UTF-8", "UTF-8"},
                 [ENCODING_LATIN1] = {"Latin-1", "CP1252"},
                 [ENCODING_SHIFT_JIS] = {"Shift JIS", "CP932"},
                 [ENCODING_EUC_JP] = {"EUC-JP", "EUC-JP"}};

const char *encoding_name(Encoding encoding) {
  return encodings[encoding].name;
}

/// Returns the length of the first character, or 0 if it is malformed.
static size_t convert(iconv_t converter, const char *text, size_t length,
                      int *code_point) {
  unsigned char unit[2];
  char *in = (char *)text, *out = (char *)unit;
  size_t left = length < 3 ? length : 3, room = sizeof unit;
  iconv(converter, &in, &left, &out, &room);
  if (room)
    return 0;
  *code_point = unit[0] << 8 | unit[1];
  return in - text;
}

static bool open_converter(Encoding encoding, iconv_t *converter) {
  *converter = iconv_open("UCS-2BE", encodings[encoding].for_iconv);
  return (intptr_t)*converter != -1;
}

static bool is_utf8(const char *text, size_t length) {
  uint32_t ignored;
  for (size_t at = 0, size; at < length; at += size) {
    size =
        text[at] & 0x80 ? rpl_utf8_decode(text + at, length - at, &ignored) : 1;
    if (size == 0)
      return false;
  }
  return true;
}

/// Western text can pass for Japanese by chance, but hardly with a kana in it,
/// or with no ideograph that stands alone or inside a Latin word.
static bool reads_as(Encoding encoding, const char *text, size_t length) {
  iconv_t converter;
  if (!open_converter(encoding, &converter))
    return false;
  size_t size = 1, run = 0;
  bool has_kana = false, is_odd = false, follows_letter = false;
  for (size_t at = 0; at < length && size; at += size) {
    int c = (unsigned char)text[at];
    size = c < 0x80 ? 1 : convert(converter, text + at, length - at, &c);
    bool is_letter = c < 0x80 && isalpha(c);
    has_kana |= c >= 0x3041 && c <= 0x30FF;
    is_odd |=
        size > 1 ? follows_letter : c >= 0x80 || run == 1 || (run && is_letter);
    run = size > 1 ? run + 1 : 0;
    follows_letter = is_letter;
  }
  iconv_close(converter);
  return size && (has_kana || !is_odd);
}

Encoding guess_encoding(const char *text, size_t length) {
  if (is_utf8(text, length))
    return ENCODING_UTF8;
  if (reads_as(ENCODING_EUC_JP, text, length))
    return ENCODING_EUC_JP;
  return reads_as(ENCODING_SHIFT_JIS, text, length) ? ENCODING_SHIFT_JIS
                                                    : ENCODING_LATIN1;
}

size_t decode_character(Encoding encoding, const char *text, size_t length,
                        int *code_point) {
  uint32_t code = (unsigned char)*text;
  size_t size =
      encoding <= ENCODING_LATIN1 ? rpl_utf8_decode(text, length, &code) : 0;
  *code_point = size ? (int)code : (unsigned char)*text;
  iconv_t converter;
  if (size == 0 && open_converter(encoding, &converter)) {
    size = convert(converter, text, length, code_point);
    iconv_close(converter);
  }
  return size ? size : 1;
}
