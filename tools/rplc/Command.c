// Command.c - Reads and validates the command line.

#include "Command.h"

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <string.h>
#include <unistd.h>

#define ALLOCATORS "greedy|basic|pbqp|fast|naive"
#define LAYOUTS "buddy|pool|per-type|pow2|shared"

enum { FEWEST_REGISTERS = 6, MOST_REGISTERS = 30 };
enum { MOST_WORDS = 1 << 30, MOST_PISA_WORDS = 1 << 28 };

enum {
  OPTION_OUTPUT = 1,
  OPTION_LEVEL,
  OPTION_TARGET,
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
  OPTION_GC,
  OPTION_GC_STRESS,
  OPTION_PASSED_REMARKS,
  OPTION_MISSED_REMARKS,
  OPTION_LLVM,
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
     "buddy (default), pool, per-type, pow2, shared, or a file with your own "
     "allocator. Natively: segregated (default), first-fit, next-fit or "
     "best-fit"},
    {OPTION_HEAP_SIZE, "--heap-size", "WORDS", "The size of each heap region"},
    {OPTION_STACK_SIZE, "--stack-size", "WORDS", "The size of the stack"},
    {OPTION_GC, "--gc", "NAME",
     "Natively: none (default), refcount, mark-sweep, copying or generational"},
    {OPTION_GC_STRESS, "--gc-stress", NULL,
     "Natively: collect at every allocation"},
    {0, NULL, NULL, "For work on the compiler"},
    {OPTION_PASSED_REMARKS, "-Rpass", "REGEX",
     "Say where the optimizations with matching names fired"},
    {OPTION_MISSED_REMARKS, "-Rpass-missed", "REGEX",
     "Say where they were blocked, and why"},
    {OPTION_LLVM, "-mllvm", "OPTION", "Pass an option to LLVM and its passes"},
};

static bool starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool ends_with(const char *text, const char *suffix) {
  size_t length = strlen(text), tail = strlen(suffix);
  return length >= tail && strcmp(text + length - tail, suffix) == 0;
}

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
  case OPTION_TARGET:
    backend->target = (RplTarget)rpl_option_choice(parser, "pisa|native");
    break;
  case OPTION_REGALLOC:
    backend->register_allocator = chosen_name(parser, ALLOCATORS);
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

static void read_options(Command *command, RplOptionParser *parser) {
  int checks = 0;
  for (int id; (id = rpl_next_option(parser)) != RPL_OPTIONS_END;) {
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
    else
      read_backend_option(command, parser);
  }
  command->checks =
      checks ? checks == OPTION_CHECKS : command->backend.opt_level == 0;
  if (command->inverts && command->emit == EMIT_PROGRAM && !command->runs &&
      !command->report)
    command->emit = EMIT_SOURCE;
}

/// Natively it is clang that optimizes and allocates registers, so it gets all
/// but the options of our own passes. A word without a dash is the value of the
/// option before it.
static void divert_to_clang(Command *command) {
  Words given = command->llvm_options, *receiver = &command->clang_options;
  command->llvm_options = (Words){0};
  for (size_t i = 0; i < given.count; ++i) {
    const char *word = given.items[i], *name = word + strspn(word, "-");
    if (name != word)
      receiver = starts_with(name, "rpl-") || starts_with(name, "pisa-") ||
                         starts_with(name, "help")
                     ? &command->llvm_options
                     : &command->clang_options;
    RPL_PUSH(receiver, word);
  }
  free(given.items);
}

/// On PISA, `-mllvm -regalloc=NAME` is another way to write --regalloc=NAME.
static void adopt_llvm_allocator(Command *command,
                                 const RplOptionParser *parser) {
  Words *words = &command->llvm_options;
  const char **chosen = &command->backend.register_allocator;
  size_t kept = 0;
  for (size_t i = 0; i < words->count; ++i) {
    const char *word = words->items[i], *name = word + strspn(word, "-");
    if (!starts_with(name, "regalloc=")) {
      words->items[kept++] = word;
      continue;
    }
    const char *value = strchr(name, '=') + 1;
    if (strcmp(value, "default") == 0)
      continue;
    if (!is_among(value, ALLOCATORS))
      rpl_usage_error(parser, "'-regalloc' takes %s, not '%s'", ALLOCATORS,
                      value);
    if (*chosen && strcmp(*chosen, value) != 0)
      rpl_usage_error(parser, "two allocators are asked for: %s and %s",
                      *chosen, value);
    *chosen = value;
  }
  words->count = kept;
}

