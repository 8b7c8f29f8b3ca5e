// Show.h - Prints text that came from a file, without harm to the terminal.
//
// A file's name or a line of source may hold an ESC byte, which a terminal
// would obey. These functions write "<U+001B>" for it, as error messages do.

#ifndef RPL_SUPPORT_SHOW_H
#define RPL_SUPPORT_SHOW_H

#include "rpl/Support/Buffer.h"

#include <stdio.h>

/// Appends `text`, and spells out each byte that is not UTF-8 and each control
/// character but a tab or a line feed.
void rpl_buffer_show(RplBuffer *out, const char *text);

/// Like fprintf, but through rpl_buffer_show.
void rpl_show(FILE *out, const char *format, ...) RPL_PRINTF(2, 3);

#endif
