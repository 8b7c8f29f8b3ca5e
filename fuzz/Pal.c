// Pal.c - Fuzzes the loader of .pal files, and all that trusts their comments.

#include "Analysis/Invert.h"
#include "Analysis/Summary.h"
#include "Fuzz.h"
#include "Sandbox.h"

static const char commands[] =
    "start\nstep 3\nbacktrace\ninfo locals\ninfo args\nlist\nnext\nfinish\n"
    "continue\nbacktrace\ninfo fields\nheap\ngraph heap.dot\nsave state\n"
    "reverse-step 2\ninfo locals\ndisassemble\nreverse-continue\n";

static void run(const PalProgram *program, bool profiles) {
  RunPlan plan = sandbox_plan(program);
  Machine machine;
  Console console = {0};
  HeapTracker heap = {0};
  Profile profile = {0};
  RplBuffer message = {0};
  run_prepare(&plan, &machine);
  machine.console = &console;
  heap_track(&heap, &machine, false);
  if (profiles)
    profile_start(&profile, &machine);
  bool finished = run_to_end(&plan, &machine, &message) == STOP_HALTED;
  RplJson json = {0};
  rpl_json_open(&json, '{');
  summary_write_json(&json, &machine, &heap, profiles ? &profile : NULL,
                     finished);
  rpl_buffer_free(&json.text);
  summary_print(stdout, &machine, &heap);
  if (profiles)
    profile_print(stdout, &profile);
  if (finished)
    run_round_trip(&plan, &machine, &message);
  machine_free(&machine);
  heap_free(&heap);
  profile_free(&profile);
  rpl_buffer_free(&message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  // The size chooses the options, so that any .pal file is a seed.
  DebugOptions options = {.pendvm = size % 8 == 0, .trace_heap = size % 3 == 0};
  char *text = fuzz_decode(data, size);
  PalProgram program = {0};
  if (text && pal_load(&program, "fuzz.pal", text, options.pendvm)) {
    RplBuffer inverse = {0};
    invert_program(&inverse, &program);
    rpl_buffer_free(&inverse);
    run(&program, size & 1);
    sandbox_debug(&program, options, commands, sizeof commands - 1);
  }
  pal_free(&program);
  free(text);
  return 0;
}
