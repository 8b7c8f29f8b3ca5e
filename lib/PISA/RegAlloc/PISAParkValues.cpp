//===- PISAParkValues.cpp - Keep a crowd of values in the frame -----------===//
//
// A deep expression holds a value for each level, perhaps thousands at once.
// Nearly all would be spilled, and LLVM's greedy, basic and PBQP allocators
// take time for each pair of them to find that out. So while very many are
// live, the oldest are parked: each waits in a word of the stack frame, and
// comes to a register only around the instructions that use it:
//
//     ADD v a   =>   ZERO t ; EXCH t word ; ADD t a ; EXCH t word ; FREE t
//
// The word is zero whenever the value is not in it, so each exchange is a move,
// and the sequence is its own mirror image.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/Support/CommandLine.h"

using namespace llvm;

static cl::opt<unsigned>
    LargestCrowd("pisa-park-beyond", cl::Hidden, cl::init(128),
                 cl::desc("Keep values in the frame while more are live"));

namespace {
struct PISAParkValues : PISA::BlockLocalPass {
  static char ID;
  PISAParkValues() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(ParkValues, "pisa-park", "PISA park values")

/// Blocks are in source order, which is near enough to count by.
static SetVector<Register> findCrowdedOut(const MachineFunction &MF) {
  SetVector<Register> CrowdedOut;
  SmallVector<Register> Live;
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB) {
      if (MI.getOpcode() == PISA::FREE)
        erase(Live, MI.getOperand(0).getReg());
      else if (MI.getOpcode() == PISA::ZERO)
        Live.push_back(MI.getOperand(0).getReg());
      if (Live.size() > LargestCrowd) {
        CrowdedOut.insert(Live.front());
        Live.erase(Live.begin());
      }
    }
  return CrowdedOut;
}

/// Gives \p Run, some neighbouring instructions, a register of their own.
static void fetchAround(ArrayRef<MachineInstr *> Run, Register Parked,
                        int Slot) {
  MachineInstr &First = *Run.front(), &Last = *Run.back();
  bool Arrives = First.readsVirtualRegister(Parked);
  // A copy hands its source on.
  bool Stays = Last.getOpcode() != PISA::FREE &&
               !(Last.isCopy() && Last.readsVirtualRegister(Parked));
  Register Own = First.getMF()->getRegInfo().cloneVirtualRegister(Parked);
  for (MachineInstr *MI : Run)
    for (MachineOperand &Operand : MI->operands())
      if (Operand.isReg() && Operand.getReg() == Parked)
        Operand.setReg(Own);

  PISAInserter Before(First), After(Last);
  ++After.Point;
  if (Arrives) {
    Before.add(PISA::ZERO).addDef(Own);
    Before.update(PISA::EXCH_FRAME, Own).addFrameIndex(Slot).addImm(0);
  }
  if (Stays) {
    After.update(PISA::EXCH_FRAME, Own).addFrameIndex(Slot).addImm(0);
    After.add(PISA::FREE).addReg(Own);
  }
}

/// Goes through the block once, so that what it adds lies in order in memory.
static void parkIn(MachineBasicBlock &MBB,
                   const DenseMap<Register, int> &Slots) {
  constexpr unsigned LongestPause = 12;
  struct Run {
    Register Parked;
    SmallVector<MachineInstr *, 4> Mentions = {};
    unsigned End = 0;
  };
  SmallVector<Run> Open;
  auto CloseBefore = [&](unsigned Position) {
    erase_if(Open, [&](const Run &R) {
      if (R.End < Position)
        fetchAround(R.Mentions, R.Parked, Slots.lookup(R.Parked));
      return R.End < Position;
    });
  };
  unsigned Position = 0;
  for (MachineInstr &MI : MBB) {
    CloseBefore(++Position);
    for (const MachineOperand &Operand : MI.operands()) {
      if (!Operand.isReg() || !Slots.contains(Operand.getReg()))
        continue;
      Run *Own =
          find_if(Open, [&](Run &R) { return R.Parked == Operand.getReg(); });
      if (Own == Open.end())
        Own = &Open.emplace_back(Run{Operand.getReg()});
      Own->Mentions.push_back(&MI);
      Own->End = Position + LongestPause;
    }
  }
  CloseBefore(UINT_MAX);
}

bool PISAParkValues::runOnMachineFunction(MachineFunction &MF) {
  DenseMap<Register, int> Slots;
  // Nothing may stand between a branch and the end of its block.
  auto IsBranch = [](const MachineInstr &MI) {
    return MI.isTerminator() || MI.getOpcode() == PISA::JOIN;
  };
  for (Register Value : findCrowdedOut(MF))
    if (none_of(MF.getRegInfo().reg_instructions(Value), IsBranch))
      Slots[Value] = MF.getFrameInfo().CreateStackObject(
          PISA::WordBytes, Align(PISA::WordBytes), /*isSpillSlot=*/false);
  if (Slots.empty())
    return false;
  for (MachineBasicBlock &MBB : MF)
    parkIn(MBB, Slots);
  return true;
}
