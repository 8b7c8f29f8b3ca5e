// Console.c - What SHOW and EMIT print.
//
// SHOW takes a type word and then a value. Text comes four bytes a word, low
// byte first, up to a word whose high byte is zero.

#include "Console.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
  TYPE_MASK = 0xFF00,
  TYPE_INTEGER = 0x0000,
  TYPE_TEXT = 0x0100,
  TYPE_FLOAT = 0x0200,
  TYPE_NEWLINE = 0xFF00,
  INTEGER_UNSIGNED = 0x01,
  INTEGER_HEXADECIMAL = 0x10,
  FLOAT_EXPONENT = 0x01
};

static RPL_PRINTF(2, 3) void print(Console *console, const char *format, ...) {
  char text[64]; // The longest is a float of 39 digits and 6 decimals.
  va_list args;
  va_start(args, format);
  int length = vsnprintf(text, sizeof text, format, args);
  va_end(args);
  if (console->captures) {
    rpl_buffer_puts(&console->captured, text);
  } else if (length > 0) {
    console_hide_progress(console);
    fputs(text, stdout);
    console->line_is_open = text[length - 1] != '\n';
  }
}

static void show_value(Console *console, uint32_t word) {
  uint32_t type = console->type;
  console->has_type = false;
  switch (type & TYPE_MASK) {
  case TYPE_INTEGER:
    if (type & INTEGER_HEXADECIMAL)
      print(console, "%" PRIx32, word);
    else
      print(console, "%" PRId64,
            type & INTEGER_UNSIGNED ? (int64_t)word : (int32_t)word);
    break;
  case TYPE_TEXT:
    print(console, "%s",
          (char[]){word, word >> 8, word >> 16, word >> 24, '\0'});
    console->has_type = word >> 24;
    break;
  case TYPE_FLOAT: {
    float number;
    memcpy(&number, &word, sizeof number);
    print(console, type & FLOAT_EXPONENT ? "%e" : "%f", number);
    break;
  }
  default: // PendVM never recovers from an unknown type either.
    print(console, "unknown type: %" PRIx32 "\n", word);
    console->has_type = true;
  }
}

void console_show(Console *console, uint32_t word) {
  if (console->has_type) {
    show_value(console, word);
  } else if (word == TYPE_NEWLINE) {
    print(console, "\n");
  } else {
    console->type = word;
    console->has_type = word != UINT32_MAX;
  }
}

void console_emit(Console *console, uint32_t word) {
  if (console->emits_hexadecimal)
    print(console, "%08" PRIx32 "\n", word);
  else
    print(console, "%08" PRId32 "\n", (int32_t)word);
}

void console_end_line(Console *console) {
  console_hide_progress(console);
  if (console->line_is_open)
    print(console, "\n");
}

void console_show_progress(Console *console, int64_t steps) {
  fflush(stdout);
  // The count stands after any open line, and the cursor returns to its start.
  fprintf(stderr, "\0337 [%" PRId64 " million steps; Ctrl-C stops]\033[K\0338",
          steps / 1000000);
  console->shows_progress = true;
}

void console_hide_progress(Console *console) {
  if (console->shows_progress)
    fputs("\033[J", stderr);
  console->shows_progress = false;
}
