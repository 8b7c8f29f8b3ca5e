// Buffer.h - A growable string.

#ifndef RPL_SUPPORT_BUFFER_H
#define RPL_SUPPORT_BUFFER_H

#include "rpl/Support/Memory.h"

#include <stdarg.h>

/// Starts as {0}. After any append, `data` ends in a NUL.
typedef struct {
  char *data;
  size_t length, capacity;
} RplBuffer;

void rpl_buffer_append(RplBuffer *buffer, const char *data, size_t length);
void rpl_buffer_puts(RplBuffer *buffer, const char *text);
void rpl_buffer_putc(RplBuffer *buffer, char byte);
void rpl_buffer_printf(RplBuffer *buffer, const char *format, ...)
    RPL_PRINTF(2, 3);
void rpl_buffer_vprintf(RplBuffer *buffer, const char *format, va_list args)
    RPL_PRINTF(2, 0);

/// The text so far, never NULL.
const char *rpl_buffer_text(const RplBuffer *buffer);
/// Hands the text, never NULL, to the caller to free, and empties the buffer.
char *rpl_buffer_take(RplBuffer *buffer);
void rpl_buffer_free(RplBuffer *buffer);

/// Formats a string that lives as long as the arena.
char *rpl_arena_printf(RplArena *arena, const char *format, ...)
    RPL_PRINTF(2, 3);

#endif
