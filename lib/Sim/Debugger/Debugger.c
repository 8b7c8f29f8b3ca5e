// Debugger.c - Reads commands, and hands each to the function that obeys it.

#include "Session.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Show.h"
#include "rpl/Support/Suggest.h"

#include <ctype.h>
#include <editline/readline.h>
#include <errno.h>
#include <locale.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define PROMPT "(pisa) "

enum { MAX_SCRIPT_LINE = 1 << 16, HELP_COLUMN = 30 };

static Command command_help, command_info, command_quit;

/// A row without a name is a heading, and one without a function is a move.
typedef struct {
  const char *name, *alias, *operands, *help;
  Command *obey;
  Move move;
  int time;
} Row;

// clang-format off
static const Row commands[] = {
  {.help = "Going forwards"},
  {"run", "r", "", "Start again, and continue", .obey = command_run},
  {"start", NULL, "", "Start again, and stop at the first line", .obey = command_start},
  {"continue", "c", "[N]", "Run to a breakpoint or the end", NULL, MOVE_CONTINUE, 1},
  {"step", "s", "[N]", "Run to the next line, entering calls", NULL, MOVE_STEP, 1},
  {"next", "n", "[N]", "Run to the next line, over calls", NULL, MOVE_NEXT, 1},
  {"finish", "fin", "", "Run until the method has returned", NULL, MOVE_FINISH, 1},
  {"stepi", "si", "[N]", "Run one instruction", NULL, MOVE_STEP_INSTRUCTION, 1},
  {"nexti", "ni", "[N]", "Run one instruction or one whole call", NULL, MOVE_NEXT_INSTRUCTION, 1},
  {.help = "Going back"},
  {"reverse-continue", "rc", "[N]", "Undo up to a breakpoint or the start", NULL, MOVE_CONTINUE, -1},
  {"reverse-step", "rs", "[N]", "Undo a line, entering calls", NULL, MOVE_STEP, -1},
  {"reverse-next", "rn", "[N]", "Undo a line, over calls", NULL, MOVE_NEXT, -1},
  {"reverse-finish", "rf", "", "Undo up to the line that made the call", NULL, MOVE_FINISH, -1},
  {"reverse-stepi", "rsi", "[N]", "Undo one instruction", NULL, MOVE_STEP_INSTRUCTION, -1},
  {"reverse-nexti", "rni", "[N]", "Undo one instruction or one whole call", NULL, MOVE_NEXT_INSTRUCTION, -1},
  {"dir", NULL, "[forward|reverse]", "Turn the commands above around", .obey = command_direction},
  {.help = "Stopping"},
  {"break", "b", "PLACE [if TEST]", "Stop at LINE, FILE:LINE, METHOD, LABEL or *ADDRESS", .obey = command_break},
  {"watch", NULL, "EXPR", "Stop when its value changes", .obey = command_watch},
  {"delete", "d", "[NUMBER...]", "Remove these, or all", .obey = command_delete},
  {"unbreak", NULL, "PLACE", "Remove the breakpoint there", .obey = command_unbreak},
  {"clear", NULL, "PLACE", "The same; without source, zero a word", .obey = command_clear},
  {.help = "Looking"},
  {"print", "p", "EXPR", "Show the like of n, a[i], list.next, $3 or *1042", .obey = command_print},
  {"info", "i", "WHAT", "Show locals, args, fields, breakpoints or registers", .obey = command_info},
  {"backtrace", "bt", "[N]", "Show the calls in progress", .obey = command_backtrace},
  {"where", NULL, "[N]", "The same", .obey = command_backtrace},
  {"frame", "f", "[N]", "Select a call", .obey = command_frame},
  {"up", NULL, "[N]", "Select the caller", .obey = command_up},
  {"down", NULL, "[N]", "Select the callee", .obey = command_down},
  {"list", "l", "[PLACE]", "Show the source", .obey = command_list},
  {"heap", NULL, "", "Look for faults in the heap", .obey = command_heap},
  {"graph", NULL, "FILE", "Draw the objects: .dot, .svg, .png or .pdf", .obey = command_graph},
  {.help = "The machine"},
  {"disassemble", NULL, "[ADDRESS [N]]", "Show instructions", .obey = command_disassemble},
  {"read", "x", "ADDRESS [N]", "Show words of memory", .obey = command_read},
  {"reg", NULL, "", "Show the registers", .obey = command_registers},
  {"state", NULL, "", "Show them with the step, PC, BR and direction", .obey = command_state},
  {"set", NULL, "EXPR = EXPR", "Change a variable, a register or a word", .obey = command_set},
  {"save", NULL, "FILE", "Write the state, for --load-state", .obey = command_save},
  {.help = "Other"},
  {"help", "h", "[COMMAND]", "Show this list; an empty line repeats a move", .obey = command_help},
  {"quit", "q", "", "Leave", .obey = command_quit},
};

