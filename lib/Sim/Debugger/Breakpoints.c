// Breakpoints.c - Breakpoints and watchpoints.

#include "Session.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Show.h"
#include "rpl/Support/Suggest.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

/// "Class::method/2" also answers to "Class::method" and to "method".
static bool is_method_named(const char *method, const char *name) {
  const char *colon = strrchr(method, ':');
  if (colon && !strchr(name, ':'))
    method = colon + 1;
  size_t length = strlen(name);
  return strncmp(method, name, length) == 0 &&
         (!method[length] || method[length] == '/');
}

/// Whether a site of the location, from `level` inwards, is the point's.
static bool covers(const Point *point, const PalLocation *location,
                   uint32_t level) {
  for (; location && level < location->user_depth; level++) {
    const PalSite *site = &location->sites[level];
    if (point->kind == AT_METHOD
            ? is_method_named(site->method, point->text)
            : site->file == point->file && site->line == point->line)
      return true;
  }
  return false;
}

static bool may_stop_at(const Session *session, const Point *point,
                        uint32_t address) {
  if (point->kind == AT_ADDRESS || point->kind == ON_CHANGE)
    return point->kind == AT_ADDRESS && point->address == address;
  return session->has_line[address] &&
         covers(point, session->program->words.items[address].location, 0);
}

void points_mark(Session *session) {
  for (uint32_t at = 0; at < session->program->words.count; at++) {
    bool marked = false;
    for (size_t i = 0; i < session->points.count; i++)
      marked |= may_stop_at(session, &session->points.items[i], at);
    machine_mark(&session->machine, at, marked);
  }
}

static PalFile *find_file(const Session *session, const char *name) {
  PalFile *current = position_selected(session).site.file;
  if (!name && current && current->is_user)
    return current;
  for (size_t i = 0; i < session->program->files.count; i++) {
    PalFile *file = session->program->files.items[i];
    if (!file || !file->is_user || (name && strlen(name) > strlen(file->path)))
      continue;
    const char *tail =
        file->path + strlen(file->path) - (name ? strlen(name) : 0);
    if (!name ||
        (strcmp(tail, name) == 0 && (tail == file->path || tail[-1] == '/')))
      return file;
  }
  return NULL;
}

/// A line without code stands for the next that has some.
static bool parse_line(Session *session, const char *name, const char *number,
                       Point *point) {
  const PalProgram *program = session->program;
  int64_t wanted;
  if (!rpl_parse_integer(number, 1, INT32_MAX, &wanted))
    return session_error("'%s' is not a line number", number);
  *point = (Point){.kind = AT_LINE, .file = find_file(session, name)};
  if (!point->file)
    return session_error("the program has no source file '%s'",
                         name ? name : "");
  for (uint32_t at = 0; at < program->words.count; at++) {
    const PalLocation *location = program->words.items[at].location;
    for (uint32_t i = 0; session->has_line[at] && i < location->user_depth;
         i++) {
      const PalSite *site = &location->sites[i];
      if (site->file == point->file && site->line >= wanted &&
          (!point->line || site->line < point->line))
        point->line = site->line;
    }
  }
  return point->line || session_error("%s has no code at or after line %s",
                                      point->file->path, number);
}

static bool parse_address(Session *session, const char *text, Point *point) {
  const PalLabel *label = rpl_map_get(&session->program->labels_by_name, text);
  int64_t address = label ? label->address : 0;
  if (!label && !rpl_parse_integer(text, 0, UINT32_MAX, &address))
    return session_error("'%s' is neither an address nor a label", text);
  *point = (Point){.kind = AT_ADDRESS, .address = address};
  return pal_instruction(session->program, address) ||
         session_error("there is no instruction at address %" PRId64, address);
}

static bool parse_name(Session *session, const char *name, Point *point) {
  const PalProgram *program = session->program;
  RplSuggestion nearest = {.typed = name};
  for (uint32_t at = 0; at < program->words.count; at++) {
    const PalLocation *location = program->words.items[at].location;
    for (uint32_t i = 0; session->has_line[at] && i < location->user_depth;
         i++) {
      const PalSite *site = &location->sites[i];
      if (site->file && is_method_named(site->method, name)) {
        *point = (Point){.kind = AT_METHOD,
                         .text = rpl_strdup(name),
                         .file = site->file,
                         .line = site->line};
        return true;
      }
      const char *colon = strchr(name, ':') ? NULL : strrchr(site->method, ':');
      rpl_suggest(&nearest, colon ? colon + 1 : site->method);
    }
  }
  if (!session->has_source || rpl_map_get(&program->labels_by_name, name))
    return parse_address(session, name, point);
  if (nearest.best)
    return session_error("no method '%s' has code; did you mean '%s'?", name,
                         nearest.best);
  return session_error("no method '%s' has code", name);
}

