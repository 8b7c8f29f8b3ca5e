// Debugger.c - Fuzzes the debugger's commands. An input's first byte chooses
// one of the programs that match the pattern in RPL_FUZZ_PROGRAMS.

#include "Fuzz.h"
#include "Sandbox.h"
#include "rpl/Support/Options.h"

#include <glob.h>

static glob_t paths;
static PalProgram *programs;
static RplBuffer *texts;

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc, (void)argv;
  const char *pattern = getenv("RPL_FUZZ_PROGRAMS");
  if (!pattern || glob(pattern, 0, NULL, &paths) != 0) {
    rpl_error("fuzz-debugger", "RPL_FUZZ_PROGRAMS matches no .pal file");
    exit(RPL_EXIT_USAGE);
  }
  programs = rpl_alloc(paths.gl_pathc, sizeof *programs);
  texts = rpl_alloc(paths.gl_pathc, sizeof *texts);
  for (size_t i = 0; i < paths.gl_pathc; i++)
    if (!rpl_read_text(paths.gl_pathv[i], PAL_MAX_BYTES, &texts[i]) ||
        !pal_load(&programs[i], paths.gl_pathv[i], texts[i].data, false))
      exit(RPL_EXIT_REFUSED);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size < 2)
    return 0;
  DebugOptions options = {.pendvm = data[0] >= 0xE0, .trace_heap = size & 1};
  sandbox_debug(&programs[data[0] % paths.gl_pathc], options,
                (const char *)data + 1, size - 1);
  return 0;
}
