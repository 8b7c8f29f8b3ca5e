//===- PISAErasedIndexes.h - Keep the gaps in LLVM's numbering --*- C++ -*-===//

#ifndef RPL_PISA_EMIT_PISAERASEDINDEXES_H
#define RPL_PISA_EMIT_PISAERASEDINDEXES_H

namespace llvm {
class MachineFunction;
class Pass;
class SlotIndexes;

/// Notes on the function where \p Indexes count instructions that are gone.
void recordErasedIndexes(MachineFunction &MF, const SlotIndexes &Indexes);
/// Numbers the instructions with those gaps again, if any were noted.
Pass *createErasedIndexRestorer();

} // namespace llvm

#endif
