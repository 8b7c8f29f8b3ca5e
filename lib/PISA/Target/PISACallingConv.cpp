//===- PISACallingConv.cpp - What a caller knows of its callee ------------===//

#include "PISACallingConv.h"
#include "rpl/IR/Ops.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/CodeGen/CallingConvLower.h"

using namespace llvm;

#include "PISAGenCallingConv.inc"

constexpr StringLiteral ClobbersAttr = "pisa-clobbers";
constexpr StringLiteral ConventionAttr = "pisa-argument-registers";
/// Arguments leave a register for the return offset, and one to work with.
constexpr unsigned KeptFromArguments = 2;

unsigned PISA::registerCount(const Function &F) {
  constexpr unsigned Fewest = 6, Most = 30;
  return std::clamp(rpl::getFlag(*F.getParent(), "rpl.regs", Most), Fewest,
                    Most);
}

bool PISA::isPassed(const Argument &Parameter) {
  // The debugger shows even the parameters that nothing uses.
  const Function &F = *Parameter.getParent();
  return !Parameter.use_empty() || F.hasOptNone() || !F.hasLocalLinkage();
}

unsigned PISA::mostRegisterArguments(const Function &F) {
  // Of all 30 registers this leaves ten, which nearly any statement fits in.
  constexpr unsigned Most = 20;
  return std::min(Most, registerCount(F) - KeptFromArguments);
}

void PISA::setArgumentRegisters(Function &F, ArrayRef<unsigned> Numbers) {
  auto AsText = [](unsigned Number) { return utostr(Number); };
  F.addFnAttr(ConventionAttr, join(map_range(Numbers, AsText), ","));
}

PISA::ArgumentHomes::ArgumentHomes(const Function &Callee,
                                   MachineFunction &MF) {
  SmallVector<CCValAssign> Assigned;
  CCState State(CallingConv::C, /*IsVarArg=*/false, MF, Assigned,
                Callee.getContext());
  unsigned End = FirstAllocatable + registerCount(Callee) - KeptFromArguments;
  for (unsigned Reg = registerNumbered(End); Reg <= R31; ++Reg)
    State.AllocateReg(Reg);
  auto StandardRegister = [&](const Argument &Parameter) -> Register {
    CC_PISA(Parameter.getArgNo(), MVT::i32, MVT::i32, CCValAssign::Full, {},
            State);
    return Assigned.back().isRegLoc() ? Assigned.back().getLocReg()
                                      : Register();
  };

  StringRef Numbers = Callee.getFnAttribute(ConventionAttr).getValueAsString();
  bool HasOwnConvention = !Numbers.empty();
  auto NextOwnRegister = [&]() -> Register {
    unsigned Number = 0;
    Numbers.consume_front(",");
    return Numbers.consumeInteger(10, Number) ? 0 : registerNumbered(Number);
  };

  for (const Argument &Parameter : make_filter_range(Callee.args(), isPassed)) {
    Register Reg =
        HasOwnConvention ? NextOwnRegister() : StandardRegister(Parameter);
    Homes.push_back({&Parameter, Reg, Reg ? 0 : StackWords++});
  }
}

uint32_t PISA::clobbersOf(const Function &F) {
  return F.getFnAttributeAsParsedInteger(ClobbersAttr, ~bitOf(ZeroRegister));
}

bool PISA::needsEveryRegister(const MachineInstr &MI) {
  if (!MI.isCall())
    return false;
  const Function &Callee = routineCalledBy(MI);
  return !(allocatableRegisters(Callee) & ~clobbersOf(Callee));
}

bool PISA::hasCallNeedingEveryRegister(const MachineFunction &MF) {
  return any_of(MF, [](const MachineBasicBlock &MBB) {
    return any_of(MBB, needsEveryRegister);
  });
}

void PISA::ClobberRecorder::record(MachineFunction &MF) {
  Shown.insert(&MF.getFunction());
  Awaited.erase(&MF.getFunction());
  auto AddCallee = [&](const Function &Callee) {
    if (Callee.hasFnAttribute(ClobbersAttr))
      Touched |= clobbersOf(Callee);
    else if (!Shown.contains(&Callee))
      Awaited.insert(&Callee);
  };
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB)
      for (const MachineOperand &Operand : MI.operands())
        if (Operand.isReg() && Operand.getReg().isPhysical())
          Touched |= bitOf(Operand.getReg());
        else if (Operand.isGlobal())
          AddCallee(*cast<Function>(Operand.getGlobal()));

  if (!Awaited.empty())
    return;
  for (Function *F : Shown)
    F->addFnAttr(ClobbersAttr, utostr(Touched));
  Shown.clear();
  Touched = 0;
}
