//===- PISAParkValues.cpp - Keep a crowd of values in the frame -----------===//
//
// A deep expression holds a value for each level. Nearly all would be spilled,
// and LLVM's interval allocators take time for each pair of them to find that
// out. So while very many are live, the oldest wait in the frame:
//
//     ADD v a   =>   ZERO t ; EXCH t word ; ADD t a ; EXCH t word ; FREE t
//
// The word is zero whenever the value is not in it, so each exchange is a move,
// and the sequence is its own mirror image.
//
//===----------------------------------------------------------------------===//

#include "PISACallingConv.h"
#include "PISAMachineFunctionInfo.h"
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

static void park(Register Parked, ArrayRef<MachineInstr *> Mentions,
                 const DenseMap<const MachineInstr *, unsigned> &Positions) {
  constexpr unsigned LongestPause = 12;
  // Nothing may stand between a branch and the end of its block.
  if (any_of(Mentions, [](const MachineInstr *MI) {
        return MI->isTerminator() || MI->getOpcode() == PISA::JOIN;
      }))
    return;
  int Slot = Mentions[0]->getMF()->getFrameInfo().CreateStackObject(
      PISA::WordBytes, Align(PISA::WordBytes), /*isSpillSlot=*/false);
  auto AreApart = [&](const MachineInstr *A, const MachineInstr *B) {
    return A->getParent() != B->getParent() ||
           Positions.lookup(B) - Positions.lookup(A) > LongestPause;
  };
  while (!Mentions.empty()) {
    const auto *Last =
        std::adjacent_find(Mentions.begin(), Mentions.end(), AreApart);
    ArrayRef<MachineInstr *> Run =
        Mentions.take_front(Last - Mentions.begin() + 1);
    fetchAround(Run, Parked, Slot);
    Mentions = Mentions.drop_front(Run.size());
  }
}

bool PISAParkValues::runOnMachineFunction(MachineFunction &MF) {
  SetVector<Register> CrowdedOut = findCrowdedOut(MF);
  if (CrowdedOut.empty())
    return false;
  DenseMap<const MachineInstr *, unsigned> Positions;
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB)
      Positions.try_emplace(&MI, Positions.size());
  for (Register Value : CrowdedOut) {
    SmallVector<MachineInstr *> Mentions(
        make_pointer_range(MF.getRegInfo().reg_instructions(Value)));
    sort(Mentions, [&](MachineInstr *A, MachineInstr *B) {
      return Positions.lookup(A) < Positions.lookup(B);
    });
    Mentions.erase(llvm::unique(Mentions), Mentions.end());
    park(Value, Mentions, Positions);
  }
  return true;
}
