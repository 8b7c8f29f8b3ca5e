// Motion.c - continue, step, next and finish, in either direction of time.
//
// Each of them runs until a line begins, or an instruction does, at a depth of
// calls that is shallow enough. Going back is the same search with time
// reversed: nothing is recorded.

#include "Failure.h"
#include "Session.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>

enum { MAX_STEPS_TO_SETTLE = 10000 };

/// Where a move may end: with at most `frames` frames, and in the last of them
/// at one of the first `levels` levels of inlining.
typedef struct {
  Move move;
  bool by_line;
  size_t frames;
  uint32_t levels;
} Goal;

/// Before and after the method `main`, `next` leads into it. It is either
/// inlined into the entry routine or called from there.
static Goal goal_in_main(const Session *session) {
  for (size_t at = 0; at < session->program->words.count; at++)
    if (session->has_line[at] &&
        session->program->words.items[at].location->routine->kind ==
            ROUTINE_ENTRY)
      return (Goal){MOVE_NEXT, true, 0, 2};
  return (Goal){MOVE_NEXT, true, 1, 1};
}

static Goal set_goal(const Session *session, Move move) {
  Goal goal = {move, session->has_source && move < MOVE_STEP_INSTRUCTION,
               SIZE_MAX, NO_LEVEL};
  if (move == MOVE_CONTINUE || move == MOVE_STEP ||
      move == MOVE_STEP_INSTRUCTION)
    return goal;
  const Machine *machine = &session->machine;
  Activation from = position_selected(session);
  if (!goal.by_line && !session->selected)
    from = (Activation){.frame_count = machine->frames.count};
  if (goal.by_line)
    from.frame_count = backtrace_method_frames(machine, from.frame_count);
  if (goal.by_line && move == MOVE_NEXT && !from.frame_count && !from.level)
    return goal_in_main(session);
  goal.frames = from.frame_count;
  goal.levels = from.level + (move != MOVE_FINISH);
  if (goal.levels == 0 && goal.frames == 0)
    goal.move = MOVE_CONTINUE;
  else if (goal.levels == 0)
    goal = (Goal){move, goal.by_line,
                  backtrace_method_frames(machine, goal.frames - 1), NO_LEVEL};
  return goal;
}

static bool is_reached(const Machine *machine, Goal goal, Beginning beginning) {
  if (goal.move == MOVE_CONTINUE ||
      backtrace_next_call(machine, goal.frames) < machine->frames.count)
    return false;
  if (!goal.by_line)
    return goal.frames == SIZE_MAX || !position_is_between_routines(machine);
  return beginning.line_level <
         (machine->frames.count < goal.frames ? NO_LEVEL : goal.levels);
}

static Stop run_in_time(Session *session, int time, int64_t count) {
  Machine *machine = &session->machine;
  int64_t gone = machine->steps * time;
  int64_t allowed = session->plan->max_steps - (gone > 0 ? gone : 0);
  if (allowed <= 0 && (time > 0 ? !machine_is_halted(machine) : gone > 0))
    return STOP_STEP_LIMIT;
  count = count < allowed ? count : allowed;
  if (time > 0)
    return run_attended(machine, count);
  machine_turn(machine);
  Stop stop = run_attended(machine, count);
  if (stop >= STOP_TRAP) {
    RplBuffer cause = {0};
    failure_describe(&cause, machine, stop);
    rpl_show(stdout,
             "No run leads to this state, so there is no going back: %s.\n",
             cause.data);
    rpl_buffer_free(&cause);
  }
  machine_turn(machine);
  return stop;
}

/// Takes one step, or runs at full speed where no step can end the move. To get
/// over a call, it marks the calling branch, on which the return lands.
static Stop advance(Session *session, Goal goal, int time) {
  Machine *machine = &session->machine;
  size_t beyond = backtrace_next_call(machine, goal.frames);
  bool is_too_deep = beyond < machine->frames.count;
  if (points_watch_anything(session) ||
      (goal.move != MOVE_CONTINUE && !is_too_deep))
    return run_in_time(session, time, 1);
  uint32_t call = is_too_deep ? machine->frames.items[beyond].call : UINT32_MAX;
  bool was_marked =
      call < session->program->words.count && machine->marks[call];
  machine_mark(machine, call, true);
  Stop stop = run_in_time(session, time, INT64_MAX);
  machine_mark(machine, call, was_marked);
  return stop;
}

