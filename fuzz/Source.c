// Source.c - Fuzzes the front end. Whatever it accepts must print as source
// that reads back as the same tree, and must give IR that LLVM finds valid.

#include "Fuzz.h"
#include "rpl/Frontend.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/Core.h>
#include <string.h>

static RplProgram *read_text(const char *text, RplSource *source) {
  *source = (RplSource){"fuzz.rplpp", text, strlen(text)};
  return rpl_read_program(source, 1, true);
}

static void check_printing(const RplProgram *program) {
  RplBuffer text = {0}, tree = {0}, tree_again = {0};
  RplSource source;
  rpl_print_source(program, &text);
  RplProgram *again = read_text(text.data, &source);
  if (!again)
    abort();
  rpl_print_tree(program, &tree);
  rpl_print_tree(again, &tree_again);
  if (strcmp(tree.data, tree_again.data) != 0)
    abort();
  rpl_free_program(again);
  rpl_buffer_free(&text);
  rpl_buffer_free(&tree);
  rpl_buffer_free(&tree_again);
}

static void check_ir(RplProgram *program, bool checks) {
  LLVMContextRef context = LLVMContextCreate();
  LLVMModuleRef module = rpl_generate_ir(program, context, checks);
  if (LLVMVerifyModule(module, LLVMPrintMessageAction, NULL))
    abort();
  LLVMDisposeModule(module);
  LLVMContextDispose(context);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = fuzz_decode(data, size);
  RplSource source;
  RplProgram *program = text ? read_text(text, &source) : NULL;
  if (program) {
    // The size chooses the options, so that any source file is a seed.
    if (size & 1)
      rpl_invert_program(program);
    check_printing(program);
    check_ir(program, size & 2);
    rpl_free_program(program);
  }
  free(text);
  return 0;
}
