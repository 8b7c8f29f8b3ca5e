//===- PISAFrameLowering.cpp - Frames -------------------------------------===//
//
// EXCH has no offset, so the stack pointer itself walks to a word and back;
// CancelPairs and Displace then merge the walks. Until then it rests at the
// bottom of the frame, and steps over it only around a call that needs a stack:
//
//     stack arguments | frame | arguments for the callee | callee's frame
//                       ^ $1
//
//===----------------------------------------------------------------------===//

#include "PISAFrameLowering.h"
#include "PISACallingConv.h"
#include "PISALayout.h"
#include "PISAMachineFunctionInfo.h"
#include "PISAStackTests.h"
#include "llvm/CodeGen/MachineFrameInfo.h"

using namespace llvm;
using namespace llvm::PISA;

static int64_t frameWords(const MachineFunction &MF) {
  return MF.getFrameInfo().getStackSize() / WordBytes;
}

static bool callsWithStack(const MachineInstr &MI) {
  return MI.isCall() &&
         (MI.getOperand(1).getImm() || usesStack(routineCalledBy(MI)));
}

static bool namesFrameEnd(const MachineInstr &MI) {
  return (MI.getOpcode() == ADD_FRAME || MI.getOpcode() == SUB_FRAME) &&
         !MI.getOperand(2).isFI();
}

static void exchangeWithStack(MachineInstr &MI, int64_t Offset) {
  PISAInserter Code(MI);
  Code.addImmediate(StackPointer, Offset);
  Code.update(EXCH, MI.getOperand(0).getReg()).addReg(StackPointer);
  Code.addImmediate(StackPointer, -Offset);
}

void PISAFrameLowering::expandFrameAccess(MachineInstr &MI) {
  const MachineFunction &MF = *MI.getMF();
  const MachineOperand &Slot = MI.getOperand(2);
  int64_t Offset =
      MI.getOperand(3).getImm() +
      (Slot.isFI()
           ? MF.getFrameInfo().getObjectOffset(Slot.getIndex()) / WordBytes
           : frameWords(MF));
  if (MI.getOpcode() == EXCH_FRAME) {
    exchangeWithStack(MI, Offset);
  } else {
    bool Adds = MI.getOpcode() == ADD_FRAME;
    Register Target = MI.getOperand(0).getReg();
    PISAInserter Code(MI);
    Code.update(Adds ? ADD : SUB, Target).addReg(StackPointer);
    Code.addImmediate(Target, Adds ? Offset : -Offset);
  }
  MI.eraseFromParent();
}

void PISAFrameLowering::processFunctionBeforeFrameIndicesReplaced(
    MachineFunction &MF, RegScavenger *) const {
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : make_early_inc_range(MBB)) {
      if (MI.getOpcode() == EXCH_OUTGOING) {
        exchangeWithStack(MI, frameWords(MF) + MI.getOperand(2).getImm());
        MI.eraseFromParent();
      } else if (namesFrameEnd(MI)) {
        expandFrameAccess(MI);
      } else if (callsWithStack(MI)) {
        int64_t Words = frameWords(MF) + MI.getOperand(1).getImm();
        PISAInserter Code(MI);
        Code.addImmediate(StackPointer, Words);
        ++Code.Point;
        Code.addImmediate(StackPointer, -Words);
      }
    }
}

// A step of the stack pointer costs the same whatever its length, so all that
// counts is that the first word to be used lies where the pointer starts.
void PISAFrameLowering::orderFrameObjects(const MachineFunction &MF,
                                          SmallVectorImpl<int> &Objects) const {
  if (MF.getFunction().hasOptNone() || Objects.size() < 2)
    return;
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB)
      if (MI.getOpcode() == EXCH_FRAME) {
        int *First = find(Objects, MI.getOperand(2).getIndex());
        if (First != Objects.end())
          std::swap(*First, Objects.front());
        return;
      }
}

static std::optional<int64_t> findOutgoingWords(const MachineFunction &MF) {
  std::optional<int64_t> Most;
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB)
      if (callsWithStack(MI))
        Most = std::max(Most.value_or(0), MI.getOperand(1).getImm());
      else if (namesFrameEnd(MI))
        Most = Most.value_or(0);
  return Most;
}

/// Either end of a routine, since an uncall enters at the other.
static void emitBoundary(MachineFunction &MF, const PISAInserter &Code,
                         bool AtStart) {
  std::optional<int64_t> Outgoing =
      PISAMachineFunctionInfo::of(MF).OutgoingWords;
  bool NeedsStack = MF.getFrameInfo().hasStackObjects() || Outgoing;

  const Module &M = *MF.getFunction().getParent();
  bool IsEntry = MF.getName() == rpl::EntryName;
  int64_t Base = IsEntry && NeedsStack ? rpl::MemoryMap(M).stackBase() : 0;
  Code.addImmediate(StackPointer, AtStart ? Base : 0);
  rpl::StackTest Test = rpl::planStackTest(
      MF.getFunction(), frameWords(MF) + Outgoing.value_or(0));
  if (Test.Entered & (AtStart ? rpl::WayForwards : rpl::WayBackwards)) {
    // The last value that may pass becomes 0, or else the largest number.
    rpl::MemoryMap Map(M);
    int64_t Limit = Map.StackEnd - Test.Words - (Map.IsNarrow ? INT32_MAX : 0);
    unsigned Note = PISAMachineFunctionInfo::of(MF).addNote(
        {PISANote::Trap, rpl::StackIsFull});
    Code.addImmediate(StackPointer, -Limit);
    Code.add(CHECK)
        .addImm(Map.IsNarrow ? BGEZ : BLEZ)
        .addReg(StackPointer)
        .addReg(ZeroRegister)
        .addImm(Note)
        .addImm(0)
        .addImm(0);
    Code.addImmediate(StackPointer, Limit);
  }
  Code.addImmediate(StackPointer, AtStart ? 0 : -Base);
}

void PISAFrameLowering::emitPrologue(MachineFunction &MF,
                                     MachineBasicBlock &MBB) const {
  PISAMachineFunctionInfo::of(MF).OutgoingWords = findOutgoingWords(MF);
  emitBoundary(MF, PISAInserter(MBB.front()), /*AtStart=*/true);
}

void PISAFrameLowering::emitEpilogue(MachineFunction &MF,
                                     MachineBasicBlock &MBB) const {
  emitBoundary(MF, PISAInserter(MBB.back()), /*AtStart=*/false);
}
