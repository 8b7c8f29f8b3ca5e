//===- PISAStoppedPipeline.h - Write MIR that can be resumed ----*- C++ -*-===//

#ifndef RPL_PISA_EMIT_PISASTOPPEDPIPELINE_H
#define RPL_PISA_EMIT_PISASTOPPEDPIPELINE_H

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/IR/LegacyPassManager.h"

namespace llvm {
class LLVMTargetMachine;

/// Adds to \p PM the pipeline for -stop-after, -start-after and their like.
/// \p AddStock adds the one that LLVM would run.
void addStoppedPISAPipeline(
    LLVMTargetMachine &TM, legacy::PassManagerBase &PM,
    function_ref<void(legacy::PassManagerBase &)> AddStock);

} // namespace llvm

#endif
