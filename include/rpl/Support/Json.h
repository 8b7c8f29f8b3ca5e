// Json.h - Writes JSON as it goes, without building a tree first.

#ifndef RPL_SUPPORT_JSON_H
#define RPL_SUPPORT_JSON_H

#include "rpl/Support/Buffer.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/// Starts as {0}, or with a `stream`. Commas and spaces come by themselves:
/// { "a": [ 1, 2 ], "b": { } }.
typedef struct {
  RplBuffer text;
  FILE *stream;  ///< If not NULL, `text` is passed on to it as it grows
  bool is_dense; ///< Leave the spaces out

  unsigned depth;
  bool follows_key, follows_value;
} RplJson;

/// `bracket` is one of { [ and } ]. Closing the outermost ends the line.
void rpl_json_open(RplJson *json, char bracket);
void rpl_json_close(RplJson *json, char bracket);

/// Begins a member of an object. Its value comes next.
void rpl_json_key(RplJson *json, const char *key);

/// What is not UTF-8 becomes U+FFFD.
void rpl_json_string(RplJson *json, const char *text);
void rpl_json_integer(RplJson *json, int64_t number);
/// A fraction, with four decimals.
void rpl_json_share(RplJson *json, double share);
void rpl_json_null(RplJson *json);

#endif
