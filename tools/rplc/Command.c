// Command.c - Reads and validates the command line.

#include "Command.h"
#include "Destination.h"
#include "Input.h"
#include "LLVMOptions.h"
#include "Plugins.h"
#include "ResponseFile.h"

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <llvm/Config/llvm-config.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define ALLOCATORS "greedy|basic|pbqp|fast|naive"
#define LAYOUTS "buddy|pool|per-type|pow2|shared|paged"

enum { FEWEST_REGISTERS = 6, MOST_REGISTERS = 30 };
enum { MOST_WORDS = 1 << 30, MOST_PISA_WORDS = 1 << 28 };

enum {
  OPTION_OUTPUT = 1,
  OPTION_LEVEL,
  OPTION_TARGET,
  OPTION_PROCESSOR,
  OPTION_EMIT,
  OPTION_CHECKS,
  OPTION_NO_CHECKS,
  OPTION_NO_WARNINGS,
  OPTION_ALL_WARNINGS,
  OPTION_WARNINGS_FAIL,
  OPTION_RUN,
  OPTION_SET,
  OPTION_INVERT,
  OPTION_REGALLOC,
  OPTION_REGS,
  OPTION_UNCOMPUTE,
  OPTION_NO_INLINE,
  OPTION_REPORT,
  OPTION_HEAP,
  OPTION_HEAP_SIZE,
  OPTION_STACK_SIZE,
  OPTION_CLEAN,
  OPTION_GC,
  OPTION_GC_STRESS,
  OPTION_PASSED_REMARKS,
  OPTION_MISSED_REMARKS,
  OPTION_ANALYSIS_REMARKS,
  OPTION_LLVM,
  OPTION_PLUGIN,
  OPTION_PRINT_ALLOCATORS,
  OPTION_ASSEMBLY,
  OPTION_OBJECT,
  OPTION_EMIT_LLVM,
  OPTION_SYNTAX_ONLY,
  OPTION_LANGUAGE,
  OPTION_DEBUG,
  OPTION_TIME_REPORT,
};

static const RplOption options[] = {
    {OPTION_OUTPUT, "-o", "FILE",
     "Write to FILE, or - for standard output. By default a program is named "
     "after the first input, and other forms go to standard output"},
    {OPTION_LEVEL, "-O", "0|1|2|3|s",
     "How much to optimize (default 0). 3 is for the fewest steps, and s for "
     "the fewest words"},
    {OPTION_TARGET, "--target", "pisa|native",
     "What to compile for (default pisa)"},
    {OPTION_PROCESSOR, "-mcpu", "pendvm|pendulum",
     "PISA with immediates of 32 bits (default), or with Frank's field widths"},
    {OPTION_EMIT, "--emit", "ast|llvm|mir|asm",
     "Stop there, and write that form"},
    {OPTION_CHECKS, "--checks", NULL,
     "Test every run-time condition (default at -O0)"},
    {OPTION_NO_CHECKS, "--no-checks", NULL, "Test none (default above -O0)"},
    {OPTION_NO_WARNINGS, "-w", NULL, "Give no warnings"},
    {OPTION_ALL_WARNINGS, "-Wall", NULL,
     "Also warn of what must fail on a path that may never be taken"},
    {OPTION_WARNINGS_FAIL, "-Werror", NULL, "Treat warnings as errors"},
    {OPTION_RUN, "--run", NULL, "Run the program, and print its result"},
    {OPTION_SET, "--set", "FIELD=INT",
     "With --run, the start value of a field of the main object"},
    {OPTION_INVERT, "--invert", NULL,
     "Take the inverse program; alone, write it as source"},
    {0, NULL, NULL, "Registers"},
    {OPTION_REGALLOC, "--regalloc", "NAME",
     "The allocator: greedy, basic, pbqp, fast or naive"},
    {OPTION_REGS, "--regs", "N",
     "Use at most N registers besides $0 and the stack pointer, from 6 to 30"},
    {OPTION_UNCOMPUTE, "--uncompute", "eager|lazy",
     "Clear temporaries early or late (default: by pressure)"},
    {OPTION_NO_INLINE, "--no-inline", NULL, "Keep every routine"},
    {OPTION_REPORT, "--report", "[json]",
     "Print each routine's registers, live values, spills and words"},
    {0, NULL, NULL, "Memory"},
    {OPTION_HEAP, "--heap", "LAYOUT",
     "buddy (default), pool, per-type, pow2, shared, paged, or a file with "
     "your own "
     "allocator. Natively: segregated (default), first-fit, next-fit or "
     "best-fit"},
    {OPTION_HEAP_SIZE, "--heap-size", "WORDS", "The size of each heap region"},
    {OPTION_STACK_SIZE, "--stack-size", "WORDS", "The size of the stack"},
    {OPTION_CLEAN, "--clean", NULL,
     "Leave no garbage in the heap: run main, keep its int results, and undo "
     "it. References end as nil"},
    {OPTION_GC, "--gc", "NAME",
     "Natively: none (default), refcount, mark-sweep, copying or generational"},
    {OPTION_GC_STRESS, "--gc-stress", NULL,
     "Natively: collect at every allocation"},
    {0, NULL, NULL, "As in clang"},
    {OPTION_ASSEMBLY, "-S", NULL,
     "Write assembly, or with -emit-llvm IR as text"},
    {OPTION_OBJECT, "-c", NULL, "With -emit-llvm, write bitcode"},
    {OPTION_EMIT_LLVM, "-emit-llvm", NULL,
     "Write the optimized IR to a .ll or .bc file"},
    {OPTION_SYNTAX_ONLY, "-fsyntax-only", NULL,
     "Check the input, and write nothing"},
    {OPTION_LANGUAGE, "-x", "rooplpp|ir",
     "What the inputs hold, whatever their names"},
    {OPTION_DEBUG, "-g", NULL,
     "Natively, keep source lines for a debugger. PISA always has them"},
    {OPTION_TIME_REPORT, "-ftime-report", NULL,
     "Print the time that each phase and pass takes"},
    {0, NULL, NULL, "For work on the compiler"},
    {OPTION_PLUGIN, "-fplugin", "FILE",
     "Load passes and register allocators from a shared library"},
    {OPTION_PLUGIN, "-fpass-plugin", "FILE", NULL},
    {OPTION_PRINT_ALLOCATORS, "--print-allocators", NULL,
     "List the values of --regalloc, with those of the plugins"},
    {OPTION_PASSED_REMARKS, "-Rpass", "REGEX",
     "Say where the optimizations with matching names fired"},
    {OPTION_MISSED_REMARKS, "-Rpass-missed", "REGEX",
     "Say where they were blocked, and why"},
    {OPTION_ANALYSIS_REMARKS, "-Rpass-analysis", "REGEX",
     "Say what the passes with matching names have measured"},
    {OPTION_LLVM, "-mllvm", "OPTION", "Pass an option to LLVM and its passes"},
};

