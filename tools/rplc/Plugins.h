// Plugins.h - Loads what -fplugin names.

#ifndef RPLC_PLUGINS_H
#define RPLC_PLUGINS_H

#include "Command.h"

/// Loads the command's plugins, if it has any, or exits after an error. That
/// may start the program afresh with `argv`, so call it before reading any
/// input. Returns the names of their register allocators, each after a '|'.
const char *load_plugins(Command *command, char **argv);

#endif
