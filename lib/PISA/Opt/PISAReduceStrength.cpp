//===- PISAReduceStrength.cpp - Let an address count a loop's turns -------===//
//
// Once placement has made an address p follow a counter i, the counter may
// serve only the loop's tests. Then those can test the address instead:
//
//     from i = a do ... ADDI i 1 ; ADDI p 1 until i = b
//         =>   SUB i p ; SUB a i ; SUB b i
//              from p = a do ... ADDI p 1 until p = b
//              ADD b i ; ADD a i ; ADD i p
//
// This is linear function test replacement. Each block adds as much to one as
// to the other, so i - p is the same between any two blocks, which is where
// tests are made. That holds from whichever end the loop is entered.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "Target/PISAPrices.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/CodeGen/MachineLoopInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"

using namespace llvm;
using namespace llvm::PISAOperand;

static rpl::Remarks Said("strength", "counters replaced by an address");

namespace {
/// What a loop does with one register.
struct Role {
  SmallVector<MachineInstr *, 2> Steps, EqualityTests;
  bool IsOtherwiseRead = false, IsOtherwiseChanged = false;

  bool isInvariant() const { return Steps.empty() && !IsOtherwiseChanged; }
  bool stepsLike(const Role &Other) const;
};

class TestReplacer {
public:
  TestReplacer(MachineLoop &Loop, MachineBasicBlock &Before,
               MachineBasicBlock &After);
  bool run(const PISA::InstructionPrices &Prices);

private:
  using BoundSet = SmallSetVector<Register, 2>;

  void noteMention(MachineInstr &MI, const MachineOperand &Operand);
  Register findLeader(Register Counter) const;
  bool findBounds(Register Counter, BoundSet &Bounds) const;
  bool canShiftInPlace(Register Bound, Register Counter) const;
  Register shift(Register Bound, Register Counter);
  void replace(Register Counter, Register Leader, const BoundSet &Bounds);