static const char *chosen_name(const RplOptionParser *parser,
                               const char *choices) {
  rpl_option_choice(parser, choices);
  return parser->value;
}

static bool is_among(const char *word, const char *choices) {
  for (size_t length; *choices; choices += length + (choices[length] == '|')) {
    length = strcspn(choices, "|");
    if (length == strlen(word) && strncmp(word, choices, length) == 0)
      return true;
  }
  return false;
}

/// What is no layout's name is a path, if it looks like one or leads to a file.
static void read_heap(Command *command, const RplOptionParser *parser) {
  const char *value = parser->value;
  if (is_among(value, RPL_FITS)) {
    command->fit_name = value;
    command->native.fit = (RplFit)rpl_option_choice(parser, RPL_FITS);
    return;
  }
  bool is_path = !is_among(value, LAYOUTS) &&
                 (strpbrk(value, "./") || access(value, F_OK) == 0);
  command->heap_path = is_path ? value : NULL;
  command->backend.heap =
      is_path ? value : chosen_name(parser, LAYOUTS "|" RPL_FITS);
}

static void read_setting(Command *command, const RplOptionParser *parser) {
  const char *equals = strchr(parser->value, '=');
  int64_t number = 0;
  if (!equals || equals == parser->value ||
      !rpl_parse_integer(equals + 1, INT32_MIN, UINT32_MAX, &number))
    rpl_usage_error(parser,
                    "--set takes FIELD=INT with a 32-bit number, not '%s'",
                    parser->value);
  RPL_PUSH(&command->settings, parser->value);
}

static const char *remark_pattern(const RplOptionParser *parser) {
  if (!rpl_is_remark_pattern(parser->value))
    rpl_usage_error(parser,
                    "%s takes a regular expression, such as 'inline|unroll' or "
                    "'.*', not '%s'",
                    parser->option->name, parser->value);
  return parser->value;
}

