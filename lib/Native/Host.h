//===- Host.h - LLVM's optimizer and back end for this machine --*- C++ -*-===//

#ifndef RPL_NATIVE_HOST_H
#define RPL_NATIVE_HOST_H

#include "rpl/Reversible/Ops.h"
#include "llvm/Target/TargetMachine.h"

namespace rpl::native {

/// Registers the host's target, which a compilation for PISA never pays for.
Expected<std::unique_ptr<TargetMachine>> createHostMachine(unsigned OptLevel);

/// Runs the default pipeline, as clang would at \p OptLevel.
void optimize(Module &M, TargetMachine &Machine, unsigned OptLevel);

Error emitCode(Module &M, TargetMachine &Machine, CodeGenFileType Form,
               raw_pwrite_stream &Out);

} // namespace rpl::native

#endif
