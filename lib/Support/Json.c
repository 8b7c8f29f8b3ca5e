// Json.c - Writes JSON as it goes, without building a tree first.

#include "rpl/Support/Json.h"
#include "rpl/Support/Utf8.h"

#include <inttypes.h>
#include <string.h>

static void pass_on(RplJson *json) {
  fwrite(json->text.data, 1, json->text.length, json->stream);
  json->text.length = 0;
}

static void add_space(RplJson *json) {
  if (!json->is_dense)
    rpl_buffer_putc(&json->text, ' ');
}

/// Writes what parts a key or a value from the one before.
static void begin_item(RplJson *json) {
  if (json->stream && json->text.length >= BUFSIZ)
    pass_on(json);
  if (json->follows_key || json->follows_value)
    rpl_buffer_putc(&json->text, json->follows_key ? ':' : ',');
  if (json->depth)
    add_space(json);
  json->follows_key = false;
  json->follows_value = true;
}

void rpl_json_open(RplJson *json, char bracket) {
  begin_item(json);
  rpl_buffer_putc(&json->text, bracket);
  json->depth++;
  json->follows_value = false;
}

void rpl_json_close(RplJson *json, char bracket) {
  add_space(json);
  rpl_buffer_putc(&json->text, bracket);
  json->follows_value = true;
  if (--json->depth)
    return;
  rpl_buffer_putc(&json->text, '\n');
  if (json->stream)
    pass_on(json);
}

void rpl_json_key(RplJson *json, const char *key) {
  rpl_json_string(json, key);
  json->follows_key = true;
}

static bool is_control(uint32_t code_point) {
  return code_point < ' ' || (code_point >= 0x7F && code_point < 0xA0);
}

void rpl_json_string(RplJson *json, const char *text) {
  static const char special[] = "\"\\\b\f\n\r\t", letters[] = "\"\\bfnrt";
  begin_item(json);
  char *valid = rpl_utf8_repair(text);
  rpl_buffer_putc(&json->text, '"');
  for (const char *at = valid, *end = at + strlen(at); at < end;) {
    const char *found = strchr(special, *at);
    uint32_t code_point = 0;
    at += rpl_utf8_decode(at, end - at, &code_point);
    if (found)
      rpl_buffer_printf(&json->text, "\\%c", letters[found - special]);
    else if (is_control(code_point))
      rpl_buffer_printf(&json->text, "\\u%04" PRIx32, code_point);
    else
      rpl_utf8_append(&json->text, code_point);
  }
  rpl_buffer_putc(&json->text, '"');
  free(valid);
}

void rpl_json_integer(RplJson *json, int64_t number) {
  char digits[sizeof "-9223372036854775808"];
  begin_item(json);
  rpl_buffer_append(&json->text, digits,
                    snprintf(digits, sizeof digits, "%" PRId64, number));
}

void rpl_json_share(RplJson *json, double share) {
  begin_item(json);
  rpl_buffer_printf(&json->text, "%.4f", share);
}

void rpl_json_null(RplJson *json) {
  begin_item(json);
  rpl_buffer_puts(&json->text, "null");
}
