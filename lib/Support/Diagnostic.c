// Diagnostic.c - Messages with a place, the source line and a caret.

#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Utf8.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { WINDOW_BYTES = 160 };

#define BOLD "\033[1m"
#define GREEN "\033[1;32m"
#define PLAIN "\033[0m"

static const struct {
  const char *name, *color;
} severities[] = {
    [RPL_ERROR] = {"error", "\033[1;31m"},
    [RPL_WARNING] = {"warning", "\033[1;35m"},
    [RPL_NOTE] = {"note", "\033[1;36m"},
    [RPL_RUNTIME_ERROR] = {"runtime error", "\033[1;31m"},
};

static bool wants_color(void) {
  const char *terminal = getenv("TERM"), *refusal = getenv("NO_COLOR");
  return isatty(STDERR_FILENO) && !(refusal && *refusal) && terminal &&
         strcmp(terminal, "dumb") != 0;
}

static const char *style(const char *escape) {
  static enum { COLOR_UNDECIDED, COLOR_OFF, COLOR_ON } color;
  if (color == COLOR_UNDECIDED)
    color = wants_color() ? COLOR_ON : COLOR_OFF;
  return color == COLOR_ON ? escape : "";
}

/// Where to start showing a line, so that the caret is in view.
static size_t window_start(const char *text, size_t length, size_t caret) {
  if (length <= WINDOW_BYTES || caret <= WINDOW_BYTES / 2)
    return 0;
  size_t start = caret - WINDOW_BYTES / 2;
  while (start < caret && (text[start] & 0xC0) == 0x80)
    start++;
  return start;
}

static void show_line(RplBuffer *out, RplPlace place) {
  const char *text = place.line_text;
  size_t length = strcspn(text, "\n");
  size_t caret = place.column ? place.column - 1 : 0;
  caret = caret < length ? caret : length;
  size_t start = window_start(text, length, caret), at = start;
  size_t cells = start ? strlen("...") : 0;

  RplBuffer marks = {0};
  rpl_buffer_printf(&marks, "%*s", (int)cells, "");
  rpl_buffer_printf(out, "%5u | %s", place.line, start ? "..." : "");
  while (at < length && at - start < WINDOW_BYTES) {
    size_t size = rpl_show_character(out, text + at, length - at, &cells);
    bool in_range = at + 1 >= place.range_begin && at + 1 < place.range_end;
    if (caret >= at && caret < at + size)
      rpl_buffer_putc(&marks, '^');
    while (marks.length < cells)
      rpl_buffer_putc(&marks, in_range ? '~' : ' ');
    at += size;
  }
  rpl_buffer_puts(out, at < length ? "...\n" : "\n");
  if (caret == length)
    rpl_buffer_putc(&marks, '^');
  while (marks.length && marks.data[marks.length - 1] == ' ')
    marks.data[--marks.length] = '\0';
  if (place.column)
    rpl_buffer_printf(out, "%*s | %s%s%s\n",
                      snprintf(NULL, 0, "%5u", place.line), "", style(GREEN),
                      marks.data, style(PLAIN));
  rpl_buffer_free(&marks);
}

static void show_message(RplBuffer *out, const char *format, va_list args) {
  RplBuffer message = {0};
  rpl_buffer_vprintf(&message, format, args);
  rpl_show_lines(out, message.data, message.length);
  rpl_buffer_free(&message);
}

void rpl_vreport(RplSeverity severity, RplPlace place, const char *format,
                 va_list args) {
  RplBuffer out = {0};
  rpl_buffer_puts(&out, style(BOLD));
  if (place.file) {
    char *name = rpl_show_name(place.file);
    rpl_buffer_printf(&out, "%s:", name);
    free(name);
    if (place.line)
      rpl_buffer_printf(&out, "%u:", place.line);
    if (place.line && place.column)
      rpl_buffer_printf(&out, "%u:", place.column);
    rpl_buffer_putc(&out, ' ');
  }
  rpl_buffer_printf(&out, "%s%s: %s%s", style(severities[severity].color),
                    severities[severity].name, style(PLAIN),
                    severity == RPL_NOTE ? "" : style(BOLD));
  show_message(&out, format, args);
  rpl_buffer_printf(&out, "%s\n", style(PLAIN));
  if (place.line_text)
    show_line(&out, place);
  fflush(stdout); // Keeps the order when both streams go to one place.
  fputs(out.data, stderr);
  rpl_buffer_free(&out);
}

void rpl_report(RplSeverity severity, RplPlace place, const char *format, ...) {
  va_list args;
  va_start(args, format);
  rpl_vreport(severity, place, format, args);
  va_end(args);
}

bool rpl_error(const char *subject, const char *format, ...) {
  va_list args;
  va_start(args, format);
  rpl_vreport(RPL_ERROR, (RplPlace){.file = subject}, format, args);
  va_end(args);
  return false;
}