static const Row topics[] = {
  {"locals", .obey = command_locals},
  {"args", .obey = command_arguments},
  {"fields", .obey = command_fields},
  {"breakpoints", "watchpoints", .obey = command_list_points},
  {"registers", .obey = command_state},
};
// clang-format on

/// Takes a name, an alias, or the start of just one name.
static const Row *find_row(const Row *rows, size_t count, const char *word,
                           const char *kind) {
  const Row *found = NULL;
  size_t matches = 0;
  RplSuggestion nearest = {.typed = word};
  for (const Row *row = rows; row < rows + count; row++) {
    if (!row->name)
      continue;
    if (strcasecmp(row->name, word) == 0 ||
        (row->alias && strcasecmp(row->alias, word) == 0))
      return row;
    if (strncasecmp(row->name, word, strlen(word)) == 0) {
      found = row;
      matches++;
    }
    rpl_suggest(&nearest, row->name);
  }
  if (matches == 1)
    return found;
  if (matches > 1)
    session_error("'%s' begins more than one %s; 'help' lists them", word,
                  kind);
  else if (nearest.best)
    session_error("unknown %s '%s'; did you mean '%s'?", kind, word,
                  nearest.best);
  else
    session_error("unknown %s '%s'; 'help' lists them", kind, word);
  return NULL;
}

static void print_help(const Row *row) {
  if (!row->name) {
    printf("%s:\n", row->help);
    return;
  }
  int width = printf("  %s%s%s %s", row->name, row->alias ? ", " : "",
                     row->alias ? row->alias : "", row->operands);
  printf("%*s%s\n", HELP_COLUMN - 1 - width, "", row->help);
}

static bool command_help(Session *session, char *arguments) {
  (void)session;
  for (size_t i = 0; !*arguments && i < RPL_COUNT(commands); i++)
    print_help(&commands[i]);
  const Row *row =
      *arguments ? find_row(commands, RPL_COUNT(commands), arguments, "command")
                 : NULL;
  if (row)
    print_help(row);
  return row || !*arguments;
}

static bool command_info(Session *session, char *arguments) {
  if (!*arguments)
    return session_error(
        "'info' shows locals, args, fields, breakpoints or registers");
  const Row *row =
      find_row(topics, RPL_COUNT(topics), take_word(&arguments), "topic");
  return row && row->obey(session, arguments);
}

static bool command_quit(Session *session, char *arguments) {
  (void)arguments;
  return session->is_done = true;
}

/// Returns the command's row if it is a move, which an empty line repeats.
static const Row *obey(Session *session, char *line) {
  // PendVM asks before `run` and `quit`, so scripts for it hold answers.
  if (*line == '#' || strcasecmp(line, "y") == 0)
    return NULL;
  size_t length = strcspn(line, BLANKS "/");
  char *name = rpl_strndup(line, length);
  char *arguments = line + length + strspn(line + length, BLANKS);
  const Row *row = find_row(commands, RPL_COUNT(commands), name, "command");
  free(name);
  if (row && row->obey)
    row->obey(session, arguments);
  else if (row)
    motion_go(session, row->move, row->time * session->time, arguments);
  return row && !row->obey ? row : NULL;
}