static void read_backend_option(Command *command,
                                const RplOptionParser *parser) {
  RplOptions *backend = &command->backend;
  switch (parser->option->id) {
  case OPTION_LEVEL:
    backend->opt_level = rpl_option_choice(parser, "0|1|2|3|s");
    backend->for_size = *parser->value == 's';
    if (backend->for_size)
      backend->opt_level = 2;
    break;
  case OPTION_PASSED_REMARKS:
    backend->passed_remarks = remark_pattern(parser);
    break;
  case OPTION_MISSED_REMARKS:
    backend->missed_remarks = remark_pattern(parser);
    break;
  case OPTION_ANALYSIS_REMARKS:
    backend->analysis_remarks = remark_pattern(parser);
    break;
  case OPTION_TARGET:
    backend->target = (RplTarget)rpl_option_choice(parser, "pisa|native");
    break;
  case OPTION_PROCESSOR:
    backend->processor = chosen_name(parser, "pendvm|pendulum");
    break;
  case OPTION_REGALLOC:
    backend->register_allocator = parser->value;
    command->allocator_option = parser->option->name;
    break;
  case OPTION_REGS:
    backend->registers =
        rpl_option_integer(parser, FEWEST_REGISTERS, MOST_REGISTERS);
    break;
  case OPTION_UNCOMPUTE:
    backend->uncompute = chosen_name(parser, "eager|lazy");
    break;
  case OPTION_NO_INLINE:
    backend->no_inline = true;
    break;
  case OPTION_HEAP:
    read_heap(command, parser);
    break;
  case OPTION_HEAP_SIZE:
    backend->heap_words = rpl_option_integer(parser, 1, MOST_WORDS);
    break;
  case OPTION_STACK_SIZE:
    backend->stack_words = rpl_option_integer(parser, 1, MOST_WORDS);
    break;
  case OPTION_CLEAN:
    backend->clean = true;
    break;
  case OPTION_GC:
    command->native.collector =
        (RplCollector)rpl_option_choice(parser, RPL_COLLECTORS);
    break;
  case OPTION_GC_STRESS:
    command->native.stress = true;
    break;
  default:
    RPL_PUSH(&command->llvm_options, parser->value);
  }
}

/// Returns false if the option is not one of those that come from clang.
static bool read_clang_option(Command *command, const RplOptionParser *parser) {
  int id = parser->option->id;
  if (id == OPTION_ASSEMBLY)
    command->stage.assembly = true;
  else if (id == OPTION_OBJECT)
    command->stage.object = true;
  else if (id == OPTION_EMIT_LLVM)
    command->stage.llvm = true;
  else if (id == OPTION_SYNTAX_ONLY)
    command->stage.syntax = true;
  else if (id == OPTION_LANGUAGE)
    command->language = (Language)rpl_option_choice(parser, "rooplpp|ir");
  else if (id == OPTION_DEBUG)
    command->native.line_tables = true;
  else if (id == OPTION_TIME_REPORT)
    command->reports_time = true;
  else if (id == OPTION_PLUGIN)
    RPL_PUSH(&command->plugins, parser->value);
  else
    return false;
  return true;
}

static void read_options(Command *command, RplOptionParser *parser) {
  int checks = 0;
  const ResponseFile *responses = NULL;
  for (int id; (id = rpl_next_option(parser)) != RPL_OPTIONS_END;) {
    if (id == RPL_OPERAND &&
        expand_response_file(parser, &command->arena, &responses))
      continue;
    if (id == RPL_OPERAND)
      RPL_PUSH(&command->inputs, parser->value);
    else if (id == OPTION_OUTPUT)
      command->output = parser->value;
    else if (id == OPTION_EMIT)
      command->emit = (Emit)rpl_option_choice(parser, "ast|llvm|mir|asm");
    else if (id == OPTION_CHECKS || id == OPTION_NO_CHECKS)
      checks = id;
    else if (id == OPTION_NO_WARNINGS)
      command->warnings = RPL_WARNINGS_HIDDEN;
    else if (id == OPTION_ALL_WARNINGS)
      command->warns_of_all = true;
    else if (id == OPTION_WARNINGS_FAIL)
      command->warnings = command->warnings == RPL_WARNINGS_HIDDEN
                              ? RPL_WARNINGS_HIDDEN
                              : RPL_WARNINGS_ARE_ERRORS;
    else if (id == OPTION_RUN)
      command->runs = true;
    else if (id == OPTION_SET)
      read_setting(command, parser);
    else if (id == OPTION_INVERT)
      command->inverts = true;
    else if (id == OPTION_REPORT)
      command->report = parser->value && rpl_option_choice(parser, "table|json")
                            ? RPL_REPORT_JSON
                            : RPL_REPORT_TABLE;
    else if (id == OPTION_PRINT_ALLOCATORS)
      command->prints_allocators = true;
    else if (!read_clang_option(command, parser))
      read_backend_option(command, parser);
  }
  command->checks =
      checks ? checks == OPTION_CHECKS : command->backend.opt_level == 0;
  choose_form(command, parser);
}

static void check_inputs(const Command *command,
                         const RplOptionParser *parser) {
  for (size_t i = 0; i < command->inputs.count; ++i) {
    const char *path = command->inputs.items[i];
    if (has_suffix(path, ".pal"))
      rpl_usage_error(parser, "'%s' is already compiled; run it with pisa-sim",
                      path);
    if (is_named_as_ir(command, path) && obstacle_to_ir(command))
      rpl_usage_error(parser, "%s", obstacle_to_ir(command));
  }
}

