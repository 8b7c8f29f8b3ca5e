//===- PISAShortenSwaps.cpp - Swap two registers in fewer than three steps ===//
//
// A swap that the allocator could not make a renaming is three XORs. It takes
// one instruction less in two cases. One register may be zero, as a branch
// before the swap has tested, or as one after it asserts:
//
//     if a = 0 then a <=> b ...   =>   XOR a b ; XOR b a
//
// Or one register is updated by the other just before or after, as in each step
// of Fibonacci's or Euclid's algorithm:
//
//     ADD a b ; swap a b   =>   ADD b a ; SUB a b ; NEG a
//
// The second is the same function of both registers. The first is the same only
// where the program's assertions hold, so it is not used with checks.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "rpl/Transforms/Remarks.h"

using namespace llvm;
using namespace llvm::PISA;

static rpl::Remarks Said("swaps", "swaps of registers shortened");

namespace {
/// XOR A B ; XOR B A ; XOR A B
struct Swap {
  static std::optional<Swap> startingAt(MachineInstr &MI);

  /// Which of the two is zero before the swap, or after it. None if unknown.
  Register findZero(bool After) const;
  bool mergeWith(MachineInstr *Neighbour, bool ComesAfter) const;
  bool shorten(bool TrustsAssertions) const;

  MachineInstr &First, &Last;
  Register A, B;
};

struct PISAShortenSwaps : BlockLocalPass {
  static char ID;
  PISAShortenSwaps() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(ShortenSwaps, "pisa-shorten-swaps", "PISA shorten swaps")

static bool isUpdate(const MachineInstr *MI, unsigned Opcode, Register Target,
                     Register Source) {
  return MI && MI->getOpcode() == Opcode &&
         MI->getOperand(0).getReg() == Target &&
         MI->getOperand(2).getReg() == Source;
}

std::optional<Swap> Swap::startingAt(MachineInstr &MI) {
  if (MI.getOpcode() != XOR)
    return std::nullopt;
  Register A = MI.getOperand(0).getReg(), B = MI.getOperand(2).getReg();
  MachineInstr *Middle = MI.getNextNode();
  if (!isUpdate(Middle, XOR, B, A) ||
      !isUpdate(Middle->getNextNode(), XOR, A, B))
    return std::nullopt;
  return Swap{MI, *Middle->getNextNode(), A, B};
}

/// The register that a SPLIT or JOIN knows to be zero on its edge to \p Arm.
static Register zeroOnEdge(const MachineInstr &Test,
                           const MachineBasicBlock *Arm) {
  bool Holds = Test.getOperand(PISAOperand::IfTrue).getMBB() == Arm;
  if (Test.getOperand(PISAOperand::Branch).getImm() != (Holds ? BEQ : BNE) ||
      Test.getOperand(PISAOperand::Right).getReg() != ZeroRegister)
    return {};
  return Test.getOperand(PISAOperand::Left).getReg();
}

Register Swap::findZero(bool After) const {
  // A test that is further away has seldom left its register alone.
  constexpr unsigned Window = 24;
  const MachineInstr *MI = After ? &Last : &First;
  for (unsigned Distance = 0; Distance < Window; ++Distance) {
    const MachineBasicBlock *MBB = MI->getParent();
    MI = After ? MI->getNextNode() : MI->getPrevNode();
    if (!MI) {
      const MachineBasicBlock *Next =
          After ? MBB->getSingleSuccessor() : MBB->getSinglePredecessor();
      if (!Next)
        return {};
      MI = After ? &Next->front() : &Next->back();
      if (MI->getOpcode() == (After ? JOIN : SPLIT))
        if (Register Zero = zeroOnEdge(*MI, MBB); Zero == A || Zero == B)
          return Zero;
    }
    if (MI->isCall() || MI->definesRegister(A, nullptr) ||
        MI->definesRegister(B, nullptr))
      return {};
  }
  return {};
}

bool Swap::mergeWith(MachineInstr *Neighbour, bool ComesAfter) const {
  for (unsigned Opcode : {ADD, SUB, XOR})
    for (auto [X, Y] : {std::pair(A, B), std::pair(B, A)}) {
      // To update X by Y before the swap is to update Y by X after it.
      if (!(ComesAfter ? isUpdate(Neighbour, Opcode, Y, X)
                       : isUpdate(Neighbour, Opcode, X, Y)))
        continue;
      PISAInserter Code(First);
      Code.update(Opcode, Y).addReg(X);
      Code.update(getOpposite(Opcode), X).addReg(Y);
      if (Opcode != XOR)
        Code.update(NEG, Opcode == ADD ? X : Y);
      Neighbour->eraseFromParent();
      return true;
    }
  return false;
}

/// Inserts what replaces the swap, if anything is shorter.
bool Swap::shorten(bool TrustsAssertions) const {
  if (mergeWith(First.getPrevNode(), /*ComesAfter=*/false) ||
      mergeWith(Last.getNextNode(), /*ComesAfter=*/true))
    return true;
  if (!TrustsAssertions)
    return false;
  Register Empty = findZero(/*After=*/false);
  if (Register Emptied = Empty ? Register() : findZero(/*After=*/true))
    Empty = Emptied == A ? B : A;
  if (!Empty)
    return false;
  Register Full = Empty == A ? B : A;
  PISAInserter Code(First);
  Code.update(XOR, Empty).addReg(Full);
  Code.update(XOR, Full).addReg(Empty);
  return true;
}

bool PISAShortenSwaps::runOnMachineFunction(MachineFunction &MF) {
  const Function &F = MF.getFunction();
  if (F.hasOptNone())
    return false;
  bool TrustsAssertions = !rpl::hasChecks(*F.getParent()), Changed = false;
  for (MachineBasicBlock &MBB : MF)
    for (MachineBasicBlock::iterator MI = MBB.begin(); MI != MBB.end();) {
      std::optional<Swap> Found = Swap::startingAt(*MI);
      if (!Found || !Found->shorten(TrustsAssertions)) {
        ++MI;
        continue;
      }
      Said.passed(F, MI->getDebugLoc(), "this swap takes an instruction less");
      MI = MBB.erase(MI, std::next(MI, 3));
      Changed = true;
    }
  return Changed;
}
