// JsonReader.h - Reads JSON from a stream, one value at a time.
//
// A saved state can hold 2^28 numbers. A library that builds a tree needs about
// 100 bytes for each, where the machine needs four.
//
// After a mistake every function returns at once with a harmless value, so that
// a caller reads straight through and looks at `problem` in the end.

#ifndef RPL_SIM_JSONREADER_H
#define RPL_SIM_JSONREADER_H

#include "rpl/Support/Buffer.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
  FILE *file;
  bool is_utf16;
  int next;              ///< The character to read next, or EOF
  unsigned line, column; ///< Of `next`, or of the first mistake
  bool follows_bracket;  ///< No comma is due before the next item
  char word[64];         ///< The start of the last string or number
  RplBuffer problem;     ///< The first mistake; the caller frees it
} JsonReader;

void json_start(JsonReader *reader, FILE *file);
/// Checks that nothing but white space is left.
void json_finish(JsonReader *reader);

/// Records a mistake, unless there is an earlier one.
void json_refuse(JsonReader *reader, const char *format, ...) RPL_PRINTF(2, 3);

/// Reads a list or an object: `for (json_take(r, '['); json_more(r, ']');)`.
void json_take(JsonReader *reader, char symbol);
bool json_more(JsonReader *reader, char closing);

/// Returns `word`.
const char *json_string(JsonReader *reader);
int64_t json_integer(JsonReader *reader, int64_t least, int64_t most);
void json_skip_value(JsonReader *reader);

#endif
