// LLVMOptions.c - Decides who gets each value of -mllvm.

#include "LLVMOptions.h"

#include <string.h>

static bool starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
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
    if (*chosen && strcmp(*chosen, value) != 0)
      rpl_usage_error(parser, "two allocators are asked for: %s and %s",
                      *chosen, value);
    *chosen = value;
    command->allocator_option = "-regalloc";
  }
  words->count = kept;
}

void route_llvm_options(Command *command, const RplOptionParser *parser) {
  if (command->backend.target == RPL_TARGET_NATIVE)
    divert_to_clang(command);
  else
    adopt_llvm_allocator(command, parser);
}
