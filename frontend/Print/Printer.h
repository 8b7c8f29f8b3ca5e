// Printer.h - What the printers of source and of syntax trees share.

#ifndef RPL_FRONTEND_PRINT_PRINTER_H
#define RPL_FRONTEND_PRINT_PRINTER_H

#include "Print.h"

typedef struct Printer Printer;

struct Printer {
  RplBuffer *out;
  void (*print_expr)(Printer *printer, const Expr *expr);
  void (*print_stmt)(Printer *printer, const Stmt *stmt);
  unsigned level;
};

/// Like printf. `\r` indents, `%s` is a string, `%e` an expression, and `%b`
/// the address of a block, whose lines go one level deeper.
void print_pattern(Printer *printer, const char *pattern, ...);

void print_block(Printer *printer, Block block);
void print_list(Printer *printer, ExprList list, const char *separator);
void print_string(Printer *printer, const char *text);

#endif