/// Returns STOP_NONE at the goal, and STOP_MARK at a breakpoint.
static Stop move_once(Session *session, Move move, int time) {
  if (move == MOVE_STEP && time > 0 && session->unentered) {
    session->selected = --session->unentered;
    return STOP_NONE;
  }
  Goal goal = set_goal(session, move);
  session->selected = session->unentered = 0;
  for (;;) {
    int64_t before = session->machine.steps;
    Stop stop = advance(session, goal, time);
    if (stop > STOP_MARK || session->machine.steps == before)
      return stop;
    Beginning beginning = position_beginning(session);
    if (points_are_hit(session, beginning, time))
      return STOP_MARK;
    if (stop == STOP_HALTED && (goal.by_line || move == MOVE_CONTINUE))
      return stop;
    if (is_reached(&session->machine, goal, beginning)) {
      if (goal.by_line && beginning.location->sites[beginning.line_level].file)
        session->selected = session->unentered =
            beginning.location->user_depth - 1 - beginning.line_level;
      return STOP_NONE;
    }
    if (run_take_interrupt())
      return STOP_INTERRUPTED;
  }
}

/// Ctrl-C comes at any instruction; the start of a line is easier to read.
static void settle(Session *session, int time) {
  for (int i = 0; i < MAX_STEPS_TO_SETTLE &&
                  position_beginning(session).line_level == NO_LEVEL &&
                  run_in_time(session, time, 1) == STOP_NONE;)
    i++;
}

static void announce(Session *session, Stop stop, int time, bool has_moved) {
  const Machine *machine = &session->machine;
  if (stop == STOP_HALTED && time > 0)
    stop = run_judge_halt(machine);
  if (stop == STOP_INTERRUPTED) {
    printf("\nInterrupted at step %" PRId64 ".\n", machine->steps);
  } else if (stop == STOP_HALTED && time < 0) {
    puts("The program is at its start.");
  } else if (stop == STOP_HALTED) {
    if (has_moved)
      values_print_results(machine);
    printf("The program has finished, at step %" PRId64 ".\n", machine->steps);
  } else if (stop == STOP_STEP_LIMIT) {
    printf("Stopped at step %" PRId64 ", the limit set by --max-steps.\n",
           machine->steps);
  } else if (stop > STOP_STEP_LIMIT && stop != STOP_OUTPUT_LOST && time > 0) {
    failure_report(machine, stop);
    puts("The program stands where it failed. 'reverse-step' goes back.");
  }
}

bool motion_go(Session *session, Move move, int time, char *arguments) {
  int64_t count = 1;
  if (!take_number(&arguments, 1, INT64_MAX, &count))
    return false;
  if (move == MOVE_STEP && !session->has_source)
    move = MOVE_STEP_INSTRUCTION;
  Stop stop = STOP_NONE;
  int64_t before = session->machine.steps;
  while (count-- && (!stop || (stop == STOP_MARK && move == MOVE_CONTINUE)))
    stop = run_take_interrupt() ? STOP_INTERRUPTED
                                : move_once(session, move, time);
  if (stop == STOP_INTERRUPTED && session->has_source)
    settle(session, time);
  if (stop == STOP_HALTED && time > 0)
    console_finish(&session->console);
  else
    console_end_line(&session->console);
  announce(session, stop, time, session->machine.steps != before);
  if (stop != STOP_NONE)
    session->shown = (Activation){0};
  if (!session->has_source)
    command_state(session, NULL);
  else if (stop != STOP_HALTED && (stop <= STOP_STEP_LIMIT || time < 0))
    show_stop(session, move >= MOVE_STEP_INSTRUCTION);
  return true;
}

bool command_run(Session *session, char *arguments) {
  return session_restart(session) &&
         motion_go(session, MOVE_CONTINUE, 1, arguments);
}

bool command_start(Session *session, char *arguments) {
  return session_restart(session) &&
         motion_go(session, MOVE_STEP, 1, arguments);
}
