//===- PISAVerifier.cpp - Check the code that is about to be written ------===//
//
// The last line of defence: every instruction is real and injective, every
// branch has a partner that points back, the stack pointer is the same at both
// ends of a branch, and it is back where it began when the routine ends. This
// is also where the registers that the routine touches are recorded.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "Target/PISASubtarget.h"

using namespace llvm;
using PISA::partnerLabelOf;

namespace {
struct PISAVerifier : MachineFunctionPass {
  static char ID;
  PISAVerifier() : MachineFunctionPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;

  PISA::ClobberRecorder Clobbers;
};
} // namespace

DEFINE_PISA_PASS(Verifier, "pisa-verify", "PISA reversibility verifier")

static void refuseCode(const MachineInstr &MI, StringRef Reason) {
  std::string Text;
  raw_string_ostream OS(Text);
  OS << "irreversible code in '" << MI.getMF()->getName() << "': " << Reason
     << ": ";
  MI.print(OS, /*IsStandalone=*/true, /*SkipOpers=*/false,
           /*SkipDebugLoc=*/true,
           /*AddNewLine=*/false);
  MI.getMF()->getFunction().getContext().emitError(Text);
}

static bool isInjective(const MachineInstr &MI) {
  return !MI.getNumExplicitDefs() ||
         none_of(drop_begin(MI.operands(), 2),
                 [&](const MachineOperand &Source) {
                   return Source.isReg() &&
                          Source.getReg() == MI.getOperand(0).getReg();
                 });
}

/// A trap's START and its landing are each followed by `XORI $0 code`, and then
/// by the landing or FINISH.
static bool isTrap(const MachineInstr &MI) {
  const MachineInstr *Code = MI.getNextNode();
  return Code && Code->getOpcode() == PISA::XORI &&
         Code->getOperand(0).getReg() == PISA::ZeroRegister &&
         Code->getNextNode() &&
         is_contained({PISA::BRA, PISA::FINISH},
                      Code->getNextNode()->getOpcode());
}

static bool addsToStackPointer(const MachineInstr &MI) {
  return (MI.getOpcode() == PISA::ADDI ||
          (MI.getOpcode() == PISA::ADD &&
           MI.getOperand(2).getReg() == PISA::ZeroRegister)) &&
         MI.getOperand(0).getReg() == PISA::StackPointer;
}

/// What $0 holds after \p MI. Wide constants are built in it for a moment.
static uint32_t followZeroRegister(const MachineInstr &MI, uint32_t Before) {
  if (MI.getNumOperands() != 3 || !MI.getOperand(2).isImm() ||
      !MI.definesRegister(PISA::ZeroRegister, nullptr))
    return Before;
  auto Immediate = int32_t(MI.getOperand(2).getImm());
  switch (MI.getOpcode()) {
  case PISA::ADDI:
    return Before + Immediate;
  case PISA::XORI:
    return Before ^ Immediate;
  default:
    return rotl(Before, MI.getOpcode() == PISA::RL ? Immediate : -Immediate);
  }
}

static bool hasWideImmediate(const MachineInstr &MI) {
  return MI.getOpcode() != PISA::NOTE &&
         any_of(MI.operands(), [](const MachineOperand &Operand) {
           return Operand.isImm() && !isInt<16>(int32_t(Operand.getImm()));
         });
}

namespace {
/// A stretch of code that control falls through, and enters only by branches.
/// It begins at START or a BRA that receives, and ends at FINISH or a BRA that
/// sends. Displacements are those of the stack pointer from the chain's start.
struct Chain {
  struct Point {
    const MachineInstr *Instruction;
    uint32_t Displacement;
  };
  /// Its branches, and where the stack pointer must be as it was on entry.
  SmallVector<Point, 4> Branches, Rests;
  /// The displacement of its start from the routine's entry.
  std::optional<uint32_t> Start;
};
} // namespace

using LabelMap = DenseMap<MCSymbol *, const MachineInstr *>;

