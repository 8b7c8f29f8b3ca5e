// LLVMOptions.h - Decides who gets each value of -mllvm.

#ifndef RPLC_LLVMOPTIONS_H
#define RPLC_LLVMOPTIONS_H

#include "Command.h"

#include "rpl/Support/Options.h"

/// Leaves in `llvm_options` only those for the LLVM within rplc.
void route_llvm_options(Command *command, const RplOptionParser *parser);

#endif
