//===- LinearScan.cpp - A linear-scan register allocator ------------------===//
//
//     rplc -fplugin=LinearScan.so --regalloc=linear-scan prog.rplpp
//
// Poletto and Sarkar's allocator takes the values in the order in which their
// lives begin, and gives each a free register. If there is none, it spills the
// value whose life ends last, which frees a register for longest:
//
//     a |------------------|     With two registers, c finds none free.
//     b    |------|              a ends last, so a goes to the stack
//     c       |-------|          and c takes its register.
//
// Their list of active values is LLVM's LiveRegMatrix here, which also knows
// the gaps in a life, and the registers that arguments and calls need.
//
// Nothing in this file is about reversibility. Twin repair runs after any
// allocator, and makes its copies, spills and reloads reversible.
//
//===----------------------------------------------------------------------===//

#include "llvm/CodeGen/CalcSpillWeights.h"
#include "llvm/CodeGen/LiveIntervals.h"
#include "llvm/CodeGen/LiveRangeEdit.h"
#include "llvm/CodeGen/LiveRegMatrix.h"
#include "llvm/CodeGen/LiveStacks.h"
#include "llvm/CodeGen/MachineBlockFrequencyInfo.h"
#include "llvm/CodeGen/MachineDominators.h"
#include "llvm/CodeGen/MachineLoopInfo.h"
#include "llvm/CodeGen/RegAllocRegistry.h"
#include "llvm/CodeGen/RegisterClassInfo.h"
#include "llvm/CodeGen/Spiller.h"
#include "llvm/CodeGen/VirtRegMap.h"
#include <set>

using namespace llvm;

namespace {
/// Allocates the registers of one function.
class Scan : LiveRangeEdit::Delegate {
public:
  Scan(MachineFunctionPass &Pass, MachineFunction &MF);
  void run();

private:
  /// The values that stand in the way of another in one register.
  using Holders = SmallSetVector<const LiveInterval *, 4>;

  /// Spilling one value may delete every use of another.
  bool isUsed(Register Value) const { return !MRI.reg_nodbg_empty(Value); }
  void enqueue(Register Value);
  void allocate(const LiveInterval &Life);
  SmallVector<MCPhysReg, 32> candidates(Register Value) const;
  Holders evictableHolders(const LiveInterval &Life, MCRegister Reg);
  void spill(const LiveInterval &Life);

  // The spiller calls these when it deletes a copy of another value.
  bool LRE_CanEraseVirtReg(Register Value) override;
  void LRE_WillShrinkVirtReg(Register Value) override;

  MachineFunction &MF;
  MachineRegisterInfo &MRI;
  const TargetRegisterInfo &TRI;
  LiveIntervals &Lives;
  LiveRegMatrix &Matrix;
  VirtRegMap &Homes;
  VirtRegAuxInfo Weights;
  RegisterClassInfo Classes;
  std::unique_ptr<Spiller> Spills;
  std::set<std::pair<SlotIndex, Register>> Waiting; ///< By where they begin.
};

struct LinearScan : MachineFunctionPass {
  static inline char ID = 0;
  LinearScan() : MachineFunctionPass(ID) {}

  template <class... Analyses> static void keep(AnalysisUsage &Usage) {
    (Usage.addRequired<Analyses>().template addPreserved<Analyses>(), ...);
  }
  // Because this asks for VirtRegMap, rplc rewrites the code from it
  // afterwards.
  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    keep<SlotIndexesWrapperPass, LiveIntervalsWrapperPass, LiveStacks,
         MachineBlockFrequencyInfoWrapperPass, MachineDominatorTreeWrapperPass,
         MachineLoopInfoWrapperPass, VirtRegMap, LiveRegMatrix>(Usage);
    Usage.setPreservesCFG();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override {
    Scan(*this, MF).run();
    return true;
  }
};
} // namespace

// The first names the pass for -print-after, and the second for --regalloc.
static const RegisterPass<LinearScan> AsPass("linear-scan",
                                             "Linear-scan register allocator");
static RegisterRegAlloc
    AsAllocator("linear-scan", "Poletto and Sarkar's linear scan",
                []() -> FunctionPass * { return new LinearScan; });

