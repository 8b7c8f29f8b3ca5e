//===- Target.h - What the driver and the plugin see of PISA ----*- C++ -*-===//

#ifndef RPL_PISA_TARGET_H
#define RPL_PISA_TARGET_H

#include "rpl/IR/Ops.h"
#include "llvm/CodeGen/TargetPassConfig.h"

namespace llvm {
class Target;
} // namespace llvm

namespace rpl {

/// Says which passes compile a module, and in what order.
using PipelineFactory = TargetPassConfig *(*)(LLVMTargetMachine &,
                                              PassManagerBase &);

/// Registers the target, its passes and the register allocators.
const Target &initializePISATarget(PipelineFactory Pipeline);

/// As llc's -regalloc. Returns false for an unknown name.
bool selectRegisterAllocator(StringRef Name);

} // namespace rpl

#endif
