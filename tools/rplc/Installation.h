// Installation.h - Finds the files that are installed with rplc.

#ifndef RPLC_INSTALLATION_H
#define RPLC_INSTALLATION_H

#include "rpl/Support/Memory.h"

/// The path of a file such as "lib/rplc/librplrt.a", or NULL after an error. It
/// is found from the running program, so that an installed tree can move.
const char *installed_path(RplArena *arena, const char *name);

#endif
