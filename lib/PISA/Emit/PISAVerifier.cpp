//===- PISAVerifier.cpp - Check the code that is about to be written ------===//
//
// The last line of defence: every instruction is real and injective, every
// branch has a partner that points back, and the stack pointer is at rest
// wherever paths part or meet. On the way it records the registers that the
// routine touches.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "rpl/IR/Ops.h"

using namespace llvm;

namespace {
struct PISAVerifier : MachineFunctionPass {
  static char ID;
  PISAVerifier() : MachineFunctionPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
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

static MCSymbol *targetOf(const MachineInstr &MI) {
  return MI.getNumOperands() && MI.operands_end()[-1].isMCSymbol()
             ? MI.operands_end()[-1].getMCSymbol()
             : nullptr;
}

static bool isInjective(const MachineInstr &MI) {
  return !MI.getNumExplicitDefs() ||
         none_of(drop_begin(MI.operands(), 2),
                 [&](const MachineOperand &Source) {
                   return Source.isReg() &&
                          Source.getReg() == MI.getOperand(0).getReg();
                 });
}

static bool isTrap(const MachineInstr &Landing) {
  const MachineInstr *Code = Landing.getNextNode();
  return Code && Code->getOpcode() == PISA::XORI &&
         Code->getOperand(0).getReg() == PISA::ZeroRegister;
}

static uint32_t registersOf(const MachineInstr &MI) {
  uint32_t Touched = 0;
  for (const MachineOperand &Operand : MI.operands())
    if (Operand.isReg() && Operand.getReg().isPhysical())
      Touched |= PISA::bitOf(Operand.getReg());
    else if (Operand.isGlobal())
      Touched |= PISA::clobbersOf(*cast<Function>(Operand.getGlobal()));
  return Touched;
}

using LabelMap = DenseMap<MCSymbol *, const MachineInstr *>;

static void verifyRoutine(const MachineBasicBlock &Code,
                          const LabelMap &Labelled) {
  // The entry moves the stack pointer to the stack's base, and rests there.
  bool BeforeFinish = Code.getParent()->getName() == rpl::EntryName;
  std::optional<uint32_t> Rest =
      BeforeFinish ? std::nullopt : std::optional(0U);
  uint32_t Displacement = 0;
  for (const MachineInstr &MI : Code) {
    if (MI.isPseudo() && MI.getOpcode() != PISA::NOTE)
      return refuseCode(MI, "not a PISA instruction");
    if (!isInjective(MI))
      refuseCode(MI, "an update reads its own target");
    if (MI.getOpcode() == PISA::ADDI &&
        MI.getOperand(0).getReg() == PISA::StackPointer)
      Displacement += MI.getOperand(2).getImm();
    else if (MI.definesRegister(PISA::StackPointer, nullptr))
      refuseCode(MI, "the stack pointer is lost");

    if (BeforeFinish && MI.getOpcode() == PISA::FINISH) {
      if (Displacement)
        return refuseCode(MI, "the stack is not balanced");
      // What lies beyond is reached by branches.
      Displacement = Rest.value_or(0);
      BeforeFinish = false;
    }
    if (!targetOf(MI))
      continue;
    const MachineInstr *Partner = Labelled.lookup(targetOf(MI));
    if (!Partner || !targetOf(*Partner) || Partner == &MI ||
        targetOf(*Partner) != MI.getPreInstrSymbol())
      return refuseCode(MI, "a branch has no partner");
    if (isTrap(MI) || isTrap(*Partner))
      continue;
    if (Rest.value_or(Displacement) != Displacement)
      return refuseCode(MI, "the stack is not balanced");
    Rest = Displacement;
  }
  if (Displacement != Rest.value_or(0))
    refuseCode(Code.back(), "the stack is not balanced");
}

bool PISAVerifier::runOnMachineFunction(MachineFunction &MF) {
  uint32_t Touched = 0;
  for (const MachineBasicBlock &Code : MF) {
    LabelMap Labelled;
    for (const MachineInstr &MI : Code) {
      Touched |= registersOf(MI);
      if (MCSymbol *Label = MI.getPreInstrSymbol())
        Labelled[Label] = &MI;
    }
    verifyRoutine(Code, Labelled);
  }
  PISA::recordClobbers(MF.getFunction(), Touched);
  return false;
}
