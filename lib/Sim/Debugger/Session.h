// Session.h - What the parts of the debugger share.
//
// Each file calls only those that are listed above it. Debugger.c calls all.

#ifndef RPL_SIM_SESSION_H
#define RPL_SIM_SESSION_H

#include "Analysis/HeapTracker.h"
#include "Backtrace.h"
#include "Debugger.h"
#include "Values.h"

/// The result of an expression.
typedef struct {
  Span type;
  uint32_t word;
  bool is_in_memory;
  uint32_t address;
  uint32_t *in_register; ///< Or NULL
  bool is_lent;          ///< A register holds it just now; see Loans.c
} Value;

typedef enum { AT_ADDRESS, AT_LINE, AT_METHOD, ON_CHANGE } PointKind;

/// A breakpoint or a watchpoint.
typedef struct {
  unsigned number, hits;
  PointKind kind;
  char *text; ///< The method's name, or what is watched
  char *condition;
  uint32_t address, line;
  PalFile *file;
  Value watched;      ///< As it last was
  size_t frame_count; ///< A watched variable dies with this frame
} Point;

typedef struct {
  const RunPlan *plan;
  const PalProgram *program;
  DebugOptions options;
  bool has_source; ///< `step` and `break N` speak of lines
  bool *has_line;  ///< By address: the word is part of a user's statement

  Machine machine; ///< Between commands, time runs forwards in it
  Console console;
  HeapTracker heap;
  Observer trace;

  RPL_ARRAY(Point) points;
  unsigned points_made;
  int time;         ///< -1 if plain `step` and `continue` go back
  size_t selected;  ///< The activation that `print` and `next` refer to
  size_t unentered; ///< Inlined calls that begin here, and are yet to be shown
  Activation shown; ///< The last stop
  PalSite listed;   ///< Where `list` goes on
  bool is_done;
  int status; ///< Success, unless the script could not be read to its end
} Session;

/// A command gets the rest of its line, and returns false after an error.
typedef bool Command(Session *session, char *arguments);

// Session.c
#define BLANKS " \t"

bool session_error(const char *format, ...) RPL_PRINTF(1, 2);
/// Takes the first word off a command's arguments; "" if there is none.
char *take_word(char **arguments);
/// Takes a number within the bounds. An absent one leaves `*number` as it is.
bool take_number(char **arguments, int64_t least, int64_t most,
                 int64_t *number);

// Position.c
#define NO_LEVEL UINT32_MAX

/// The most steps that are undone to find the previous line. After `set`, the
/// state may have no start to go back to, and the search would never end.
enum { MAX_STEPS_UNDONE = 4096 };

/// What begins at the current instruction. With inlining several lines can
/// begin at once, such as `call f()` at level 0 and the first line of f at
/// level 1. A level is an index into `location->sites`, or NO_LEVEL if nothing
/// begins.
typedef struct {
  const PalLocation *location;
  uint32_t line_level;   ///< The outermost line that begins
  uint32_t method_level; ///< The outermost method that begins
} Beginning;

bool *position_find_lines(const PalProgram *program);
/// Whether a jump to a routine, or back from one, is under way.
bool position_is_between_routines(const Machine *machine);
Beginning position_beginning(Session *session);
Activation position_selected(const Session *session);
/// Runs forwards again, past any breakpoint, after a look back.
void position_return_to(Session *session, int64_t step);

// Loans.c
typedef struct {
  uint32_t address, word;
} Loan;

typedef RPL_ARRAY(Loan) Loans;

/// How many steps to undo in search of loans. `print` can afford to undo a long
/// call; a condition or a watchpoint is tested too often for that.
enum { LONG_REACH = 1 << 28, SHORT_REACH = MAX_STEPS_UNDONE };

/// Writes lent values back into their cells, so that they can be read. Call
/// loans_take_out before the machine runs again.
Loans loans_put_back(Session *session, int64_t reach);
/// Takes them out again, and notes whether `value`, if any, is one of them.
void loans_take_out(Session *session, Loans loans, Value *value);

// Value.c
Value value_in(const Session *session, Cell cell);
/// The object's own class, as far as its block or its header tells.
uint32_t value_class(const Session *session, Value object);
/// Returns false if neither a block nor a header gives the length.
bool value_length(const Session *session, Value array, uint32_t *length);
Value value_element(const Session *session, Value array, uint32_t index);
/// Prints a value, and `with_content` also the fields or elements behind it.
void value_print(const Session *session, Value value, bool with_content);

// Scope.c
typedef RPL_ARRAY(uint32_t) Addresses;

/// Looks a name up in the selected call. If `places` is not NULL, looks instead
/// at what is declared at any of them; a variable then has a type but no value.
bool scope_find_name(const Session *session, const Addresses *places,
                     const char *name, Value *value);
bool scope_find_field(const Session *session, Value object, const char *name,
                      Value *value);

// Expression.c
bool expression_evaluate(Session *session, const char *text, Value *value);
/// The same with SHORT_REACH, for a breakpoint's condition.
bool expression_test(Session *session, const char *condition, Value *value);
/// Checks the syntax, and that each name means something at one of the places.
bool expression_check(Session *session, const char *text,
                      const Addresses *places);

// Breakpoints.c
Command command_break, command_watch, command_delete, command_unbreak,
    command_list_points;
bool points_watch_anything(const Session *session);
/// Whether to stop here; if so, says why.
bool points_are_hit(Session *session, Beginning beginning, int time);
void points_mark(Session *session);
/// Takes the watched values as they now are.
void points_refresh(Session *session);
void points_free(Session *session);
/// Reads LINE, FILE:LINE, METHOD, LABEL or *ADDRESS. The caller frees `text`.
bool points_parse(Session *session, char *place, Point *point);

// History.c
/// Puts the program back at its start.
bool session_restart(Session *session);
/// Takes note that the user has changed the state.
void session_forget_history(Session *session);

// MachineCommands.c
Command command_registers, command_state, command_read, command_clear,
    command_direction, command_disassemble;

// DataCommands.c
Command command_print, command_set, command_locals, command_arguments,
    command_fields, command_heap, command_graph, command_save;

// SourceCommands.c
Command command_backtrace, command_frame, command_up, command_down,
    command_list;
void show_stop(Session *session, bool with_instruction);

// Motion.c
typedef enum {
  MOVE_CONTINUE,
  MOVE_STEP,
  MOVE_NEXT,
  MOVE_FINISH,
  MOVE_STEP_INSTRUCTION,
  MOVE_NEXT_INSTRUCTION
} Move;

/// Makes the move as often as the arguments say, and shows where it ended.
bool motion_go(Session *session, Move move, int time, char *arguments);
Command command_run, command_start;

#endif
