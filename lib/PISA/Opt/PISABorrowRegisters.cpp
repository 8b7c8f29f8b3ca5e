//===- PISABorrowRegisters.cpp - Compute in an operand's own register -----===//
//
// A temporary that starts as a copy of a value, and ends by uncopying it, can
// use that value's register if nothing else wants it meanwhile:
//
//     ZERO t ; ADD t a ; ADDI t 3 ; ... ; ADDI t -3 ; SUB t a ; FREE t
//         =>   ADDI a 3 ; ... ; ADDI a -3
//
// FREE says that the temporary equals the value again at the end, just as ZERO
// does at the start, so the rewrite is the same in both directions. A life may
// span loops, and have several starts and ends, if each of them is such a copy.
// So an address that follows a counter stays in its array's register.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/SetVector.h"

using namespace llvm;

static rpl::Remarks Said("borrow",
                         "temporaries computed in an operand's register");

namespace {
/// The instructions across which a temporary holds one value.
class Life {
public:
  Life(Register Temporary, Register Lender)
      : Temporary(Temporary), Lender(Lender) {}

  /// Finds the life that \p Zero begins. False if the lender is wanted in it,
  /// or it is too long to look at.
  bool trace(MachineInstr &Zero);
  /// Moves it to the lender, if each of its ends is a copy of that. What has
  /// become needless goes from its block to \p Dead.
  void lend(SmallVectorImpl<MachineInstr *> &Dead);

private:
  bool scan(MachineInstr *From, bool Forwards);
  void crossEdges(MachineBasicBlock &MBB, bool Forwards);

  Register Temporary, Lender;
  SmallSetVector<MachineInstr *, 16> Ends, Copies, Mentions;
  /// The edges of blocks that it crosses, each with the way into the block.
  SmallSetVector<PointerIntPair<MachineBasicBlock *, 1, bool>, 4> Entries;
  /// Enough for a large loop, whose blocks are each scanned from both ends.
  unsigned Budget = 1000;
};

struct PISABorrowRegisters : PISA::BlockLocalPass {
  static char ID;
  PISABorrowRegisters() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(BorrowRegisters, "pisa-borrow", "PISA borrow registers")

static MachineInstr *neighbour(MachineInstr &MI, bool Forwards) {
  return Forwards ? MI.getNextNode() : MI.getPrevNode();
}

/// The updates next to \p End, a ZERO or a FREE, that add or toggle another
/// register and could each be the one that meets zero.
static SmallVector<MachineInstr *, 4> outerCopies(MachineInstr &End) {
  constexpr unsigned Window = 32;
  Register Temporary = End.getOperand(0).getReg();
  bool Forwards = End.getOpcode() == PISA::ZERO;
  SmallVector<MachineInstr *, 4> Copies;
  unsigned Group = PISA::NoGroup, Distance = 0;
  for (MachineInstr *MI = neighbour(End, Forwards); MI && ++Distance < Window;
       MI = neighbour(*MI, Forwards)) {
    if (!PISA::mentions(*MI, Temporary))
      continue;
    unsigned Own = PISA::groupOf(*MI);
    if (!Own || MI->getOperand(0).getReg() != Temporary ||
        (Group && Own != Group))
      break;
    Group = Own;
    if (MI->getOpcode() == (Forwards ? PISA::ADD : PISA::SUB) ||
        MI->getOpcode() == PISA::XOR)
      Copies.push_back(MI);
  }
  return Copies;
}

void Life::crossEdges(MachineBasicBlock &MBB, bool Forwards) {
  Entries.insert({&MBB, !Forwards});
  for (MachineBasicBlock *Next :
       Forwards ? MBB.successors() : MBB.predecessors())
    Entries.insert({Next, Forwards});
}

bool Life::scan(MachineInstr *From, bool Forwards) {
  for (MachineInstr *MI = From; MI; MI = neighbour(*MI, Forwards)) {
    bool IsMention = PISA::mentions(*MI, Temporary);
    if (!Budget-- || (PISA::mentions(*MI, Lender) && !IsMention))
      return false;
    if (!IsMention)
      continue;
    if (MI->getOpcode() == PISA::ZERO || MI->getOpcode() == PISA::FREE) {
      Ends.insert(MI);
      return Forwards == (MI->getOpcode() == PISA::FREE);
    }
    (PISA::mentions(*MI, Lender) ? Copies : Mentions).insert(MI);
  }
  MachineBasicBlock &MBB = *From->getParent();
  crossEdges(MBB, Forwards);
  return Forwards ? !MBB.succ_empty() : !MBB.pred_empty();
}

bool Life::trace(MachineInstr &Zero) {
  Ends.insert(&Zero);
  if (!scan(Zero.getNextNode(), /*Forwards=*/true))
    return false;
  for (size_t I = 0; I < Entries.size(); ++I) {
    auto [MBB, Forwards] = Entries[I];
    crossEdges(*MBB, !Forwards);
    if (!scan(Forwards ? &MBB->front() : &MBB->back(), Forwards))
      return false;
  }
  return true;
}

void Life::lend(SmallVectorImpl<MachineInstr *> &Dead) {
  // Each end takes one copy, and no other instruction may name the lender.
  SmallPtrSet<MachineInstr *, 4> Taken;
  for (MachineInstr *End : Ends)
    if (none_of(outerCopies(*End), [&](MachineInstr *Copy) {
          return Copies.contains(Copy) && Taken.insert(Copy).second;
        }))
      return;
  if (Taken.size() != Copies.size())
    return;
  for (MachineInstr *MI : Mentions)
    for (MachineOperand &Operand : MI->operands())
      if (Operand.isReg() && Operand.getReg() == Temporary)
        Operand.setReg(Lender);
  for (MachineInstr *MI : concat<MachineInstr *const>(Ends, Copies))
    Dead.push_back(MI->removeFromParent());
}

bool PISABorrowRegisters::runOnMachineFunction(MachineFunction &MF) {
  SmallVector<MachineInstr *> Zeros, Dead;
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : MBB)
      if (MI.getOpcode() == PISA::ZERO)
        Zeros.push_back(&MI);
  for (MachineInstr *Zero : Zeros) {
    if (!Zero->getParent())
      continue;
    for (MachineInstr *Copy : outerCopies(*Zero)) {
      Register Lender = Copy->getOperand(2).getReg();
      Life Borrower(Zero->getOperand(0).getReg(), Lender);
      if (Lender.isVirtual() && Borrower.trace(*Zero))
        Borrower.lend(Dead);
      if (!Zero->getParent()) {
        Said.passed(MF.getFunction(), Zero->getDebugLoc(),
                    "a temporary is computed in its operand's register");
        break;
      }
    }
  }
  for (MachineInstr *MI : Dead)
    MF.deleteMachineInstr(MI);
  return !Dead.empty();
}
