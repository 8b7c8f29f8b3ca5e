// Plugins.c - Loads what -fplugin names.
//
// rplc holds only the parts of LLVM that it needs, and exports none, which is
// why it starts fast. So it cannot load a plugin itself, and hands the command
// to rplc-shared: the same program, linked with the shared LLVM.

#include "Plugins.h"
#include "Installation.h"

#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/ExitStatus.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#ifdef RPL_SHARED_LLVM

const char *load_plugins(Command *command, char **argv) {
  (void)argv;
  for (size_t i = 0; i < command->plugins.count; ++i)
    if (!rpl_load_plugin(command->plugins.items[i]))
      exit(RPL_EXIT_REFUSED);
  return rpl_plugin_allocators();
}

#else

const char *load_plugins(Command *command, char **argv) {
  if (!command->plugins.count)
    return "";
  const char *path = installed_path(&command->arena, "libexec/rplc-shared");
  if (path) {
    execv(path, argv);
    rpl_error("rplc", "-fplugin needs '%s', which cannot be run: %s", path,
              strerror(errno));
  }
  exit(RPL_EXIT_REFUSED);
}

#endif
