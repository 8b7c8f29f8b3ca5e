// Show.c - Prints text that came from a file, without harm to the terminal.

#include "rpl/Support/Show.h"
#include "rpl/Support/Utf8.h"

#include <stdbool.h>

static bool is_plain(char byte) {
  return (byte >= ' ' && byte <= '~') || byte == '\t' || byte == '\n';
}

void rpl_show(FILE *out, const char *format, ...) {
  RplBuffer text = {0}, shown = {0};
  va_list args;
  va_start(args, format);
  rpl_buffer_vprintf(&text, format, args);
  va_end(args);
  for (size_t at = 0, cells = 0; at < text.length;) {
    size_t first = at;
    while (is_plain(text.data[at]))
      at++;
    rpl_buffer_append(&shown, text.data + first, at - first);
    if (at < text.length)
      at +=
          rpl_show_character(&shown, text.data + at, text.length - at, &cells);
  }
  fputs(rpl_buffer_text(&shown), out);
  rpl_buffer_free(&text);
  rpl_buffer_free(&shown);
}