/// Checks each instruction and its partner. False after an error.
static bool verifyInstructions(const MachineBasicBlock &Code,
                               const LabelMap &Labelled) {
  bool IsNarrow =
      Code.getParent()->getSubtarget<PISASubtarget>().hasNarrowFields();
  auto FaultOf = [&](const MachineInstr &MI) -> StringRef {
    if (MI.isPseudo() && MI.getOpcode() != PISA::NOTE)
      return "not a PISA instruction";
    if (!isInjective(MI))
      return "an update reads its own target";
    if (IsNarrow && hasWideImmediate(MI))
      return "an immediate does not fit its field";
    if (!addsToStackPointer(MI) &&
        MI.definesRegister(PISA::StackPointer, nullptr))
      return "the stack pointer is lost";
    const MachineInstr *Partner = Labelled.lookup(partnerLabelOf(MI));
    if (partnerLabelOf(MI) &&
        (!Partner || !partnerLabelOf(*Partner) || Partner == &MI ||
         partnerLabelOf(*Partner) != MI.getPreInstrSymbol()))
      return "a branch has no partner";
    return "";
  };
  for (const MachineInstr &MI : Code)
    if (StringRef Fault = FaultOf(MI); !Fault.empty()) {
      refuseCode(MI, Fault);
      return false;
    }
  return true;
}

static std::vector<Chain> findChains(const MachineBasicBlock &Code,
                                     const LabelMap &Labelled) {
  std::vector<Chain> Chains;
  bool IsOpen = false;
  uint32_t Displacement = 0, InZeroRegister = 0;
  unsigned TrapWordsLeft = 0;
  for (const MachineInstr &MI : Code) {
    unsigned Opcode = MI.getOpcode();
    // Nothing falls into a trap, and nothing returns from one.
    if (Opcode == PISA::START && isTrap(MI))
      TrapWordsLeft = PISA::TrapWords;
    if (TrapWordsLeft) {
      --TrapWordsLeft;
      continue;
    }
    if (Opcode == PISA::NOTE)
      continue;
    bool Opens = !std::exchange(IsOpen, true);
    if (Opens) {
      Chains.emplace_back();
      Displacement = 0;
    }
    bool IsJump = Opcode == PISA::BRA && partnerLabelOf(MI);
    InZeroRegister = followZeroRegister(MI, InZeroRegister);
    if (addsToStackPointer(MI))
      Displacement +=
          Opcode == PISA::ADDI ? MI.getOperand(2).getImm() : InZeroRegister;
    else if (partnerLabelOf(MI) &&
             !isTrap(*Labelled.lookup(partnerLabelOf(MI))))
      Chains.back().Branches.push_back({&MI, Displacement});
    else if (is_contained({PISA::SWAPBR, PISA::START, PISA::FINISH}, Opcode))
      Chains.back().Rests.push_back({&MI, Displacement});
    IsOpen = Opcode != PISA::FINISH && (Opens || !IsJump);
  }
  // A fragment of code in a test simply begins and ends.
  if (IsOpen) {
    Chains.front().Rests.push_back({&Code.front(), 0});
    Chains.back().Rests.push_back({&Code.back(), Displacement});
  }
  return Chains;
}

static void verifyStack(std::vector<Chain> Chains) {
  DenseMap<MCSymbol *, std::pair<Chain *, uint32_t>> Landings;
  SmallVector<Chain *> Pending;
  auto Require = [&](Chain &C, uint32_t Start, const MachineInstr &MI) {
    if (!C.Start)
      Pending.push_back(&C);
    else if (C.Start != Start)
      refuseCode(MI, "the stack is not balanced");
    return std::exchange(C.Start, Start).value_or(Start) == Start;
  };
  for (Chain &C : Chains) {
    for (auto [Branch, Displacement] : C.Branches)
      Landings[Branch->getPreInstrSymbol()] = {&C, Displacement};
    for (auto [Rest, Displacement] : C.Rests)
      if (!Require(C, -Displacement, *Rest))
        return;
  }
  while (!Pending.empty()) {
    Chain &C = *Pending.pop_back_val();
    for (auto [Branch, Here] : C.Branches) {
      auto [Target, There] = Landings.lookup(partnerLabelOf(*Branch));
      if (Target && !Require(*Target, *C.Start + Here - There, *Branch))
        return;
    }
  }
}

bool PISAVerifier::runOnMachineFunction(MachineFunction &MF) {
  for (const MachineBasicBlock &Code : MF) {
    LabelMap Labelled;
    for (const MachineInstr &MI : Code)
      if (MCSymbol *Label = MI.getPreInstrSymbol())
        Labelled[Label] = &MI;
    if (verifyInstructions(Code, Labelled))
      verifyStack(findChains(Code, Labelled));
  }
  Clobbers.record(MF);
  return false;
}
