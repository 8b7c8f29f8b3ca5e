// History.c - The two ways in which a run loses its past: it starts again, or
// the user changes its state.

#include "Analysis/SavedState.h"
#include "Analysis/Trace.h"
#include "Session.h"

bool session_restart(Session *session) {
  Machine *machine = &session->machine;
  machine_free(machine);
  heap_free(&session->heap);
  if (!run_prepare(session->plan, machine))
    return false;
  session->console =
      (Console){.emits_hexadecimal = session->options.hexadecimal,
                .has_pendvm_types = session->options.pendvm};
  machine->console = &session->console;
  machine->is_debugged = machine->checks_zeros = true;
  heap_track(&session->heap, machine, session->options.trace_heap);
  if (session->plan->state)
    state_restore_heap(session->plan->state, machine, &session->heap);
  if (session->options.trace)
    trace_start(&session->trace, machine);
  session->time = 1;
  session->selected = session->unentered = 0;
  session->shown = (Activation){0};
  points_mark(session);
  points_refresh(session);
  return true;
}

void session_forget_history(Session *session) {
  Machine *machine = &session->machine;
  machine->has_history &= machine->steps == 0;
  if (machine->furthest_step > machine->steps)
    session->console.has_type = false;
  machine->furthest_step = machine->steps;
  points_refresh(session);
}
