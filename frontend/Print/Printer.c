// Printer.c - Lays out indented text for the two printers.

#include "Printer.h"

enum { INDENT = 4, MAX_INDENT_LEVEL = 40 };

static void start_line(Printer *printer) {
  unsigned level =
      printer->level < MAX_INDENT_LEVEL ? printer->level : MAX_INDENT_LEVEL;
  rpl_buffer_printf(printer->out, "%*s", (int)(level * INDENT), "");
}

void print_string(Printer *printer, const char *text) {
  RplBuffer *out = printer->out;
  rpl_buffer_putc(out, '"');
  for (; *text; ++text) {
    if (*text == '\n' || *text == '\t')
      rpl_buffer_puts(out, *text == '\n' ? "\\n" : "\\t");
    else if (*text == '"' || *text == '\\')
      rpl_buffer_printf(out, "\\%c", *text);
    else if ((unsigned char)*text < ' ' || *text == 0x7F)
      rpl_buffer_printf(out, "\\%03d", *text);
    else
      rpl_buffer_putc(out, *text);
  }
  rpl_buffer_putc(out, '"');
}

void print_pattern(Printer *printer, const char *pattern, ...) {
  va_list args;
  va_start(args, pattern);
  for (; *pattern; ++pattern) {
    if (*pattern == '\r')
      start_line(printer);
    else if (*pattern != '%')
      rpl_buffer_putc(printer->out, *pattern);
    else if (*++pattern == 's')
      rpl_buffer_puts(printer->out, va_arg(args, const char *));
    else if (*pattern == 'e')
      printer->print_expr(printer, va_arg(args, Expr *));
    else
      print_block(printer, *va_arg(args, const Block *));
  }
  va_end(args);
}

void print_block(Printer *printer, Block block) {
  ++printer->level;
  for (size_t i = 0; i < block.count; ++i)
    printer->print_stmt(printer, block.items[i]);
  --printer->level;
}

void print_list(Printer *printer, ExprList list, const char *separator) {
  for (size_t i = 0; i < list.count; ++i)
    print_pattern(printer, "%s%e", i ? separator : "", list.items[i]);
}
