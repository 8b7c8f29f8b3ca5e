// Failure.c - Reports a run-time error with its source line and backtrace.

#include "Failure.h"
#include "Results.h"
#include "rpl/Support/CheckText.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Show.h"
#include "rpl/Support/Text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_SOURCE_BYTES = 1 << 28, CALLS_AT_EACH_END = 8 };

static const char inverse_suffix[] = ".inverse";

/// The length of a method's name as the source has it.
static size_t source_length(const char *method) {
  const char *suffix = strstr(method, inverse_suffix);
  return suffix ? (size_t)(suffix - method) : strlen(method);
}

static bool is_uncalled(const Place *place) {
  return place->method[source_length(place->method)];
}

static void report(const Place *place, const char *message) {
  RplBuffer text = {0}, ignored = {0};
  struct stat status;
  if (!stat(place->file, &status) && S_ISREG(status.st_mode))
    rpl_try_read_text(place->file, MOST_SOURCE_BYTES, &text, &ignored);
  RplPlace shown = {place->file, place->line, place->column,
                    .line_text =
                        rpl_find_line(rpl_buffer_text(&text), place->line)};
  rpl_report(RPL_RUNTIME_ERROR, shown, "%s", message);
  rpl_report(RPL_NOTE, (RplPlace){0}, "running %s",
             is_uncalled(place) ? "backwards, under uncall" : "forwards");
  rpl_buffer_free(&text);
  rpl_buffer_free(&ignored);
}

static void print_backtrace(const Site *innermost) {
  size_t depth = 0;
  for (const Site *site = innermost; site; site = site->caller)
    ++depth;
  size_t level = 0;
  for (const Site *site = innermost; site; site = site->caller, ++level) {
    const Place *place = site->place;
    if (level < CALLS_AT_EACH_END || depth - level <= CALLS_AT_EACH_END)
      rpl_show(stderr, "#%-2zu %.*s%s at %s:%" PRIu32 ":%" PRIu32 "\n", level,
               (int)source_length(place->method), place->method,
               is_uncalled(place) ? " (backwards)" : "", place->file,
               place->line, place->column);
    else if (level == CALLS_AT_EACH_END)
      fprintf(stderr, "    ... %zu more calls ...\n", depth - 2 * level);
  }
}

void fail_at(const Site *site, const char *format, ...) {
  RplBuffer message = {0};
  va_list arguments;
  va_start(arguments, format);
  rpl_buffer_vprintf(&message, format, arguments);
  va_end(arguments);

  results_end_line();
  if (site)
    report(site->place, message.data);
  else
    rpl_report(RPL_RUNTIME_ERROR, (RplPlace){.file = results.program_name},
               "%s", message.data);
  print_backtrace(site);
  results_print(message.data);
  exit(RPL_EXIT_RUN_FAILED);
}

void rplrt_fail(const char *text, int32_t a, int32_t b, const Site *site) {
  RplBuffer message = {0};
  rpl_check_text_expand(&message, text, a, b);
  fail_at(site, "%s", rpl_buffer_text(&message));
}
