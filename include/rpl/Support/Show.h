// Show.h - Prints text that came from a file, without harm to the terminal.
//
// A file's name or a line of source may hold an ESC byte, which a terminal
// would obey. This writes "<U+001B>" for it, as error messages do.

#ifndef RPL_SUPPORT_SHOW_H
#define RPL_SUPPORT_SHOW_H

#include "rpl/Support/Memory.h"

#include <stdio.h>

/// Like fprintf, but through rpl_show_character. Tabs and line feeds stay.
void rpl_show(FILE *out, const char *format, ...) RPL_PRINTF(2, 3);

#endif
