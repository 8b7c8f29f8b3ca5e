// Session.c - What every command needs: its arguments, and a way to refuse.

#include "Session.h"
#include "rpl/Support/Options.h"

#include <inttypes.h>
#include <string.h>

bool session_error(const char *format, ...) {
  va_list args;
  va_start(args, format);
  rpl_vreport(RPL_ERROR, (RplPlace){0}, format, args);
  va_end(args);
  return false;
}

char *take_word(char **arguments) {
  char *word = *arguments, *end = word + strcspn(word, BLANKS);
  *arguments = end + strspn(end, BLANKS);
  *end = '\0';
  return word;
}

bool take_number(char **arguments, int64_t least, int64_t most,
                 int64_t *number) {
  const char *word = take_word(arguments);
  return !*word || rpl_parse_integer(word, least, most, number) ||
         session_error("expected a number from %" PRId64 " up, not '%s'", least,
                       word);
}
