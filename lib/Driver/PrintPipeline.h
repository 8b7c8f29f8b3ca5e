//===- PrintPipeline.h - List the passes in their order ---------*- C++ -*-===//

#ifndef RPL_DRIVER_PRINTPIPELINE_H
#define RPL_DRIVER_PRINTPIPELINE_H

#include "llvm/IR/PassManager.h"

namespace llvm {
class LLVMTargetMachine;
} // namespace llvm

namespace rpl {

/// Prints the passes over IR at each level, and then those over MachineIR.
void printPipeline(llvm::LLVMTargetMachine &TM, llvm::raw_ostream &OS);
/// Prints one line, which opt takes as the value of -passes.
void printForOpt(llvm::ModulePassManager &Passes, llvm::raw_ostream &OS);

/// Whether -print-pipeline-passes asks for that line and not for a program.
bool wantsPipelineForOpt();

} // namespace rpl

#endif
