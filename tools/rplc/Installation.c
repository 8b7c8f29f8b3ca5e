// Installation.c - Finds the files that are installed with rplc.

#include "Installation.h"

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Diagnostic.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

const char *installed_path(RplArena *arena, const char *name) {
  char self[PATH_MAX];
  if (!realpath("/proc/self/exe", self)) {
    rpl_error("rplc", "cannot find where it is installed: %s", strerror(errno));
    return NULL;
  }
  *strrchr(self, '/') = '\0';
  return rpl_arena_printf(arena, "%s/../%s", self, name);
}
