// CheckText.c - The message of a run-time check.

#include "rpl/Support/CheckText.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define USERS_BRACE "{lbrace}"

void rpl_check_text_quote(RplBuffer *text, const char *source) {
  for (; *source; source++)
    if (*source == '{')
      rpl_buffer_puts(text, USERS_BRACE);
    else
      rpl_buffer_putc(text, *source);
}

static bool skip(const char **text, const char *prefix) {
  bool matches = strncmp(*text, prefix, strlen(prefix)) == 0;
  *text += matches ? strlen(prefix) : 0;
  return matches;
}

void rpl_check_text_fill(RplBuffer *message, const char *text,
                         const char *first, const char *second) {
  while (*text)
    if (skip(&text, "{0}"))
      rpl_buffer_puts(message, first);
    else if (skip(&text, "{1}"))
      rpl_buffer_puts(message, second);
    else if (skip(&text, USERS_BRACE))
      rpl_buffer_putc(message, '{');
    else
      rpl_buffer_putc(message, *text++);
}

void rpl_check_text_expand(RplBuffer *message, const char *text, int32_t first,
                           int32_t second) {
  char digits[2][sizeof "-2147483648"];
  snprintf(digits[0], sizeof digits[0], "%" PRId32, first);
  snprintf(digits[1], sizeof digits[1], "%" PRId32, second);
  rpl_check_text_fill(message, text, digits[0], digits[1]);
}
