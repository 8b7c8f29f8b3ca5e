//===- PISAPrices.h - The cost model, for machine passes --------*- C++ -*-===//

#ifndef RPL_PISA_TARGET_PISAPRICES_H
#define RPL_PISA_TARGET_PISAPRICES_H

#include "rpl/Analysis/CostModel.h"
#include "llvm/CodeGen/MachineBlockFrequencyInfo.h"
#include "llvm/CodeGen/MachineFunction.h"

namespace llvm::PISA {

/// What one more instruction in a block costs, its word included, in steps of
/// one call of the routine.
class InstructionPrices {
public:
  /// \p Asker must require MachineBlockFrequencyInfoWrapperPass.
  InstructionPrices(const Pass &Asker, const MachineFunction &MF)
      : Frequencies(Asker.getAnalysis<MachineBlockFrequencyInfoWrapperPass>()
                        .getMBFI()),
        Word(rpl::wordPrice(MF.getFunction())) {}

  double in(const MachineBasicBlock &MBB) const {
    return Word + Frequencies.getBlockFreqRelativeToEntryBlock(&MBB);
  }

private:
  const MachineBlockFrequencyInfo &Frequencies;
  double Word;
};

} // namespace llvm::PISA

#endif
