//===- PISACallingConv.h - What a caller knows of its callee ----*- C++ -*-===//

#ifndef RPL_PISA_TARGET_PISACALLINGCONV_H
#define RPL_PISA_TARGET_PISACALLINGCONV_H

#include "PISA.h"
#include "llvm/ADT/SmallPtrSet.h"

namespace llvm::PISA {

/// The spill size of a register. Frame objects are measured in it.
constexpr int WordBytes = 4;

/// How many registers --regs leaves to the allocator.
unsigned registerCount(const Function &F);
/// Those registers: bit N for $N.
inline uint32_t allocatableRegisters(const Function &F) {
  return maskTrailingOnes<uint32_t>(registerCount(F)) << FirstAllocatable;
}

/// Whether callers pass \p Parameter at all. They omit one that has no use.
bool isPassed(const Argument &Parameter);
/// How many arguments of \p F a convention of its own may put in registers.
unsigned mostRegisterArguments(const Function &F);
/// Gives \p F a convention of its own in place of CC_PISA. The first parameters
/// that are passed travel in the registers with these \p Numbers, and the rest
/// on the stack.
void setArgumentRegisters(Function &F, ArrayRef<unsigned> Numbers);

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
/// compiled first; within a recursion, where that cannot be, it is every
/// register.
uint32_t clobbersOf(const Function &F);
/// Whether \p MI is a call that no value survives in a register.
bool needsEveryRegister(const MachineInstr &MI);
bool hasCallNeedingEveryRegister(const MachineFunction &MF);

/// Is shown each finished routine in turn, and makes clobbersOf known. The
/// routines of a recursion come one after another and reach each other, so they
/// all get one set when the last has been shown.
class ClobberRecorder {
public:
  void record(MachineFunction &MF);

private:
  SmallPtrSet<Function *, 4> Shown;
  /// What those call that has not been shown yet.
  SmallPtrSet<const Function *, 4> Awaited;
  uint32_t Touched = 0;
};

constexpr uint32_t bitOf(unsigned Reg) { return 1U << numberOf(Reg); }
inline bool usesStack(const Function &F) {
  return clobbersOf(F) & bitOf(StackPointer);
}

} // namespace llvm::PISA

#endif