static void check_inputs(Command *command, const RplOptionParser *parser) {
  Words inputs = command->inputs;
  if (inputs.count == 0) {
    // Some of LLVM's options print a list and exit.
    rpl_set_llvm_options(command->llvm_options.items,
                         command->llvm_options.count);
    rpl_usage_error(parser, "no input file");
  }
  for (size_t i = 0; i < inputs.count; ++i) {
    command->reads_ir |= ends_with(inputs.items[i], ".ll");
    if (ends_with(inputs.items[i], ".pal"))
      rpl_usage_error(parser, "'%s' is already compiled; run it with pisa-sim",
                      inputs.items[i]);
  }
  if (command->reads_ir && inputs.count > 1)
    rpl_usage_error(
        parser, "a .ll file is a whole program, so it takes no other input");
  if (command->reads_ir && (command->inverts || command->emit == EMIT_AST))
    rpl_usage_error(parser, "%s needs source, not a .ll file",
                    command->inverts ? "--invert" : "--emit=ast");
}

static void check_combination(const Command *command,
                              const RplOptionParser *parser) {
  bool is_whole = command->emit == EMIT_PROGRAM || command->emit == EMIT_ASM;
  if (command->settings.count && !command->runs)
    rpl_usage_error(parser, "--set needs --run; or give it to pisa-sim");
  if (!is_whole && (command->runs || command->report))
    rpl_usage_error(parser,
                    "%s needs the whole compile, so it excludes this --emit",
                    command->runs ? "--run" : "--report");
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
  } else if (command->report || command->emit == EMIT_MIR) {
    rpl_usage_error(parser, "%s is for PISA",
                    command->report ? "--report" : "--emit=mir");
  } else if (command->runs && command->emit == EMIT_ASM) {
    rpl_usage_error(parser, "natively, --run excludes --emit=asm");
  }
}

static const char *default_output(Command *command) {
  const char *input = *command->inputs.items;
  if (command->runs)
    return NULL;
  if (command->emit != EMIT_PROGRAM && command->emit != EMIT_ASM)
    return "-";
  const char *suffix = command->backend.target == RPL_TARGET_PISA ? ".pal"
                       : command->emit == EMIT_ASM                ? ".s"
                                                                  : "";
  if (strcmp(input, "-") == 0 && !*suffix)
    return "a.out";
  if (strcmp(input, "-") == 0)
    return command->report ? NULL : "-";
  const char *slash = strrchr(input, '/');
  const char *name = slash ? slash + 1 : input;
  const char *dot = strrchr(name, '.');
  size_t stem = dot && dot != name ? (size_t)(dot - input) : strlen(input);
  return rpl_arena_printf(&command->arena, "%.*s%s", (int)stem, input, suffix);
}

RplOutputKind output_kind(const Command *command) {
  if (command->emit == EMIT_PROGRAM &&
      command->backend.target == RPL_TARGET_NATIVE)
    return RPL_OUTPUT_EXECUTABLE;
  return command->emit == EMIT_SOURCE ? RPL_OUTPUT_SOURCE : RPL_OUTPUT_DATA;
}

static void choose_output(Command *command, const RplOptionParser *parser) {
  if (!command->output)
    command->output = default_output(command);
  const char *output = command->output;
  if (!output)
    return;
  if (command->heap_path)
    rpl_protect_input(command->heap_path);
  for (size_t i = 0; i < command->inputs.count; ++i)
    rpl_protect_input(command->inputs.items[i]);
  const char *hazard = rpl_output_hazard(output, output_kind(command));
  if (hazard)
    rpl_usage_error(parser, "the output '%s' would overwrite %s", output,
                    hazard);
}

Command read_command(int argc, char **argv) {
  RplOptionParser parser = {
      .program = "rplc",
      .usage = "[options] FILE...\n\n"
               "Compiles ROOPL or ROOPL++ files as one program. - is standard "
               "input, and a\n.ll file is reversible IR.",
      .epilogue = "Exit status: 0 success, 1 input refused, 2 bad usage, 3 "
                  "failure under --run.",
      .options = options,
      .option_count = RPL_COUNT(options),
      .argc = argc,
      .argv = argv};
  Command command = {.emit = EMIT_PROGRAM};
  read_options(&command, &parser);
  if (command.backend.target == RPL_TARGET_NATIVE)
    divert_to_clang(&command);
  else
    adopt_llvm_allocator(&command, &parser);
  check_inputs(&command, &parser);
  check_combination(&command, &parser);
  check_target(&command, &parser);
  choose_output(&command, &parser);
  return command;
}

void free_command(Command *command) {
  free(command->inputs.items);
  free(command->settings.items);
  free(command->llvm_options.items);
  free(command->clang_options.items);
  rpl_arena_free(&command->arena);
}
