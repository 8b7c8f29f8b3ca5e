//===- PISACallingConv.cpp - What a caller knows of its callee ------------===//

#include "PISACallingConv.h"
#include "rpl/IR/Ops.h"
#include "llvm/CodeGen/CallingConvLower.h"

using namespace llvm;

#include "PISAGenCallingConv.inc"

constexpr StringLiteral ClobbersAttr = "pisa-clobbers";

unsigned PISA::registerCount(const Function &F) {
  constexpr unsigned Fewest = 6, Most = 30;
  return std::clamp(rpl::getFlag(*F.getParent(), "rpl.regs", Most), Fewest,
                    Most);
}

PISA::ArgumentHomes::ArgumentHomes(const Function &Callee,
                                   MachineFunction &MF) {
  SmallVector<CCValAssign> Assigned;
  CCState State(CallingConv::C, /*IsVarArg=*/false, MF, Assigned,
                Callee.getContext());
  // Keep a register for the return offset, and one to work with.
  for (unsigned N = FirstAllocatable + registerCount(Callee) - 2; N < 32; ++N)
    State.AllocateReg(registerNumbered(N));

  for (const Argument &Parameter : Callee.args()) {
    // The debugger shows even the parameters that nothing uses.
    if (Parameter.use_empty() && !Callee.hasOptNone() &&
        Callee.hasLocalLinkage())
      continue;
    CC_PISA(Parameter.getArgNo(), MVT::i32, MVT::i32, CCValAssign::Full, {},
            State);
    if (Assigned.back().isRegLoc())
      Homes.push_back({&Parameter, Assigned.back().getLocReg()});
    else
      Homes.push_back({&Parameter, Register(), StackWords++});
  }
}

uint32_t PISA::clobbersOf(const Function &F) {
  return F.getFnAttributeAsParsedInteger(ClobbersAttr, ~bitOf(ZeroRegister));
}

void PISA::recordClobbers(Function &F, uint32_t Registers) {
  F.addFnAttr(ClobbersAttr, utostr(Registers));
}
