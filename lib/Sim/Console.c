// Console.c - What SHOW and EMIT print.
//
// SHOW takes a type word and then a value. Text comes four bytes a word, low
// byte first, up to a word whose high byte is zero.
//
// The type word 1 has two meanings. Frank's R compiler, which knows only the
// types 0 and 1, ends a line with it. For PendVM it announces an unsigned
// integer. The word after it decides:
//
//     0 7  1  0 8  1     prints "7\n8\n": each 1 precedes a type of R's, or the
//     end 1 42               prints "42": R has no type 42
//
// Once a program has shown a type that R lacks, 1 has PendVM's meaning for
// good.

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
  R_NEWLINE = 0x0001,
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

static bool may_end_line(const Console *console) {
  return console->has_type && console->type == R_NEWLINE &&
         !console->has_pendvm_types;
}

/// Prints the line end that a 1 stands for, now that no value can follow it.
static void settle_line_end(Console *console) {
  if (may_end_line(console)) {
    console->has_type = false;
    print(console, "\n");
  }
}

void console_show(Console *console, uint32_t word) {
  if (word > R_NEWLINE && (!console->has_type || may_end_line(console)))
    console->has_pendvm_types = true;
  settle_line_end(console);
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

void console_finish(Console *console) {
  settle_line_end(console);
  console_end_line(console);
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
