//===- MachinePasses.h - The passes over MachineIR --------------*- C++ -*-===//

#ifndef RPL_PISA_MACHINEPASSES_H
#define RPL_PISA_MACHINEPASSES_H

#include "llvm/Pass.h"
#include "llvm/PassRegistry.h"

namespace llvm {

#define PISA_PASS(Name)                                                        \
  Pass *createPISA##Name();                                                    \
  void initializePISA##Name##Pass(PassRegistry &);
#include "rpl/PISA/MachinePasses.def"

void registerPISAAsmPrinter();
FunctionPass *createNaiveRegisterAllocator();

} // namespace llvm

#endif
