// Main.c - The start of a native executable: its options, its run, its result.

#include "Manager.h"
#include "Results.h"
#include "Stack.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"
#include "rpl/Support/Suggest.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MOST_WORDS = 1 << 30 };

enum { SET = 1, JSON, STATS, TRACE_HEAP, HEAP_SIZE, STACK_SIZE, GC_STRESS };

static const RplOption options[] = {
    {SET, "--set", "FIELD=INT",
     "The start value of a field of the main object"},
    {JSON, "--json", NULL, "Print the fields, output and totals as JSON"},
    {STATS, "--stats", NULL, "Print totals for the stack and the heap"},
    {TRACE_HEAP, "--trace-heap", NULL,
     "Log each allocation, free, count change, move and collection"},
    {HEAP_SIZE, "--heap-size", "WORDS", "The size of each heap region"},
    {STACK_SIZE, "--stack-size", "WORDS", "The size of the stack"},
    {GC_STRESS, "--gc-stress", NULL, "Collect at every allocation"},
};

static Word *find_int_field(const RplOptionParser *parser, const char *name) {
  const Class *class = &rplrt_program.classes[rplrt_program.main_class - 1];
  RplSuggestion suggestion = {.typed = name};
  for (uint32_t i = class->field_count; i--;) {
    const Field *field = &class->fields[i];
    if (strcmp(field->name, name) != 0)
      rpl_suggest(&suggestion, field->name);
    else if (field->kind == FIELD_INT)
      return (Word *)rplrt_program.main_object + i;
    else
      rpl_usage_error(parser, "--set: the field '%s' is not an int", name);
  }
  const char *best = suggestion.best;
  rpl_usage_error(parser, "--set: the main object has no field '%s'%s%s%s",
                  name, best ? "; did you mean '" : "", best ? best : "",
                  best ? "'?" : "");
}

static void set_field(const RplOptionParser *parser) {
  size_t length = strcspn(parser->value, "=");
  const char *rest = parser->value + length;
  int64_t value = 0;
  if (!*rest || !rpl_parse_integer(rest + 1, INT32_MIN, UINT32_MAX, &value))
    rpl_usage_error(parser,
                    "--set takes FIELD=INT with a 32-bit integer, not '%s'",
                    parser->value);
  char *name = rpl_strndup(parser->value, length);
  find_int_field(parser, name)->integer = (int32_t)value;
  free(name);
}

/// Returns whether to trace the heap.
static bool read_options(RplOptionParser *parser, Program *program) {
  bool traces = false;
  for (int id; (id = rpl_next_option(parser)) != RPL_OPTIONS_END;) {
    results.json |= id == JSON;
    results.stats |= id == STATS;
    traces |= id == TRACE_HEAP;
    program->stress |= id == GC_STRESS;
    if (id == SET)
      set_field(parser);
    else if (id == HEAP_SIZE)
      program->heap_words = rpl_option_integer(parser, 1, MOST_WORDS);
    else if (id == STACK_SIZE)
      program->stack_words = rpl_option_integer(parser, 1, MOST_WORDS);
    else if (id == RPL_OPERAND)
      rpl_usage_error(parser, "'%s' is not an option; input comes by --set",
                      parser->value);
  }
  return traces;
}

int main(int argc, char **argv) {
  results.program_name = argc ? argv[0] : "program";
  RplOptionParser parser = {
      .program = results.program_name,
      .usage = "[options]\n\nRuns a ROOPL++ program that rplc compiled, then "
               "prints the main object's fields.",
      .epilogue = "Exit status: 0 success, 1 the output cannot be written, 2 "
                  "bad usage, 3 the program failed.",
      .options = options,
      .option_count = RPL_COUNT(options),
      .argc = argc,
      .argv = argv};
  Program program = rplrt_program;
  bool traces = read_options(&parser, &program);
  if (traces && !isatty(STDERR_FILENO))
    setvbuf(stderr, NULL, _IOFBF, BUFSIZ);
  signal(SIGXFSZ, SIG_IGN); // A limit on file size fails as a full disk does.

  heap_start(&program, traces);
  stack_run(&program);
  if (results.json || results.stats)
    heap_collect_for_totals();
  results_end_line();
  results_print(NULL);
  bool is_log_lost = traces && (fflush(stderr) != 0 || ferror(stderr));
  return rpl_flush_stdout() && !is_log_lost ? RPL_EXIT_SUCCESS
                                            : RPL_EXIT_REFUSED;
}
