//===- BranchEmitter.h - Conditions as nets of branches ---------*- C++ -*-===//
//
// No edge is critical, so the register allocator never has to split one.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_BRANCHEMITTER_H
#define RPL_PISA_SELECT_BRANCHEMITTER_H

#include "Plan.h"

namespace rpl {

/// Makes the blocks of a routine, and the branches between them.
class BranchEmitter {
protected:
  /// Where a condition is true, and where it is false.
  using BlockPair = std::pair<MachineBasicBlock *, MachineBasicBlock *>;

  explicit BranchEmitter(MachineFunction &MF)
      : MF(MF), Code(*newBlock(), {}, {}) {}

  MachineBasicBlock *newBlock();
  void enter(MachineBasicBlock *Next);
  void jump(MachineBasicBlock *From, MachineBasicBlock *To);
  /// Begins a SPLIT, JOIN or CHECK.
  MachineInstrBuilder addTest(unsigned Opcode, const Condition &Atom);
  BlockPair split(const Condition &C, BranchProbability IfTrue);
  void join(const Condition &C, BlockPair From, bool HeadsLoop);

  MachineFunction &MF;
  PISAInserter Code; ///< At the end of the block that was last entered.
};

} // namespace rpl

#endif