static char *complete_command(const char *start, int state) {
  static size_t next;
  for (next = state ? next : 0; next < RPL_COUNT(commands);) {
    const char *name = commands[next++].name;
    if (name && strncmp(name, start, strlen(start)) == 0)
      return rpl_strdup(name);
  }
  return NULL;
}

static char **complete(const char *text, int begin, int end) {
  (void)end;
  return begin == 0 ? rl_completion_matches(text, complete_command) : NULL;
}

/// Ctrl-C abandons the line.
static char *read_from_terminal(void) {
  char *line;
  while (!(line = readline(PROMPT)) && run_take_interrupt())
    putchar('\n');
  if (line && *line)
    add_history(line);
  if (!line)
    puts("quit");
  return line;
}

/// Echoes each command, so that the output reads like a session. A byte order
/// mark, a CR and the zero bytes of UTF-16 are skipped.
static char *read_from_script(Session *session) {
  RplBuffer line = {0};
  int byte;
  for (size_t count = 0; (byte = getchar()) != EOF && byte != '\n';) {
    if (++count > MAX_SCRIPT_LINE) {
      session_error("a command is longer than the limit of %d bytes, so the "
                    "rest of the script is not read",
                    MAX_SCRIPT_LINE);
      session->status = RPL_EXIT_REFUSED;
      rpl_buffer_free(&line);
      return NULL;
    }
    if (byte && byte != '\r' && (line.length || isascii(byte)))
      rpl_buffer_putc(&line, (char)byte);
  }
  if (ferror(stdin)) {
    session_error("cannot read the commands: %s", strerror(errno));
    session->status = RPL_EXIT_REFUSED;
  }
  if (line.length)
    rpl_show(stdout, PROMPT "%s\n", line.data);
  return byte == EOF && !line.length ? NULL : rpl_buffer_take(&line);
}

static char *trim(char *line) {
  size_t length = strlen(line);
  while (length && strchr(BLANKS, line[length - 1]))
    line[--length] = '\0';
  return line + strspn(line, BLANKS);
}

static void converse(Session *session) {
  bool is_interactive = isatty(STDIN_FILENO);
  if (is_interactive) {
    setlocale(LC_CTYPE, "");
    rl_attempted_completion_function = complete;
    rpl_show(stdout,
             "%s stands at its start. 'start' runs to the first line, 'help' "
             "lists the commands.\n",
             session->program->name);
    if (session->program->opt_level)
      puts("It is optimized, so a field may be out of date while a register "
           "holds it; -O0 is exact.");
  }
  char *last_move = NULL;
  while (!session->is_done && fflush(stdout) == 0) {
    char *line =
        is_interactive ? read_from_terminal() : read_from_script(session);
    if (!line)
      break;
    run_take_interrupt();
    bool repeats = !*trim(line) && (is_interactive || !session->has_source);
    char *command = rpl_strdup(repeats && last_move ? last_move : trim(line));
    free(line);
    line = rpl_strdup(command);
    free(last_move);
    last_move = *line && obey(session, line) ? rpl_strdup(command) : NULL;
    free(command);
    free(line);
  }
  free(last_move);
}

int debug(const RunPlan *plan, DebugOptions options) {
  Session session = {.plan = plan,
                     .program = plan->program,
                     .options = options,
                     .has_source =
                         plan->program->is_annotated && !options.pendvm,
                     .has_line = position_find_lines(plan->program)};
  bool is_ready = session_restart(&session);
  if (is_ready) {
    run_catch_interrupts();
    converse(&session);
  }
  points_free(&session);
  heap_free(&session.heap);
  machine_free(&session.machine);
  free(session.has_line);
  return is_ready ? session.status : RPL_EXIT_USAGE;
}
