//===- PISARegAllocNaive.cpp - The thesis's register allocator ------------===//
//
// The baseline for comparisons: each value of a routine, in order of birth,
// gets a register of its own that nothing else ever uses. When none is left, a
// value lives in a stack slot. For each instruction it is brought to a
// *shuttle*, one of a few registers that are kept free for that:
//
//     ADD %x %y   =>   $2 = RELOAD x ; $3 = RELOAD y ; ADD $2 $3 ; SPILL $2 x
//
// The shuttles are the first argument registers. Those hold something only in
// the runs of copies at a routine's ends and around a call, and there a copy
// goes straight to or from the slot. Twin repair makes all this reversible.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "llvm/CodeGen/LiveIntervals.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/CodeGen/RegAllocRegistry.h"

using namespace llvm;
using namespace llvm::PISA;

namespace {
class NaiveAllocator {
public:
  NaiveAllocator(MachineFunction &MF, const LiveIntervals &Lives)
      : MF(MF), Lives(Lives) {}
  void run();

private:
  void survey();
  void assignHomes();
  void saveAround(MachineInstr &Call);
  void rewrite(MachineInstr &MI);
  bool rewriteCopy(MachineInstr &Copy);
  void reload(const PISAInserter &Code, Register To, Register Value);
  void spill(const PISAInserter &Code, Register From, Register Value);
  int slotOf(Register Value);
  Register registerOf(Register Reg) const {
    return Reg.isPhysical() ? Reg : Homes.lookup(Reg);
  }

  MachineFunction &MF;
  const LiveIntervals &Lives;
  SetVector<Register> Values;
  uint32_t Conventional = 0; ///< The registers that are named already.
  unsigned ShuttleCount = 0;
  SmallMapVector<Register, Register, 32> Homes;
  DenseMap<Register, int> Slots;
};

struct PISARegAllocNaive : MachineFunctionPass {
  static char ID;
  PISARegAllocNaive() : MachineFunctionPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<LiveIntervalsWrapperPass>();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  MachineFunctionProperties getSetProperties() const override {
    return MachineFunctionProperties().set(
        MachineFunctionProperties::Property::NoVRegs);
  }
  bool runOnMachineFunction(MachineFunction &MF) override {
    // Computing the intervals gives each life of a register its own number.
    NaiveAllocator(MF, getAnalysis<LiveIntervalsWrapperPass>().getLIS()).run();
    return true;
  }
};
} // namespace

DEFINE_PISA_PASS(RegAllocNaive, "pisa-regalloc-naive",
                 "PISA naive register allocator")

FunctionPass *llvm::createNaiveRegisterAllocator() {
  return new PISARegAllocNaive;
}

static RegisterRegAlloc Registration("naive",
                                     "a register for each value (PISA only)",
                                     createNaiveRegisterAllocator);

static SmallSetVector<Register, 4> valuesOf(const MachineInstr &MI) {
  SmallSetVector<Register, 4> Named;
  for (const MachineOperand &Operand : MI.operands())
    if (Operand.isReg() && Operand.getReg().isVirtual())
      Named.insert(Operand.getReg());
  return Named;
}

void NaiveAllocator::survey() {
  for (const MachineBasicBlock &MBB : MF)
    for (const MachineInstr &MI : MBB) {
      SmallSetVector<Register, 4> Named = valuesOf(MI);
      Values.insert(Named.begin(), Named.end());
      ShuttleCount = std::max<unsigned>(ShuttleCount, Named.size());
      for (const MachineOperand &Operand : MI.operands())
        if (Operand.isReg() && Operand.getReg().isPhysical())
          Conventional |= bitOf(Operand.getReg());
    }
}

void NaiveAllocator::assignHomes() {
  auto FreeFrom = [&](unsigned First) {
    SmallVector<Register, 32> Free;
    unsigned End = FirstAllocatable + registerCount(MF.getFunction());
    for (unsigned N = First; N < End; ++N)
      if (!(Conventional & bitOf(registerNumbered(N))))
        Free.push_back(registerNumbered(N));
    return Free;
  };
  SmallVector<Register, 32> Free = FreeFrom(FirstAllocatable);
  if (Free.size() < Values.size())
    Free = FreeFrom(FirstAllocatable + ShuttleCount);
  for (auto [Value, Home] : zip(Values, Free))
    Homes[Value] = Home;
}

int NaiveAllocator::slotOf(Register Value) {
  auto [Slot, IsNew] = Slots.try_emplace(Value);
  if (IsNew)
    Slot->second =
        MF.getFrameInfo().CreateSpillStackObject(WordBytes, Align(WordBytes));
  return Slot->second;
}

void NaiveAllocator::reload(const PISAInserter &Code, Register To,
                            Register Value) {
  Code.add(RELOAD).addDef(To).addFrameIndex(slotOf(Value));
}

void NaiveAllocator::spill(const PISAInserter &Code, Register From,
                           Register Value) {
  Code.add(SPILL).addReg(From).addFrameIndex(slotOf(Value));
}

void NaiveAllocator::saveAround(MachineInstr &Call) {
  uint32_t Clobbers = clobbersOf(routineCalledBy(Call));
  SlotIndex At = Lives.getInstructionIndex(Call);
  PISAInserter Before(Call), After(Call);
  ++After.Point;
  for (auto [Value, Home] : Homes)
    if (Clobbers & bitOf(Home) && Lives.getInterval(Value).liveAt(At)) {
      spill(Before, Home, Value);
      reload(After, Home, Value);
    }
}

/// Needs no shuttle unless both ends are slots.
bool NaiveAllocator::rewriteCopy(MachineInstr &Copy) {
  Register To = Copy.getOperand(0).getReg(), From = Copy.getOperand(1).getReg();
  if (registerOf(To).isValid() == registerOf(From).isValid())
    return false;
  if (registerOf(To))
    reload(PISAInserter(Copy), registerOf(To), From);
  else
    spill(PISAInserter(Copy), registerOf(From), To);
  Copy.eraseFromParent();
  return true;
}

void NaiveAllocator::rewrite(MachineInstr &MI) {
  if (MI.isCopy() && rewriteCopy(MI))
    return;
  PISAInserter Before(MI), After(MI);
  ++After.Point;
  unsigned NextShuttle = FirstAllocatable;
  for (Register Value : valuesOf(MI)) {
    Register Reg = Homes.lookup(Value);
    if (!Reg) {
      Reg = registerNumbered(NextShuttle++);
      auto [Reads, Writes] = MI.readsWritesVirtualRegister(Value);
      if (Reads)
        reload(Before, Reg, Value);
      if (Writes)
        spill(After, Reg, Value);
    }
    MI.substituteRegister(Value, Reg, 0, *MF.getSubtarget().getRegisterInfo());
  }
}

void NaiveAllocator::run() {
  survey();
  assignHomes();
  for (MachineBasicBlock &MBB : MF)
    for (MachineInstr &MI : make_early_inc_range(MBB))
      MI.isCall() ? saveAround(MI) : rewrite(MI);
  MF.getRegInfo().clearVirtRegs();
  // Twin repair computes its own liveness.
  MF.getRegInfo().invalidateLiveness();
}
