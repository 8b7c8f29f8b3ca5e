//===- PISACallingConv.h - What a caller knows of its callee ----*- C++ -*-===//

#ifndef RPL_PISA_TARGET_PISACALLINGCONV_H
#define RPL_PISA_TARGET_PISACALLINGCONV_H

#include "PISA.h"

namespace llvm::PISA {

/// The spill size of a register. Frame objects are measured in it.
constexpr int WordBytes = 4;

/// How many registers --regs leaves to the allocator.
unsigned registerCount(const Function &F);

struct ArgumentHome {
  const Argument *Parameter;
  Register Reg; ///< Or else
  int Slot = 0; ///< its number among the stack arguments.
};

struct ArgumentHomes {
  /// For the parameters of \p Callee that it needs. LLVM's CCState wants some
  /// machine function; any will do.
  ArgumentHomes(const Function &Callee, MachineFunction &MF);

  SmallVector<ArgumentHome, 8> Homes;
  int StackWords = 0;
};

/// The registers that a routine or its callees touch: bit N for $N. Callees are
/// compiled first; for one that is not, as in a recursion, it is every
/// register.
uint32_t clobbersOf(const Function &F);
void recordClobbers(Function &F, uint32_t Registers);

constexpr uint32_t bitOf(unsigned Reg) { return 1U << numberOf(Reg); }
inline bool usesStack(const Function &F) {
  return clobbersOf(F) & bitOf(StackPointer);
}

} // namespace llvm::PISA

#endif