static void check_combination(const Command *command,
                              const RplOptionParser *parser) {
  bool is_whole = command->emit == EMIT_PROGRAM || command->emit == EMIT_ASM;
  if (command->settings.count && !command->runs)
    rpl_usage_error(parser, "--set needs --run; or give it to pisa-sim");
  if (!is_whole && (command->runs || command->report))
    rpl_usage_error(parser, "%s needs the whole compile, so it excludes %s",
                    command->runs ? "--run" : "--report",
                    command->stage.syntax ? "-fsyntax-only"
                    : command->stage.llvm ? "-emit-llvm"
                                          : "this --emit");
}

static void check_target(const Command *command,
                         const RplOptionParser *parser) {
  if (command->backend.target == RPL_TARGET_PISA) {
    if (command->fit_name)
      rpl_usage_error(parser, "--heap=%s needs --target=native",
                      command->fit_name);
    if (command->native.collector || command->native.stress)
      rpl_usage_error(parser, "a collector needs --target=native");
    if (command->backend.heap_words > MOST_PISA_WORDS ||
        command->backend.stack_words > MOST_PISA_WORDS)
      rpl_usage_error(parser,
                      "on PISA, --heap-size and --stack-size are at most %d",
                      MOST_PISA_WORDS);
  } else if (command->backend.heap) {
    rpl_usage_error(parser, "--heap=%s is for PISA; natively it is one of %s",
                    command->backend.heap, RPL_FITS);
  } else if (command->backend.clean) {
    rpl_usage_error(parser, "--clean is for PISA");
  } else if (command->backend.processor) {
    rpl_usage_error(parser, "-mcpu is for PISA");
  } else if (command->report || command->emit == EMIT_MIR) {
    rpl_usage_error(parser, "%s is for PISA",
                    command->report ? "--report" : "--emit=mir");
  } else if (command->runs && command->emit == EMIT_ASM) {
    rpl_usage_error(parser, "natively, --run excludes --emit=asm");
  }
}

static void check_allocator(const Command *command, RplOptionParser parser,
                            const char *choices) {
  parser.option = &(RplOption){.name = command->allocator_option};
  parser.value = command->backend.register_allocator;
  if (parser.value)
    rpl_option_choice(&parser, choices);
}

/// Loads the plugins, and then does what needs the names of their allocators.
static void finish_with_plugins(Command *command,
                                const RplOptionParser *parser) {
  const char *added = load_plugins(command, parser->argv);
  char *choices = rpl_arena_printf(&command->arena, ALLOCATORS "%s", added);
  check_allocator(command, *parser, choices);
  if (!command->prints_allocators)
    return;
  for (char *bar = choices; (bar = strchr(bar, '|'));)
    *bar = '\n';
  puts(choices);
  exit(rpl_flush_stdout() ? RPL_EXIT_SUCCESS : RPL_EXIT_REFUSED);
}

/// Some options, ours and LLVM's, print a list and exit.
static _Noreturn void finish_without_input(Command *command,
                                           const RplOptionParser *parser) {
  finish_with_plugins(command, parser);
  rpl_set_llvm_options(command->llvm_options.items,
                       command->llvm_options.count);
  rpl_usage_error(parser, "no input file");
}

Command read_command(int argc, char **argv) {
  RplOptionParser parser = {
      .program = "rplc",
      .usage = "[options] FILE...\n\n"
               "Compiles ROOPL or ROOPL++ files as one program. - is standard "
               "input, a .ll\nor .bc file is reversible IR, and @FILE holds "
               "more arguments.",
      .version_details = "LLVM version " LLVM_VERSION_STRING,
      .epilogue = "Exit status: 0 success, 1 input refused, 2 bad usage, 3 "
                  "failure under --run.",
      .options = options,
      .option_count = RPL_COUNT(options),
      .argc = argc,
      .argv = argv};
  Command command = {.emit = EMIT_PROGRAM, .language = LANGUAGE_ANY};
  read_options(&command, &parser);
  route_llvm_options(&command, &parser);
  if (!command.inputs.count)
    finish_without_input(&command, &parser);
  check_inputs(&command, &parser);
  check_combination(&command, &parser);
  check_target(&command, &parser);
  choose_output(&command, &parser);
  finish_with_plugins(&command, &parser);
  return command;
}

void free_command(Command *command) {
  free(command->inputs.items);
  free(command->settings.items);
  free(command->plugins.items);
  free(command->llvm_options.items);
  free(command->clang_options.items);
  rpl_arena_free(&command->arena);
}
