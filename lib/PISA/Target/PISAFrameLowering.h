//===- PISAFrameLowering.h - Frames -----------------------------*- C++ -*-===//

#ifndef RPL_PISA_TARGET_PISAFRAMELOWERING_H
#define RPL_PISA_TARGET_PISAFRAMELOWERING_H

#include "llvm/CodeGen/TargetFrameLowering.h"

namespace llvm {

struct PISAFrameLowering : TargetFrameLowering {
  PISAFrameLowering() : TargetFrameLowering(StackGrowsUp, Align(4), 0) {}

  bool hasFP(const MachineFunction &) const override { return false; }
  void emitPrologue(MachineFunction &MF, MachineBasicBlock &MBB) const override;
  void emitEpilogue(MachineFunction &MF, MachineBasicBlock &MBB) const override;
  void processFunctionBeforeFrameIndicesReplaced(MachineFunction &MF,
                                                 RegScavenger *) const override;
  void orderFrameObjects(const MachineFunction &MF,
                         SmallVectorImpl<int> &Objects) const override;

  /// Replaces a pseudo-instruction that names a frame object.
  static void expandFrameAccess(MachineInstr &MI);
};

} // namespace llvm

#endif
