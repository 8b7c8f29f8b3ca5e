//===- Pipeline.h - The order of the passes ---------------------*- C++ -*-===//

#ifndef RPL_DRIVER_PIPELINE_H
#define RPL_DRIVER_PIPELINE_H

#include "rpl/PISA/Passes.h"
#include "rpl/PISA/Target.h"

namespace rpl {

/// What -O \p Level does to IR, whichever the target.
void addOptimization(ModulePassManager &Passes, unsigned Level);
/// What compiles the run-time library for the passes that link it.
LibraryCompiler libraryCompiler();
/// What makes optimized IR a whole PISA program, ready for selection.
void addPISALowering(ModulePassManager &Passes, unsigned Level);
/// Everything from optimized IR to PAL.
TargetPassConfig *createPISAPipeline(LLVMTargetMachine &TM,
                                     PassManagerBase &PM);

} // namespace rpl

#endif
