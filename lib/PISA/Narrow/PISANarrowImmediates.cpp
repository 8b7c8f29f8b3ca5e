//===- PISANarrowImmediates.cpp - Fit every immediate into 16 bits --------===//
//
// The other passes merge and move immediates of any width, so this one runs
// after them. It expands each wide update where it stands, as
// PISAWideConstants.cpp shows. But a constant that is used often is *held*: it
// waits in a register that the routine has no other use for.
//
//     from ... ADDI $2 0x9E3779B9 ... until
//         =>   build $9 ; from ... SUB $2 $9 ... until ; clear $9
//
// The register is built at one end of the routine and cleared at the other,
// which an uncall does the other way round. Callers are compiled later, so they
// learn that it must be zero, like any other register that the routine names.
//
//===----------------------------------------------------------------------===//

#include "PISAWideConstants.h"
#include "Target/PISACallingConv.h"
#include "Target/PISAPrices.h"
#include "Target/PISASubtarget.h"
#include "rpl/Transforms/Remarks.h"
#include "rpl/Transforms/Switch.h"
#include "llvm/ADT/MapVector.h"

using namespace llvm;
using namespace llvm::PISA;

static rpl::Switch HoldsConstants("hold");
static rpl::Remarks Said("hold", "wide constants held in a register");

namespace {
struct HeldConstant {
  int32_t Value = 0;
  SmallVector<MachineInstr *> Uses;
  double Gain = 0; ///< Of holding it, in steps of one call.
};

struct PISANarrowImmediates : BlockLocalPass {
  static char ID;
  PISANarrowImmediates() : BlockLocalPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<MachineBlockFrequencyInfoWrapperPass>();
    BlockLocalPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(NarrowImmediates, "pisa-narrow-immediates",
                 "PISA narrow immediates")

/// The registers that neither \p MF nor its callees touch: bit N for $N.
static uint32_t findIdleRegisters(MachineFunction &MF) {
  uint32_t Idle = allocatableRegisters(MF.getFunction());
  if (Register Offset = PISAMachineFunctionInfo::of(MF).ReturnOffset)
    Idle &= ~bitOf(Offset);
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB) {
      if (MI.isCall())
        Idle &= ~clobbersOf(routineCalledBy(MI));
      for (const MachineOperand &Operand : MI.operands())
        if (Operand.isReg())
          Idle &= ~bitOf(Operand.getReg());
    }
  return Idle;
}

/// The constants that repay a register, the best first.
static SmallVector<HeldConstant>
findConstantsToHold(MachineFunction &MF, const InstructionPrices &Prices) {
  MapVector<int64_t, HeldConstant> ByValue;
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : MBB) {
      std::optional<int32_t> Value = wideImmediateOf(MI);
      // The verifier could not follow the stack pointer through a register.
      if (!Value || MI.getOperand(0).getReg() == StackPointer)
        continue;
      // An ADDI and its inverse share a register, for ADD and SUB.
      if (MI.getOpcode() == ADDI)
        Value = int32_t(std::abs(int64_t(*Value)));
      HeldConstant &Constant = ByValue[*Value];
      Constant.Value = *Value;
      Constant.Uses.push_back(&MI);
      Constant.Gain +=
          Prices.in(MBB) * (double(expandWideUpdate(MI).size()) - 1);
    }

  SmallVector<HeldConstant> Worthwhile;
  for (HeldConstant &Constant : make_second_range(ByValue)) {
    size_t EachEnd = buildConstant(ZeroRegister, Constant.Value).size();
    Constant.Gain -= Prices.in(MF.front()) * 2 * EachEnd;
    if (Constant.Gain > 0)
      Worthwhile.push_back(std::move(Constant));
  }
  stable_sort(Worthwhile, [](const HeldConstant &A, const HeldConstant &B) {
    return A.Gain > B.Gain;
  });
  return Worthwhile;
}

static void holdIn(Register Reg, const HeldConstant &Constant,
                   MachineFunction &MF) {
  Said.passed(MF.getFunction(), Constant.Uses.front()->getDebugLoc(),
              "holds " + Twine(Constant.Value) + " in a register");
  for (MachineInstr *Use : Constant.Uses) {
    NarrowUpdate Update{XOR, Use->getOperand(0).getReg(), 0, Reg};
    if (Use->getOpcode() == ADDI) {
      Update.Opcode = wideImmediateOf(*Use) == Constant.Value ? ADD : SUB;
    } else if (Use->getOpcode() == ANDIX) {
      Update.Opcode = ANDX;
      Update.Second = Use->getOperand(2).getReg();
    }
    replaceWithCode(*Use, {Update});
  }
  PISAInserter AtReturn(MF.back().back());
  insertCode({MF.front(), MF.front().begin(), AtReturn.Location},
             buildConstant(Reg, Constant.Value));
  insertCode(AtReturn, clearConstant(Reg, Constant.Value));
}

bool PISANarrowImmediates::runOnMachineFunction(MachineFunction &MF) {
  // Each register that is taken here is one less for the routine's callers.
  constexpr size_t MostHeld = 8;
  if (!MF.getSubtarget<PISASubtarget>().hasNarrowFields())
    return false;
  if (!MF.getFunction().hasOptNone() && HoldsConstants.isOn()) {
    SmallVector<HeldConstant> Constants =
        findConstantsToHold(MF, InstructionPrices(*this, MF));
    uint32_t Idle = findIdleRegisters(MF);
    for (size_t I = 0; Idle && I < std::min(Constants.size(), MostHeld); ++I) {
      Register Reg = registerNumbered(countr_zero(Idle));
      holdIn(Reg, Constants[I], MF);
      Idle &= ~bitOf(Reg);
    }
  }
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : make_early_inc_range(MBB))
      if (wideImmediateOf(MI))
        replaceWithCode(MI, expandWideUpdate(MI));
  return true;
}