Scan::Scan(MachineFunctionPass &Pass, MachineFunction &MF)
    : MF(MF), MRI(MF.getRegInfo()), TRI(*MRI.getTargetRegisterInfo()),
      Lives(Pass.getAnalysis<LiveIntervalsWrapperPass>().getLIS()),
      Matrix(Pass.getAnalysis<LiveRegMatrix>()),
      Homes(Pass.getAnalysis<VirtRegMap>()),
      Weights(
          MF, Lives, Homes,
          Pass.getAnalysis<MachineLoopInfoWrapperPass>().getLI(),
          Pass.getAnalysis<MachineBlockFrequencyInfoWrapperPass>().getMBFI()),
      Spills(createInlineSpiller(Pass, MF, Homes, Weights)) {
  MRI.freezeReservedRegs();
  Classes.runOnMachineFunction(MF);
}

void Scan::run() {
  // We use the hints, and which lives are too short to spill.
  Weights.calculateSpillWeightsAndHints();
  for (unsigned Index = 0; Index < MRI.getNumVirtRegs(); ++Index)
    enqueue(Register::index2VirtReg(Index));
  while (!Waiting.empty()) {
    Register Value = Waiting.extract(Waiting.begin()).value().second;
    if (!isUsed(Value))
      continue;
    Matrix.invalidateVirtRegs();
    allocate(Lives.getInterval(Value));
  }
  Spills->postOptimization();
}

void Scan::enqueue(Register Value) {
  if (!isUsed(Value))
    return;
  const LiveInterval &Life = Lives.getInterval(Value);
  Waiting.emplace(Life.empty() ? Lives.getSlotIndexes()->getZeroIndex()
                               : Life.beginIndex(),
                  Value);
}

/// The registers that --regs allows, after those that would save a copy.
SmallVector<MCPhysReg, 32> Scan::candidates(Register Value) const {
  ArrayRef<MCPhysReg> Order = Classes.getOrder(MRI.getRegClass(Value));
  SmallVector<MCPhysReg, 32> Result;
  TRI.getRegAllocationHints(Value, Order, Result, MF, &Homes, &Matrix);
  append_range(Result, Order);
  return Result;
}

/// Empty if spilling cannot free \p Reg for \p Life.
Scan::Holders Scan::evictableHolders(const LiveInterval &Life, MCRegister Reg) {
  if (Matrix.checkInterference(Life, Reg) != LiveRegMatrix::IK_VirtReg)
    return {};
  Holders Result;
  for (MCRegUnit Unit : TRI.regunits(Reg))
    for (const LiveInterval *Holder :
         Matrix.query(Life, Unit).interferingVRegs()) {
      if (!Holder->isSpillable())
        return {};
      Result.insert(Holder);
    }
  return Result;
}

void Scan::allocate(const LiveInterval &Life) {
  SmallVector<MCPhysReg, 32> Candidates = candidates(Life.reg());
  for (MCRegister Reg : Candidates)
    if (Matrix.checkInterference(Life, Reg) == LiveRegMatrix::IK_Free)
      return Matrix.assign(Life, Reg);

  // A life that cannot be spilled takes a register from any that can.
  SlotIndex Latest = Life.isSpillable() ? Life.endIndex() : Life.beginIndex();
  MCRegister Best;
  for (MCRegister Reg : Candidates)
    for (const LiveInterval *Holder : evictableHolders(Life, Reg))
      if (Holder->endIndex() > Latest) {
        Latest = Holder->endIndex();
        Best = Reg;
      }
  if (!Best && !Life.isSpillable())
    report_fatal_error("linear-scan has run out of registers", false);
  if (!Best)
    return spill(Life);

  SmallVector<Register, 4> Evicted;
  for (const LiveInterval *Holder : evictableHolders(Life, Best)) {
    Matrix.unassign(*Holder);
    Evicted.push_back(Holder->reg());
  }
  Matrix.assign(Life, Best);
  for (Register Value : Evicted)
    if (isUsed(Value))
      spill(Lives.getInterval(Value));
}

/// Leaves a short life around each use, and those wait for registers in turn.
void Scan::spill(const LiveInterval &Life) {
  SmallVector<Register, 8> Pieces;
  LiveRangeEdit Edit(&Life, Pieces, MF, Lives, &Homes, this);
  Spills->spill(Edit);
  for (Register Piece : Pieces)
    enqueue(Piece);
}

bool Scan::LRE_CanEraseVirtReg(Register Value) {
  if (Homes.hasPhys(Value))
    Matrix.unassign(Lives.getInterval(Value));
  return true;
}

void Scan::LRE_WillShrinkVirtReg(Register Value) {
  if (!Homes.hasPhys(Value))
    return;
  Matrix.unassign(Lives.getInterval(Value));
  enqueue(Value);
}
