//===- Target.h - What the driver and the plugin see of PISA ----*- C++ -*-===//

#ifndef RPL_PISA_TARGET_H
#define RPL_PISA_TARGET_H

#include "rpl/Transforms/Passes.h"

namespace llvm {
class Target;
} // namespace llvm

namespace rpl {

/// Registers the target, its passes and the register allocators.
const Target &initializePISATarget();

/// As llc's -regalloc. Returns false for an unknown name.
bool selectRegisterAllocator(StringRef Name);

/// Adds the target's IR pass called \p Name, if there is one.
bool addPISAPass(ModulePassManager &Passes, StringRef Name);

} // namespace rpl

#endif
