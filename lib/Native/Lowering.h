//===- Lowering.h - Turns reversible IR into plain IR -----------*- C++ -*-===//

#ifndef RPL_NATIVE_LOWERING_H
#define RPL_NATIVE_LOWERING_H

#include "rpl/Native.h"
#include "rpl/Reversible/Ops.h"
#include "llvm/Support/Error.h"

namespace rpl::native {

/// Leaves a module that calls nothing but the run-time library.
Error lowerModule(Module &M, const RplNativeOptions &Options);

} // namespace rpl::native

#endif
