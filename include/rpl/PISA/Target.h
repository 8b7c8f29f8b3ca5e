//===- Target.h - What the driver and the plugin see of PISA ----*- C++ -*-===//

#ifndef RPL_PISA_TARGET_H
#define RPL_PISA_TARGET_H

#include "rpl/IR/Ops.h"
#include "llvm/CodeGen/TargetPassConfig.h"

namespace llvm {
class Target;
class TargetMachine;
} // namespace llvm

namespace rpl {

/// Says which passes compile a module, and in what order.
using PipelineFactory = TargetPassConfig *(*)(LLVMTargetMachine &,
                                              PassManagerBase &);

/// Registers the target, its passes and the register allocators.
const Target &initializePISATarget(PipelineFactory Pipeline);

/// Notes in \p M the processor and the code model that llc was asked for. They
/// decide the memory map, so the passes over IR need them too.
void recordTargetChoices(Module &M, const TargetMachine &TM);

/// Whether the program's code may turn out too long for its code model.
bool mayOverflowCodeModel(const Module &M);
void useLargeCodeModel(Module &M);

/// As llc's -regalloc. Returns false for an unknown name.
bool selectRegisterAllocator(StringRef Name);

} // namespace rpl

#endif
