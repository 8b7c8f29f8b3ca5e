//===- TargetMachine.h - The PISA target with rplc's pipeline ---*- C++ -*-===//

#ifndef RPL_DRIVER_TARGETMACHINE_H
#define RPL_DRIVER_TARGETMACHINE_H

#include "Pipeline.h"
#include "llvm/InitializePasses.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Target/TargetMachine.h"

namespace rpl {

/// The first call registers the target and its passes with LLVM.
inline const Target &pisaTarget() {
  static const Target &Registered = []() -> const Target & {
    initializeCodeGen(*PassRegistry::getPassRegistry());
    return initializePISATarget(createPISAPipeline);
  }();
  return Registered;
}

inline std::unique_ptr<LLVMTargetMachine> createTargetMachine() {
  return std::unique_ptr<LLVMTargetMachine>(static_cast<LLVMTargetMachine *>(
      pisaTarget().createTargetMachine("unknown", "", "", {}, std::nullopt)));
}

} // namespace rpl

#endif
