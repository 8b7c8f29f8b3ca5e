//===- PrintPipeline.h - List the passes in their order ---------*- C++ -*-===//

#ifndef RPL_DRIVER_PRINTPIPELINE_H
#define RPL_DRIVER_PRINTPIPELINE_H

namespace llvm {
class LLVMTargetMachine;
class raw_ostream;
} // namespace llvm

namespace rpl {

/// Prints the passes over IR at each level, and then those over MachineIR.
void printPipeline(llvm::LLVMTargetMachine &TM, llvm::raw_ostream &OS);

} // namespace rpl

#endif
