// SourceCommands.c - The commands that show where the program stands.

#include "Analysis/Trace.h"
#include "Session.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>
#include <string.h>

enum { LINES_LISTED = 10, CALLS_LISTED = 40 };

static void print_line(RplPlace place, const char *marker) {
  const char *text = place.line_text ? place.line_text : "";
  rpl_show(stdout, "%s%5u | %.*s\n", marker, place.line,
           (int)strcspn(text, "\n"), text);
}

void show_stop(Session *session, bool with_instruction) {
  Activation now = position_selected(session);
  now.frame_count = backtrace_method_frames(&session->machine, now.frame_count);
  RplPlace place = backtrace_place(&session->machine, &now);
  bool is_elsewhere =
      !session->shown.site.method ||
      strcmp(session->shown.site.method, now.site.method) != 0 ||
      session->shown.frame_count != now.frame_count ||
      session->shown.runs_backwards != now.runs_backwards;
  if (is_elsewhere || !place.line_text)
    rpl_show(stdout, "%s%s at %s:%u\n", now.site.method,
             now.runs_backwards ? " (backwards)" : "", place.file, place.line);
  if (place.line_text && now.site.file)
    print_line(place, "");
  if (with_instruction || !now.site.file) {
    RplBuffer text = {0};
    trace_spell(&text, session->program, session->machine.pc);
    rpl_show(stdout, "=>%s\n", text.data);
    rpl_buffer_free(&text);
  }
  session->shown = now;
  session->listed = (PalSite){0};
}

bool command_backtrace(Session *session, char *arguments) {
  int64_t count = 0;
  if (!take_number(&arguments, 1, INT32_MAX, &count))
    return false;
  Backtrace backtrace = backtrace_take(&session->machine, NULL, SIZE_MAX);
  if (count && backtrace.count > (size_t)count)
    backtrace.count = count;
  backtrace_print(stdout, &session->machine, &backtrace,
                  count ? SIZE_MAX : CALLS_LISTED);
  free(backtrace.items);
  return true;
}

static bool select_frame(Session *session, int64_t index) {
  if (index < 0)
    return session_error("there is no frame below the innermost");
  Backtrace backtrace = backtrace_take(&session->machine, NULL, index + 1);
  bool exists = (size_t)index < backtrace.count;
  if (exists) {
    session->selected = index;
    session->listed = (PalSite){0};
    backtrace_print_one(stdout, &session->machine, &backtrace, index);
    RplPlace place =
        backtrace_place(&session->machine, &backtrace.items[index]);
    if (place.line_text)
      print_line(place, "");
  }
  free(backtrace.items);
  return exists || session_error("there is no frame %" PRId64, index);
}

bool command_frame(Session *session, char *arguments) {
  int64_t index = (int64_t)session->selected;
  return take_number(&arguments, 0, INT32_MAX, &index) &&
         select_frame(session, index);
}

static bool move_selection(Session *session, char *arguments, int way) {
  int64_t count = 1;
  return take_number(&arguments, 1, INT32_MAX, &count) &&
         select_frame(session, (int64_t)session->selected + way * count);
}

bool command_up(Session *session, char *arguments) {
  return move_selection(session, arguments, 1);
}

bool command_down(Session *session, char *arguments) {
  return move_selection(session, arguments, -1);
}

static PalSite centred(PalFile *file, uint32_t line) {
  return (PalSite){.file = file,
                   .line =
                       line > LINES_LISTED / 2 ? line - LINES_LISTED / 2 : 1};
}

bool command_list(Session *session, char *arguments) {
  if (!session->has_source)
    return command_disassemble(session, arguments);
  PalSite current = position_selected(session).site, *next = &session->listed;
  if (*arguments || (!next->file && !current.file)) {
    Point point;
    if (!points_parse(session, *arguments ? arguments : (char[]){"main"},
                      &point))
      return false;
    free(point.text);
    if (!point.file)
      return session_error("'disassemble' lists instructions");
    *next = centred(point.file, point.line);
  } else if (!next->file) {
    *next = centred(current.file, current.line);
  }
  if (!pal_site_place(next).line_text)
    return next->file->text.length
               ? session_error("%s has no line %" PRIu32, next->file->path,
                               next->line)
               : session_error("cannot read %s", next->file->path);
  for (int i = 0; i < LINES_LISTED && pal_site_place(next).line_text;
       i++, next->line++)
    print_line(pal_site_place(next),
               next->file == current.file && next->line == current.line ? "=>"
                                                                        : "  ");
  return true;
}
