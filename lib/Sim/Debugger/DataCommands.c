// DataCommands.c - The commands that show and change the program's data.

#include "Analysis/HeapInspector.h"
#include "Analysis/SavedState.h"
#include "Session.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

static void print_named(const Session *session, const char *name, Value value) {
  rpl_show(stdout, "%s = ", name);
  value_print(session, value, true);
  putchar('\n');
}

bool command_print(Session *session, char *arguments) {
  bool hexadecimal = strncmp(arguments, "/x", strlen("/x")) == 0;
  if (hexadecimal)
    take_word(&arguments);
  Value value;
  if (!expression_evaluate(session, arguments, &value))
    return false;
  if (hexadecimal) {
    rpl_show(stdout, "%s = 0x%08" PRIX32 "\n", arguments, value.word);
    return true;
  }
  Loans loans = loans_put_back(session, LONG_REACH); // For what it refers to
  print_named(session, arguments, value);
  loans_take_out(session, loans, NULL);
  return true;
}

static bool print_variables(Session *session, bool parameters) {
  if (session->program->opt_level || !session->program->is_annotated)
    return session_error("variables have names only in rplc's -O0 builds");
  Activation scope = position_selected(session);
  Loans loans = loans_put_back(session, LONG_REACH);
  Cells cells =
      values_variables(&session->machine, scope.address, scope.frame_count);
  bool any = false;
  for (size_t i = 0; i < cells.count; i++) {
    Cell cell = cells.items[i];
    if (parameters == (cell.is_parameter || strcmp(cell.name, "this") == 0)) {
      print_named(session, cell.name, value_in(session, cell));
      any = true;
    }
  }
  if (!any)
    puts(parameters ? "No parameters." : "No locals.");
  loans_take_out(session, loans, NULL);
  free(cells.items);
  return true;
}

bool command_locals(Session *session, char *arguments) {
  (void)arguments;
  return print_variables(session, false);
}

bool command_arguments(Session *session, char *arguments) {
  (void)arguments;
  return print_variables(session, true);
}

bool command_fields(Session *session, char *arguments) {
  (void)arguments;
  Loans loans = loans_put_back(session, LONG_REACH);
  Cells cells = values_results(session->program);
  for (size_t i = 0; i < cells.count; i++)
    print_named(session, cells.items[i].name,
                value_in(session, cells.items[i]));
  if (!cells.count)
    puts("No fields.");
  loans_take_out(session, loans, NULL);
  free(cells.items);
  return true;
}

/// PendVM writes the two control registers without a dollar sign.
static bool evaluate_target(Session *session, const char *text, Value *target) {
  if (!session->has_source && strcasecmp(text, "pc") == 0)
    text = "$pc";
  else if (!session->has_source && strcasecmp(text, "br") == 0)
    text = "$br";
  return expression_evaluate(session, text, target);
}

static bool assign(Session *session, const char *left, const char *right) {
  Value target, value;
  if (!*right)
    return session_error("write 'set NAME = VALUE'");
  if (!evaluate_target(session, left, &target) ||
      !expression_evaluate(session, right, &value))
    return false;
  if (target.is_lent)
    return session_error("a register holds that value just now; step to the "
                         "start of a line in its method first");
  if (target.in_register)
    *target.in_register = value.word;
  else if (!target.is_in_memory ||
           !machine_poke(&session->machine, target.address, value.word))
    return session_error("that is neither a register nor a data word");
  session_forget_history(session);
  return true;
}

bool command_set(Session *session, char *arguments) {
  char *equals = strchr(arguments, '=');
  if (equals) {
    *equals = '\0';
    if (strncmp(arguments, "var ", strlen("var ")) == 0 ||
        strncmp(arguments, "variable ", strlen("variable ")) == 0)
      take_word(&arguments);
    return assign(session, arguments, equals + 1);
  }
  const char *first = take_word(&arguments);
  return strcmp(first, "exec-direction") == 0
             ? command_direction(session, arguments)
             : assign(session, first, arguments);
}

bool command_heap(Session *session, char *arguments) {
  (void)arguments;
  if (!heap_can_be_inspected(session->program))
    return false;
  heap_inspect(stdout, &session->machine, &session->heap);
  return true;
}

static bool may_write(const Session *session, const char *path) {
  if (!*path)
    return session_error("name the file to write");
  return !rpl_same_file(path, session->program->name) ||
         session_error("writing '%s' would overwrite the program", path);
}

bool command_graph(Session *session, char *arguments) {
  return may_write(session, arguments) &&
         heap_can_be_inspected(session->program) &&
         heap_draw(arguments, &session->machine, &session->heap);
}

bool command_save(Session *session, char *arguments) {
  return may_write(session, arguments) &&
         state_save(arguments, &session->machine, &session->heap);
}
