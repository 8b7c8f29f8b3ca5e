// Buffer.c - A growable string.

#include "rpl/Support/Buffer.h"

#include <stdio.h>
#include <string.h>

/// Lengthens the text, and returns the part that the caller is to fill.
static char *extend(RplBuffer *buffer, size_t length) {
  buffer->data = rpl_reserve(buffer->data, &buffer->capacity,
                             buffer->length + length + 1, 1);
  char *added = buffer->data + buffer->length;
  buffer->length += length;
  added[length] = '\0';
  return added;
}

void rpl_buffer_append(RplBuffer *buffer, const char *data, size_t length) {
  char *added = extend(buffer, length);
  if (length)
    memcpy(added, data, length);
}

void rpl_buffer_puts(RplBuffer *buffer, const char *text) {
  rpl_buffer_append(buffer, text, strlen(text));
}

void rpl_buffer_putc(RplBuffer *buffer, char byte) {
  *extend(buffer, 1) = byte;
}

void rpl_buffer_printf(RplBuffer *buffer, const char *format, ...) {
  va_list args;
  va_start(args, format);
  rpl_buffer_vprintf(buffer, format, args);
  va_end(args);
}

void rpl_buffer_vprintf(RplBuffer *buffer, const char *format, va_list args) {
  va_list measuring;
  va_copy(measuring, args);
  int measured = vsnprintf(NULL, 0, format, measuring);
  va_end(measuring);
  size_t length = measured > 0 ? (size_t)measured : 0;
  vsnprintf(extend(buffer, length), length + 1, format, args);
}

const char *rpl_buffer_text(const RplBuffer *buffer) {
  return buffer->data ? buffer->data : "";
}

char *rpl_buffer_take(RplBuffer *buffer) {
  extend(buffer, 0);
  char *text = buffer->data;
  *buffer = (RplBuffer){0};
  return text;
}

void rpl_buffer_free(RplBuffer *buffer) {
  free(buffer->data);
  *buffer = (RplBuffer){0};
}

char *rpl_arena_printf(RplArena *arena, const char *format, ...) {
  RplBuffer buffer = {0};
  va_list args;
  va_start(args, format);
  rpl_buffer_vprintf(&buffer, format, args);
  va_end(args);
  char *text = rpl_arena_strndup(arena, buffer.data, buffer.length);
  rpl_buffer_free(&buffer);
  return text;
}
