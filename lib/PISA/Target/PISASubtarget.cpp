//===- PISASubtarget.cpp - What LLVM's code generator asks of us ----------===//

#include "PISASubtarget.h"
#include "PISACallingConv.h"
#include "PISAMIRInfo.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

#define DEBUG_TYPE "pisa-subtarget"

#define GET_REGINFO_TARGET_DESC
#include "PISAGenRegisterInfo.inc"
#define GET_INSTRINFO_CTOR_DTOR
#include "PISAGenInstrInfo.inc"
#define GET_SUBTARGETINFO_ENUM
#define GET_SUBTARGETINFO_TARGET_DESC
#define GET_SUBTARGETINFO_CTOR
#include "PISAGenSubtargetInfo.inc"

const MCPhysReg *
PISARegisterInfo::getCalleeSavedRegs(const MachineFunction *) const {
  return CSR_PISA_SaveList;
}

BitVector PISARegisterInfo::getReservedRegs(const MachineFunction &MF) const {
  BitVector Reserved(getNumRegs(), true);
  unsigned First = PISA::registerNumbered(PISA::FirstAllocatable);
  Reserved.reset(First, First + PISA::registerCount(MF.getFunction()));
  return Reserved;
}

// The routine names the registers of its own arguments anyway, so a value that
// finds one of them free adds nothing to what a call clobbers.
bool PISARegisterInfo::getRegAllocationHints(
    Register Value, ArrayRef<MCPhysReg> Order,
    SmallVectorImpl<MCPhysReg> &Hints, const MachineFunction &MF,
    const VirtRegMap *Homes, const LiveRegMatrix *Matrix) const {
  TargetRegisterInfo::getRegAllocationHints(Value, Order, Hints, MF, Homes,
                                            Matrix);
  for (const auto &Argument : MF.front().liveins())
    if (!is_contained(Hints, Argument.PhysReg))
      Hints.push_back(Argument.PhysReg);
  return false;
}

void PISAInstrInfo::storeRegToStackSlot(MachineBasicBlock &MBB,
                                        MachineBasicBlock::iterator Before,
                                        Register Source, bool Kill, int Slot,
                                        const TargetRegisterClass *,
                                        const TargetRegisterInfo *,
                                        Register) const {
  BuildMI(MBB, Before, DebugLoc(), get(PISA::SPILL))
      .addReg(Source, getKillRegState(Kill))
      .addFrameIndex(Slot);
}

void PISAInstrInfo::loadRegFromStackSlot(MachineBasicBlock &MBB,
                                         MachineBasicBlock::iterator Before,
                                         Register Destination, int Slot,
                                         const TargetRegisterClass *,
                                         const TargetRegisterInfo *,
                                         Register) const {
  BuildMI(MBB, Before, DebugLoc(), get(PISA::RELOAD), Destination)
      .addFrameIndex(Slot);
}

PISASubtarget::PISASubtarget(const TargetMachine &TM, StringRef Processor)
    : PISAGenSubtargetInfo(TM.getTargetTriple(), Processor, Processor, ""),
      Lowering(TM) {
  ParseSubtargetFeatures(Processor, Processor, "");
}

void PISASubtarget::mirFileLoaded(MachineFunction &MF) const {
  finishReadingMIR(MF);
}

#undef DEBUG_TYPE
