// CommandLine.c - What the user asked pisa-sim to do.

#include "CommandLine.h"
#include "Run.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <string.h>

enum { MAX_MEBIBYTES = 1 << 20 };

typedef enum {
  SET = 1,
  MAX_STEPS,
  MAX_MEMORY,
  JSON,
  ROUND_TRIP,
  REVERSE,
  SAVE_STATE,
  LOAD_STATE,
  INVERT,
  OUTPUT,
  DEBUG,
  TRACE,
  PROFILE,
  STATS,
  TRACE_HEAP,
  CHECK_HEAP,
  HEAP_GRAPH,
  PENDVM,
  RADIX,
  OPTION_END
} OptionId;

static const RplOption options[] = {
    {.help = "Running"},
    {SET, "--set", "FIELD=INT",
     "Give an int field of the main object its start value"},
    {JSON, "--json", NULL,
     "Print one JSON object with the fields, the output and the totals"},
    {MAX_STEPS, "--max-steps", "N", "Fail if the run needs more than N steps"},
    {MAX_MEMORY, "--max-memory", "MIB",
     "Let the program use this much memory (default 1024)"},
    {.help = "Running backwards"},
    {ROUND_TRIP, "--round-trip", NULL,
     "Undo the run, and fail unless everything is restored"},
    {SAVE_STATE, "--save-state", "FILE", "Write the final state"},
    {LOAD_STATE, "--load-state", "FILE", "Begin in a saved state"},
    {REVERSE, "--reverse", NULL,
     "Run back to START, from the saved state or else from FINISH"},
    {INVERT, "--invert", NULL, "Print the inverse program instead of running"},
    {OUTPUT, "-o", "FILE", "Write the inverse program there"},
    {.help = "Looking inside"},
    {DEBUG, "--debug", NULL,
     "Start the debugger; its 'help' lists the commands"},
    {TRACE, "--trace", NULL, "Log each step"},
    {PROFILE, "--profile", NULL, "Count steps by method and by source line"},
    {STATS, "--stats", NULL, "Print totals for steps, stack and heap"},
    {TRACE_HEAP, "--trace-heap", NULL,
     "Log each allocation, free and change of a reference count"},
    {CHECK_HEAP, "--check-heap", NULL,
     "Where the run stops, look for lost blocks, wrong counts and dirty free "
     "memory"},
    {HEAP_GRAPH, "--heap-graph", "FILE",
     "Where the run stops, draw the objects: .dot, .svg, .png or .pdf"},
    {.help = "PendVM"},
    {PENDVM, "--pendvm", NULL,
     "Take all that PendVM takes, and give its results where they depart from "
     "PISA"},
    {RADIX, "--radix", "10|16", "The base in which EMIT prints"},
};

static void take_option(Request *request, const RplOptionParser *parser,
                        OptionId id) {
  bool *flags[OPTION_END] = {
      [JSON] = &request->json,       [ROUND_TRIP] = &request->round_trip,
      [REVERSE] = &request->reverse, [INVERT] = &request->invert,
      [DEBUG] = &request->debug,     [TRACE] = &request->trace,
      [PROFILE] = &request->profile, [TRACE_HEAP] = &request->trace_heap,
      [STATS] = &request->stats,     [CHECK_HEAP] = &request->check_heap,
      [PENDVM] = &request->pendvm};
  const char **paths[OPTION_END] = {[SAVE_STATE] = &request->save_state,
                                    [LOAD_STATE] = &request->load_state,
                                    [HEAP_GRAPH] = &request->heap_graph,
                                    [OUTPUT] = &request->output};
  if (flags[id])
    *flags[id] = true;
  else if (paths[id])
    *paths[id] = parser->value;
  else if (id == SET)
    RPL_PUSH(&request->settings, parser->value);
  else if (id == MAX_STEPS)
    request->max_steps = rpl_option_integer(parser, 0, INT64_MAX);
  else if (id == MAX_MEMORY)
    request->max_mebibytes = rpl_option_integer(parser, 1, MAX_MEBIBYTES);
  else
    request->hexadecimal = rpl_option_choice(parser, "10|16");
}

#define BIT(id) (1U << (id))

/// Refuses an option that a mode would otherwise ignore.
static void check_mode(const RplOptionParser *parser, unsigned given,
                       const char *mode, unsigned allowed) {
  for (size_t i = 0; i < RPL_COUNT(options); i++)
    if (options[i].name && (given & ~allowed & BIT(options[i].id)))
      rpl_usage_error(parser, "'%s' cannot be used with '%s'", options[i].name,
                      mode);
}

static void check_request(const RplOptionParser *parser, const Request *request,
                          unsigned given) {
  if (!request->input)
    rpl_usage_error(parser, "no .pal file is named");
  if (request->invert)
    check_mode(parser, given, "--invert",
               BIT(INVERT) | BIT(OUTPUT) | BIT(PENDVM));
  else if (request->output)
    rpl_usage_error(parser, "'-o' is for '--invert'");
  if (request->debug)
    check_mode(parser, given, "--debug",
               BIT(DEBUG) | BIT(SET) | BIT(MAX_STEPS) | BIT(MAX_MEMORY) |
                   BIT(LOAD_STATE) | BIT(TRACE) | BIT(TRACE_HEAP) |
                   BIT(PENDVM) | BIT(RADIX));
  if (request->debug && strcmp(request->input, "-") == 0)
    rpl_usage_error(parser, "the debugger reads its commands from standard "
                            "input, so the program must be in a file");
}

static void check_output(const RplOptionParser *parser, const char *path) {
  const char *hazard = path ? rpl_output_hazard(path, RPL_OUTPUT_DATA) : NULL;
  if (hazard)
    rpl_usage_error(parser, "writing '%s' would overwrite %s", path, hazard);
}

static void protect_inputs(const RplOptionParser *parser,
                           const Request *request) {
  rpl_protect_input(request->input);
  if (request->debug)
    rpl_protect_input("-"); // A script of commands
  // A state may be loaded, advanced and saved under the same name.
  if (request->load_state && !request->debug &&
      !(request->save_state &&
        rpl_same_file(request->save_state, request->load_state)))
    rpl_protect_input(request->load_state);
  check_output(parser, request->output);
  check_output(parser, request->save_state);
  check_output(parser, request->heap_graph);
}

Request read_command_line(int argc, char **argv) {
  RplOptionParser parser = {
      .program = "pisa-sim",
      .usage = "[options] FILE.pal\n\nRuns a PISA program, then prints the "
               "main object's fields. '-' is standard input.\nThe file may "
               "also be a binary image from pisa-mc.",
      .epilogue = "Exit status: 0 success, 1 the input is refused, 2 bad "
                  "usage, 3 the program failed.",
      .options = options,
      .option_count = RPL_COUNT(options),
      .argc = argc,
      .argv = argv};
  Request request = {.max_steps = INT64_MAX,
                     .max_mebibytes = DEFAULT_MAX_MEBIBYTES};
  unsigned given = 0;
  for (int id; (id = rpl_next_option(&parser));) {
    if (id != RPL_OPERAND) {
      take_option(&request, &parser, id);
      given |= BIT(id);
    } else if (request.input) {
      rpl_usage_error(&parser, "one program at a time: '%s' or '%s'?",
                      request.input, parser.value);
    } else {
      request.input = parser.value;
    }
  }
  check_request(&parser, &request, given);
  protect_inputs(&parser, &request);
  return request;
}