  PISAInserter Entry, Exit;
  MapVector<Register, Role> Roles;
};

struct PISAReduceStrength : PISA::BlockLocalPass {
  static char ID;
  PISAReduceStrength() : BlockLocalPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<MachineLoopInfoWrapperPass>();
    Usage.addRequired<MachineBlockFrequencyInfoWrapperPass>();
    BlockLocalPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(ReduceStrength, "pisa-reduce-strength", "PISA reduce strength")

bool Role::stepsLike(const Role &Other) const {
  SmallDenseMap<const MachineBasicBlock *, uint32_t> Lead;
  for (const MachineInstr *Step : Steps)
    Lead[Step->getParent()] += Step->getOperand(2).getImm();
  for (const MachineInstr *Step : Other.Steps)
    Lead[Step->getParent()] -= Step->getOperand(2).getImm();
  return all_of(make_second_range(Lead), [](uint32_t By) { return By == 0; });
}

TestReplacer::TestReplacer(MachineLoop &Loop, MachineBasicBlock &Before,
                           MachineBasicBlock &After)
    : Entry(Before.back()), Exit(After.front()) {
  for (MachineBasicBlock *MBB : Loop.blocks())
    for (MachineInstr &MI : *MBB)
      for (const MachineOperand &Operand : MI.operands())
        if (Operand.isReg())
          noteMention(MI, Operand);
}

void TestReplacer::noteMention(MachineInstr &MI,
                               const MachineOperand &Operand) {
  Role &Own = Roles[Operand.getReg()];
  unsigned Opcode = MI.getOpcode();
  if (Opcode == PISA::ADDI) {
    if (Operand.isDef())
      Own.Steps.push_back(&MI);
  } else if ((Opcode == PISA::JOIN || Opcode == PISA::SPLIT) &&
             is_contained({PISA::BEQ, PISA::BNE},
                          MI.getOperand(Branch).getImm())) {
    Own.EqualityTests.push_back(&MI);
  } else if (Operand.isDef() || Opcode == PISA::FREE || MI.isCopy()) {
    Own.IsOtherwiseChanged = true;
  } else {
    Own.IsOtherwiseRead = true;
  }
}

/// A register that keeps in step with \p Counter, and that the loop needs.
Register TestReplacer::findLeader(Register Counter) const {
  const Role &Counting = Roles.find(Counter)->second;
  for (const auto &[Reg, Own] : Roles)
    if (Own.IsOtherwiseRead && !Own.IsOtherwiseChanged && !Own.Steps.empty() &&
        Own.stepsLike(Counting))
      return Reg;
  return {};
}

/// The operand of \p Test that is \p Reg, and the other.
static std::pair<MachineOperand &, MachineOperand &> sidesOf(MachineInstr &Test,
                                                             Register Reg) {
  bool IsLeft = Test.getOperand(Left).getReg() == Reg;
  return {Test.getOperand(IsLeft ? Left : Right),
          Test.getOperand(IsLeft ? Right : Left)};
}

/// What \p Counter is compared with. False if one of those changes.
bool TestReplacer::findBounds(Register Counter, BoundSet &Bounds) const {
  for (MachineInstr *Test : Roles.find(Counter)->second.EqualityTests)
    Bounds.insert(sidesOf(*Test, Counter).second.getReg());
  return all_of(Bounds, [&](Register Bound) {
    return Roles.find(Bound)->second.isInvariant();
  });
}

bool TestReplacer::canShiftInPlace(Register Bound, Register Counter) const {
  const Role &Own = Roles.find(Bound)->second;
  return Bound.isVirtual() && !Own.IsOtherwiseRead &&
         all_of(Own.EqualityTests, [&](MachineInstr *Test) {
           return PISA::mentions(*Test, Counter);
         });
}

/// A register that holds \p Bound less \p Counter throughout the loop.
Register TestReplacer::shift(Register Bound, Register Counter) {
  Register Shifted = Bound;
  // Each instruction at the exit goes before those that are there already.
  auto Bracket = [&](unsigned Opcode, Register Source) {
    Entry.update(Opcode, Shifted).addReg(Source);
    Exit.Point = Exit.update(PISA::getOpposite(Opcode), Shifted).addReg(Source);
  };
  if (!canShiftInPlace(Bound, Counter)) {
    Shifted =
        Entry.Block->getParent()->getRegInfo().cloneVirtualRegister(Counter);
    Entry.add(PISA::ZERO).addDef(Shifted);
    Exit.Point = Exit.add(PISA::FREE).addReg(Shifted);
    if (Bound != PISA::ZeroRegister)
      Bracket(PISA::ADD, Bound);
  }
  Bracket(PISA::SUB, Counter);
  return Shifted;
}

void TestReplacer::replace(Register Counter, Register Leader,
                           const BoundSet &Bounds) {
  Entry.update(PISA::SUB, Counter).addReg(Leader);
  Exit.Point = Exit.update(PISA::ADD, Counter).addReg(Leader);
  SmallDenseMap<Register, Register> Shifted;
  for (Register Bound : Bounds)
    Shifted[Bound] = shift(Bound, Counter);
  const Role &Counting = Roles.find(Counter)->second;
  for (MachineInstr *Test : Counting.EqualityTests) {
    auto [Own, Bound] = sidesOf(*Test, Counter);
    Own.setReg(Leader);
    Bound.setReg(Shifted[Bound.getReg()]);
  }
  for (MachineInstr *Step : Counting.Steps)
    Step->eraseFromParent();
}

bool TestReplacer::run(const PISA::InstructionPrices &Prices) {
  const Function &F = Entry.Block->getParent()->getFunction();
  for (const auto &[Counter, Own] : Roles) {
    if (Own.Steps.empty() || Own.EqualityTests.empty() || Own.IsOtherwiseRead ||
        Own.IsOtherwiseChanged || !Counter.isVirtual())
      continue;
    BoundSet Bounds;
    Register Leader = findLeader(Counter);
    if (!Leader.isVirtual() || !findBounds(Counter, Bounds))
      continue;
    unsigned AtEachEnd = 1 + Bounds.size();
    for (Register Bound : Bounds)
      AtEachEnd += Bound.isVirtual() && !canShiftInPlace(Bound, Counter);
    double Gain = -2 * Prices.in(*Entry.Block) * AtEachEnd;
    for (const MachineInstr *Step : Own.Steps)
      Gain += Prices.in(*Step->getParent());
    DebugLoc At = Own.EqualityTests.back()->getDebugLoc();
    if (Gain <= 0) {
      Said.missed(F, At,
                  "the loop turns too few times to pay for testing an "
                  "address instead of its counter");
      continue;
    }
    Said.passed(F, At, "the loop tests an address, and needs no counter");
    replace(Counter, Leader, Bounds);
    return true;
  }
  return false;
}

bool PISAReduceStrength::runOnMachineFunction(MachineFunction &MF) {
  // An outer loop is scanned with its inner ones, so this keeps the time
  // linear.
  constexpr unsigned MostBlocks = 64;
  PISA::InstructionPrices Prices(*this, MF);
  bool Changed = false;
  for (MachineLoop *Loop :
       getAnalysis<MachineLoopInfoWrapperPass>().getLI().getLoopsInPreorder()) {
    MachineBasicBlock *Before = Loop->getLoopPreheader(),
                      *After = Loop->getExitBlock();
    if (Before && After && After->pred_size() == 1 &&
        Loop->getNumBlocks() <= MostBlocks)
      Changed |= TestReplacer(*Loop, *Before, *After).run(Prices);
  }
  return Changed;
}
