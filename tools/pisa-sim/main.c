// main.c - pisa-sim: runs, inverts and debugs PISA programs.

#include "Analysis/Confirm.h"
#include "Analysis/Footprint.h"
#include "Analysis/HeapInspector.h"
#include "Analysis/Invert.h"
#include "Analysis/SavedState.h"
#include "Analysis/Summary.h"
#include "Analysis/Trace.h"
#include "CommandLine.h"
#include "Debugger/Debugger.h"
#include "ImageLoader.h"
#include "Run.h"
#include "Values.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Text.h"

#include <unistd.h>

typedef struct {
  const Request *request;
  const RunPlan *plan;
  Machine machine;
  Console console;
  HeapTracker heap;
  Profile profile;
  Observer trace;
  RplBuffer error;
  RplJson json;
  int status;
} Job;

static void fail(Job *job, int status) {
  job->status = job->status ? job->status : status;
}

/// The heap is followed only on request, for that slows each allocation.
static void attach_observers(Job *job) {
  const Request *request = job->request;
  if (request->json || request->stats || request->trace_heap ||
      request->check_heap || request->heap_graph || request->save_state) {
    heap_track(&job->heap, &job->machine, request->trace_heap);
    if (job->plan->state)
      state_restore_heap(job->plan->state, &job->machine, &job->heap);
  }
  if (request->json || request->stats)
    footprint_start(&job->heap, &job->machine);
  if (request->profile)
    profile_start(&job->profile, &job->machine);
  if (request->trace)
    trace_start(&job->trace, &job->machine);
}

static void write_files(Job *job) {
  const Request *request = job->request;
  if (request->save_state && !job->status &&
      !state_save(request->save_state, &job->machine, &job->heap))
    fail(job, RPL_EXIT_REFUSED);
  if (request->heap_graph &&
      !heap_draw(request->heap_graph, &job->machine, &job->heap))
    fail(job, RPL_EXIT_REFUSED);
}

static void print_text(const Job *job, bool finished) {
  if (finished)
    values_print_results(&job->machine);
  if (job->request->stats)
    summary_print(stdout, &job->machine, &job->heap);
  if (job->request->profile)
    profile_print(stdout, &job->profile);
}

/// The object stays open, since a round trip may yet add an error to it.
static void begin_json(Job *job, bool finished) {
  rpl_json_open(&job->json, '{');
  summary_write_json(&job->json, &job->machine, &job->heap,
                     job->request->profile ? &job->profile : NULL, finished);
}

static void print_json(Job *job) {
  if (job->error.length) {
    rpl_json_key(&job->json, "error");
    rpl_json_string(&job->json, job->error.data);
  }
  rpl_json_close(&job->json, '}');
  fputs(job->json.text.data, stdout);
}

static void run_and_report(Job *job) {
  const Request *request = job->request;
  job->machine.console = &job->console;
  attach_observers(job);
  fail(job, run_exit_status(run_to_end(job->plan, &job->machine, &job->error)));
  if (!job->status &&
      !confirm_backward_run(job->plan, &job->machine, &job->error))
    fail(job, RPL_EXIT_RUN_FAILED);
  bool finished = !job->status;
  if (request->json)
    begin_json(job, finished);
  else
    print_text(job, finished);
  write_files(job);
  if (request->check_heap &&
      !heap_inspect(request->json ? stderr : stdout, &job->machine, &job->heap))
    fail(job, RPL_EXIT_RUN_FAILED);
  if (request->round_trip && finished &&
      !run_round_trip(job->plan, &job->machine, &job->error))
    fail(job, RPL_EXIT_RUN_FAILED);
  if (request->json)
    print_json(job);
}

static int run(const Request *request, const RunPlan *plan) {
  Job job = {request, plan,
             .console = {.captures = request->json,
                         .emits_hexadecimal = request->hexadecimal,
                         .has_pendvm_types = request->pendvm}};
  if (run_prepare(plan, &job.machine))
    run_and_report(&job);
  else
    job.status = RPL_EXIT_USAGE;
  machine_free(&job.machine);
  heap_free(&job.heap);
  profile_free(&job.profile);
  rpl_buffer_free(&job.console.captured);
  rpl_buffer_free(&job.error);
  rpl_buffer_free(&job.json.text);
  return job.status;
}

static int invert(const Request *request, const PalProgram *program) {
  RplBuffer text = {0};
  bool ok = invert_program(&text, program) &&
            rpl_write_file(request->output ? request->output : "-", text.data,
                           text.length);
  rpl_buffer_free(&text);
  return ok ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED;
}

static int simulate(const Request *request, const PalProgram *program) {
  RunPlan plan = {.program = program,
                  .settings = request->settings.items,
                  .setting_count = request->settings.count,
                  .max_bytes = (size_t)request->max_mebibytes << 20,
                  .max_steps = request->max_steps,
                  .in_reverse = request->reverse};
  if ((request->check_heap || request->heap_graph) &&
      !heap_can_be_inspected(program))
    return RPL_EXIT_REFUSED;
  SavedState *state = NULL;
  if (request->load_state) {
    state = state_load(request->load_state, program, plan.max_bytes);
    if (!state)
      return RPL_EXIT_REFUSED;
    plan.restore = state_restore;
    plan.state = state;
  }
  DebugOptions options = {request->pendvm, request->hexadecimal, request->trace,
                          request->trace_heap};
  int status = request->debug ? debug(&plan, options) : run(request, &plan);
  state_free(state);
  bool is_log_lost = (request->trace || request->trace_heap) &&
                     (fflush(stderr) != 0 || ferror(stderr));
  bool is_written = rpl_flush_stdout() && !is_log_lost;
  return is_written || status ? status : RPL_EXIT_REFUSED;
}

/// A source file need not have a name that shows what it is.
static void protect_sources(const PalProgram *program) {
  for (size_t i = 0; i < program->files.count; i++)
    if (program->files.items[i] && program->files.items[i]->is_user)
      rpl_protect_input(program->files.items[i]->path);
}

int main(int argc, char **argv) {
  Request request = read_command_line(argc, argv);
  if ((request.trace || request.trace_heap) && !isatty(STDERR_FILENO) &&
      !request.debug)
    setvbuf(stderr, NULL, _IOFBF, BUFSIZ);
  RplBuffer text = {0};
  PalProgram program = {0};
  int status = RPL_EXIT_REFUSED;
  if (pal_read(request.input, &text) &&
      pal_load(&program, rpl_input_name(request.input), text.data,
               request.pendvm)) {
    protect_sources(&program);
    status = (request.invert ? invert : simulate)(&request, &program);
  }
  pal_free(&program);
  rpl_buffer_free(&text);
  free(request.settings.items);
  return status;
}
