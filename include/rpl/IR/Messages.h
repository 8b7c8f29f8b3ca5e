//===- Messages.h - Where C++ code reports to the user ----------*- C++ -*-===//

#ifndef RPL_IR_MESSAGES_H
#define RPL_IR_MESSAGES_H

#include "llvm/Support/raw_ostream.h"

namespace rpl {

/// Use this for errs(). Messages quote names that the user chose, and it
/// escapes their control bytes as the front end's diagnostics do. Text appears
/// when its line ends.
llvm::raw_ostream &messages();

} // namespace rpl

#endif