bool points_parse(Session *session, char *place, Point *point) {
  char *colon = strrchr(place, ':');
  if (!*place) {
    *point = (Point){.kind = AT_ADDRESS, .address = session->machine.pc};
    return true;
  }
  if (*place == '*' || strncmp(place, "0x", strlen("0x")) == 0)
    return parse_address(session, place + (*place == '*'), point);
  if (colon && isdigit((unsigned char)colon[1])) {
    *colon = '\0';
    return parse_line(session, place, colon + 1, point);
  }
  if (isdigit((unsigned char)*place) && session->has_source)
    return parse_line(session, NULL, place, point);
  return parse_name(session, place, point);
}

static void print_point(const Point *point) {
  printf("%s %u", point->kind == ON_CHANGE ? "Watchpoint" : "Breakpoint",
         point->number);
  if (point->kind == AT_ADDRESS)
    printf(" at address 0x%08" PRIX32, point->address);
  else if (point->kind == AT_LINE)
    rpl_show(stdout, " at %s:%" PRIu32, point->file->path, point->line);
  else
    rpl_show(stdout, " on %s", point->text);
  if (point->condition)
    rpl_show(stdout, " if %s", point->condition);
}

static void add_point(Session *session, Point point) {
  point.number = ++session->points_made;
  RPL_PUSH(&session->points, point);
  points_mark(session);
  print_point(&point);
  puts(".");
}

static void remove_point(Session *session, size_t index) {
  Point *point = &session->points.items[index];
  free(point->text);
  free(point->condition);
  memmove(point, point + 1, (--session->points.count - index) * sizeof *point);
}

void points_free(Session *session) {
  while (session->points.count)
    remove_point(session, 0);
  free(session->points.items);
}

/// Checks a condition where the program can stop for the point: at the start of
/// each stretch of code that belongs to its line or its method.
static bool check_condition(Session *session, const Point *point,
                            const char *condition) {
  Addresses starts = {0};
  bool is_inside = false;
  for (uint32_t at = 0; at < session->program->words.count; at++) {
    bool stops = may_stop_at(session, point, at);
    if (stops && !is_inside)
      RPL_PUSH(&starts, at);
    if (stops || session->has_line[at] ||
        pal_holds(session->program, at, OP_SWAPBR))
      is_inside = stops;
  }
  bool ok = expression_check(session, condition, &starts);
  free(starts.items);
  return ok;
}

bool command_break(Session *session, char *arguments) {
  char *condition = strstr(arguments, " if ");
  if (condition) {
    *condition = '\0';
    condition += strlen(" if ");
  }
  Point point;
  if (!points_parse(session, arguments, &point))
    return false;
  if (condition && !check_condition(session, &point, condition)) {
    free(point.text);
    return false;
  }
  point.condition = condition ? rpl_strdup(condition) : NULL;
  add_point(session, point);
  return true;
}

bool command_watch(Session *session, char *arguments) {
  const PalProgram *program = session->program;
  Point point = {.kind = ON_CHANGE};
  if (!expression_evaluate(session, arguments, &point.watched))
    return false;
  if (!point.watched.is_in_memory && !point.watched.in_register)
    return session_error("'%s' is not stored anywhere, so it cannot be watched",
                         arguments);
  const Machine *machine = &session->machine;
  while (point.watched.is_in_memory && program->stack_base &&
         point.frame_count < machine->frames.count &&
         machine->frames.items[point.frame_count].stack_pointer <=
             point.watched.address)
    point.frame_count++;
  point.text = rpl_strdup(arguments);
  add_point(session, point);
  return true;
}

bool command_delete(Session *session, char *arguments) {
  bool ok = true;
  while (!*arguments && session->points.count)
    remove_point(session, 0);
  while (ok && *arguments) {
    int64_t number = 0;
    size_t index = 0;
    ok = take_number(&arguments, 1, UINT32_MAX, &number);
    while (index < session->points.count &&
           session->points.items[index].number != number)
      index++;
    if (index < session->points.count)
      remove_point(session, index);
    else if (ok)
      ok = session_error("there is no breakpoint %" PRId64, number);
  }
  points_mark(session);
  return ok;
}

