// Diagnostics.c - Collects errors from all phases, to show them in source
// order.

#include "Diagnostics.h"

#include "rpl/Support/Diagnostic.h"

#include <string.h>

enum { MAX_EXCERPT_BYTES = 48 };

typedef struct Diagnostic {
  RplSeverity severity;
  Range range;
  bool shows_source;
  const char *text;
  struct Diagnostic *note;
} Diagnostic;

static bool hides_warnings, refuses_warnings;

void treat_warnings(bool hides, bool refuses) {
  hides_warnings = hides;
  refuses_warnings = refuses;
}

RPL_PRINTF(4, 0)
static Diagnostic *describe(Program *program, RplSeverity severity, Range range,
                            const char *format, va_list args) {
  RplBuffer text = {0};
  rpl_buffer_vprintf(&text, format, args);
  Diagnostic *diagnostic = NEW(program, Diagnostic);
  diagnostic->severity = severity;
  diagnostic->range = range;
  diagnostic->shows_source = true;
  diagnostic->text = rpl_arena_strndup(&program->arena, text.data, text.length);
  rpl_buffer_free(&text);
  return diagnostic;
}

/// Whether the place has a message already. `new C x(a)` stands for two
/// statements that both name `x`, so one mistake can be found twice.
static bool is_reported(const Program *program, RplSeverity severity,
                        Range range) {
  for (size_t i = 0; i < program->diagnostics.count; ++i) {
    const Diagnostic *earlier = program->diagnostics.items[i];
    if (earlier->severity == severity &&
        earlier->range.source == range.source &&
        earlier->range.offset == range.offset)
      return true;
  }
  return false;
}

RPL_PRINTF(4, 0)
static void report(Program *program, RplSeverity severity, Range range,
                   const char *format, va_list args) {
  unsigned *count =
      severity == RPL_ERROR ? &program->error_count : &program->warning_count;
  program->latest = NULL;
  if ((severity == RPL_WARNING && hides_warnings) ||
      is_reported(program, severity, range) || ++*count > MAX_ERRORS)
    return;
  program->latest = describe(program, severity, range, format, args);
  PUSH(program, program->diagnostics, program->latest);
}

void report_error(Program *program, Range range, const char *format, ...) {
  va_list args;
  va_start(args, format);
  report(program, RPL_ERROR, range, format, args);
  va_end(args);
}

void report_warning(Program *program, Range range, const char *format, ...) {
  va_list args;
  va_start(args, format);
  report(program, RPL_WARNING, range, format, args);
  va_end(args);
}

RPL_PRINTF(3, 0)
static void note(Program *program, const Range *range, const char *format,
                 va_list args) {
  Diagnostic *latest = program->latest;
  if (!latest)
    return;
  program->latest = latest->note =
      describe(program, RPL_NOTE, range ? *range : latest->range, format, args);
  latest->note->shows_source = range != NULL;
}

void add_note(Program *program, const char *format, ...) {
  va_list args;
  va_start(args, format);
  note(program, NULL, format, args);
  va_end(args);
}

void add_note_at(Program *program, Range range, const char *format, ...) {
  va_list args;
  va_start(args, format);
  note(program, &range, format, args);
  va_end(args);
}

static int compare_places(const void *left, const void *right) {
  const Diagnostic *a = *(Diagnostic *const *)left;
  const Diagnostic *b = *(Diagnostic *const *)right;
  if (a->range.source != b->range.source)
    return (uintptr_t)a->range.source < (uintptr_t)b->range.source ? -1 : 1;
  if (a->range.offset != b->range.offset)
    return a->range.offset < b->range.offset ? -1 : 1;
  return (int)a->severity - (int)b->severity;
}

static void show(const Diagnostic *diagnostic) {
  Range range = diagnostic->range;
  const char *line = range.source->text + range.offset - (range.column - 1);
  RplPlace place = {.file = range.source->path,
                    .line = range.line,
                    .column = range.column,
                    .line_text = diagnostic->shows_source ? line : NULL,
                    .range_begin = range.column,
                    .range_end = range.column + range.length};
  bool is_refused = diagnostic->severity == RPL_WARNING && refuses_warnings;
  rpl_report(is_refused ? RPL_ERROR : diagnostic->severity, place, "%s%s",
             diagnostic->text, is_refused ? " [-Werror]" : "");
}

bool flush_diagnostics(Program *program) {
  Diagnostic **all = program->diagnostics.items;
  size_t count = program->diagnostics.count;
  if (count)
    qsort(all, count, sizeof *all, compare_places);
  for (size_t i = 0; i < count; ++i)
    for (const Diagnostic *part = all[i]; part; part = part->note)
      show(part);
  if (has_given_up(program))
    rpl_report(RPL_NOTE, (RplPlace){.file = all[count - 1]->range.source->path},
               "there are more errors than these %d", MAX_ERRORS);
  program->diagnostics.count = 0;
  return program->error_count == 0 && !(refuses_warnings && count);
}

const char *excerpt(Program *program, Range range) {
  const char *text = range.source->text + range.offset;
  size_t length = 0;
  while (length < range.length && length < MAX_EXCERPT_BYTES &&
         text[length] != '\n')
    ++length;
  bool is_cut = length < range.length;
  while (is_cut && length > 0 && (text[length] & 0xC0) == 0x80)
    --length;
  return rpl_arena_printf(&program->arena, "%.*s%s", (int)length, text,
                          is_cut ? "..." : "");
}

const char *did_you_mean(Program *program, const RplSuggestion *nearest) {
  if (!nearest->best || strcmp(nearest->best, nearest->typed) == 0)
    return "";
  return rpl_arena_printf(&program->arena, "; did you mean '%s'?",
                          nearest->best);
}
