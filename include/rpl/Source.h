// Source.h - A ROOPL++ source file in memory.

#ifndef RPL_SOURCE_H
#define RPL_SOURCE_H

#include <stddef.h>

/// A file as rpl_read_text gives it. It must outlive the program.
typedef struct {
  const char *path;
  const char *text;
  size_t length;
} RplSource;

#endif
