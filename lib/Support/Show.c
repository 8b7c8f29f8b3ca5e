// Show.c - Prints text that came from a file, without harm to the terminal.

#include "rpl/Support/Show.h"
#include "rpl/Support/Text.h"

#include <inttypes.h>
#include <string.h>

void rpl_buffer_show(RplBuffer *out, const char *text) {
  const char *copied = text, *end = text + strlen(text);
  while (text < end) {
    uint32_t code_point = (unsigned char)*text;
    size_t size =
        code_point < 0x80 ? 1 : rpl_utf8_decode(text, end - text, &code_point);
    bool is_control =
        code_point < ' ' || (code_point >= 0x7F && code_point < 0xA0);
    const char *next = text + (size ? size : 1);
    if (!size || (is_control && *text != '\t' && *text != '\n')) {
      rpl_buffer_append(out, copied, text - copied);
      rpl_buffer_printf(out, size ? "<U+%04" PRIX32 ">" : "<%02" PRIX32 ">",
                        code_point);
      copied = next;
    }
    text = next;
  }
  rpl_buffer_puts(out, copied);
}

void rpl_show(FILE *out, const char *format, ...) {
  RplBuffer text = {0}, shown = {0};
  va_list args;
  va_start(args, format);
  rpl_buffer_vprintf(&text, format, args);
  va_end(args);
  rpl_buffer_show(&shown, text.data);
  fputs(shown.data, out);
  rpl_buffer_free(&text);
  rpl_buffer_free(&shown);
}