static bool is_same_place(const Point *a, const Point *b) {
  return a->kind == b->kind && a->address == b->address && a->file == b->file &&
         a->line == b->line;
}

bool command_unbreak(Session *session, char *arguments) {
  Point place;
  if (!points_parse(session, arguments, &place))
    return false;
  free(place.text);
  size_t before = session->points.count;
  for (size_t i = before; i--;)
    if (is_same_place(&session->points.items[i], &place)) {
      printf("Deleted breakpoint %u.\n", session->points.items[i].number);
      remove_point(session, i);
    }
  points_mark(session);
  return session->points.count < before ||
         session_error("there is no breakpoint there");
}

bool command_list_points(Session *session, char *arguments) {
  (void)arguments;
  if (!session->points.count)
    puts("No breakpoints or watchpoints.");
  for (size_t i = 0; i < session->points.count; i++) {
    const Point *point = &session->points.items[i];
    print_point(point);
    printf(", hit %u time%s.\n", point->hits, point->hits == 1 ? "" : "s");
  }
  return true;
}

bool points_watch_anything(const Session *session) {
  for (size_t i = 0; i < session->points.count; i++)
    if (session->points.items[i].kind == ON_CHANGE)
      return true;
  return false;
}

static Value reread(Session *session, Value value) {
  uint32_t before = value.word;
  value.word = value.in_register
                   ? *value.in_register
                   : machine_peek(&session->machine, value.address);
  if (before && !value.word && !value.in_register && session->has_source) {
    Loans loans = loans_put_back(session, SHORT_REACH);
    value.word = machine_peek(&session->machine, value.address);
    loans_take_out(session, loans, NULL);
  }
  return value;
}

void points_refresh(Session *session) {
  for (size_t i = 0; i < session->points.count; i++) {
    Point *point = &session->points.items[i];
    if (point->kind == ON_CHANGE)
      point->watched = reread(session, point->watched);
  }
}

/// Merely reading a word swaps it out for a moment, so with source a word is
/// compared only between statements.
static bool has_changed(Session *session, Point *point, Beginning beginning,
                        int time) {
  const Machine *machine = &session->machine;
  bool is_settled = beginning.line_level != NO_LEVEL || !session->has_source ||
                    point->watched.in_register || machine_is_halted(machine);
  Value now = is_settled ? reread(session, point->watched) : point->watched;
  if (now.word == point->watched.word)
    return false;
  console_end_line(&session->console);
  rpl_show(stdout, "Watchpoint %u: %s goes %sfrom ", point->number, point->text,
           time < 0 ? "back " : "");
  value_print(session, point->watched, false);
  fputs(" to ", stdout);
  value_print(session, now, false);
  puts(".");
  point->watched = now;
  return true;
}

static bool is_at_breakpoint(Session *session, const Point *point,
                             Beginning beginning) {
  bool is_here = point->kind == AT_ADDRESS
                     ? point->address == session->machine.pc
                     : covers(point, beginning.location,
                              point->kind == AT_LINE ? beginning.line_level
                                                     : beginning.method_level);
  Value condition;
  if (!is_here || (point->condition &&
                   expression_test(session, point->condition, &condition) &&
                   !condition.word))
    return false;
  console_end_line(&session->console);
  printf("Breakpoint %u.\n", point->number);
  // On `call f()` with f inlined, the first line of f begins here too. Select
  // the level that the breakpoint names; `step` then enters f without running.
  if (point->kind != AT_ADDRESS)
    while (!covers(point, beginning.location,
                   beginning.location->user_depth - 1 - session->unentered))
      session->selected = ++session->unentered;
  return true;
}

bool points_are_hit(Session *session, Beginning beginning, int time) {
  bool any = false;
  for (size_t i = session->points.count; i--;) {
    Point *point = &session->points.items[i];
    if (point->frame_count > session->machine.frames.count) {
      console_end_line(&session->console);
      rpl_show(stdout,
               "Watchpoint %u is deleted: the method that holds %s is left.\n",
               point->number, point->text);
      remove_point(session, i);
    } else if (point->kind == ON_CHANGE
                   ? has_changed(session, point, beginning, time)
                   : !any && is_at_breakpoint(session, point, beginning)) {
      point->hits++;
      any = true;
    }
  }
  return any;
}
