//===- PISADisplace.cpp - Cancel updates across branches ------------------===//
//
// A register may be off by an update through any region that commutes with the
// update, if each way in applies it and each way out takes it back:
//
//     SUB a i ; if ... ADD a i ; EXCH v a ; SUB a i ... fi ; ADD a i
//         =>   if ... EXCH v a ... fi
//
// Each update is tried in turn. Its region is flooded, and is displaced if the
// borders then take fewer steps. Every path through the region computes the
// same function as before, and so has the same inverse. The stack pointer is
// displaced like any register, and so rests at whichever word is cheapest.
//
// It runs after register allocation. In a recursive routine it also runs
// before, for constants only, so that an address that waits in the frame during
// a call waits with its offset.
//
//===----------------------------------------------------------------------===//

#include "PISACommute.h"
#include "Target/PISACallingConv.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "Target/PISAPrices.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/CodeGen/MachineLoopInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"

using namespace llvm;
using namespace llvm::PISA;

static rpl::Remarks Said("displace",
                         "updates cancelled across branches or calls");

namespace {
/// The gap before an instruction, and the way that one looks from it.
struct Gap {
  MachineInstr *Next;
  bool LooksAhead;
};

/// The instructions on one side of an update, the seed, that it could pass.
class Region {
public:
  /// It ends at the borders of \p Within, unless that is null.
  Region(MachineInstr &Seed, bool LiesAhead, const MachineLoop *Within)
      : Seed(Seed), LiesAhead(LiesAhead), Within(Within) {}

  /// False if the region is empty, or too large to look at.
  bool flood();
  /// What displacing it saves, in steps of one call.
  double gain(const InstructionPrices &Prices) const;
  /// Moves the updates that have become needless from their blocks to \p Dead.
  void displace(SmallVectorImpl<MachineInstr *> &Dead);

private:
  bool admits(const MachineInstr &MI) const;
  bool mergesWith(const MachineInstr &MI) const;
  /// 1 if that border must apply the seed, and -1 if its inverse.
  int signAt(Gap Border) const {
    return Border.LooksAhead == LiesAhead ? 1 : -1;
  }
  unsigned opcodeFor(int Sign) const;
  int32_t immediateFor(int Sign) const;
  bool cancels(const MachineInstr &Partner, int Sign) const;
  void insert(MachineInstr &Before, int Sign) const;

  MachineInstr &Seed;
  const bool LiesAhead;
  const MachineLoop *Within;
  /// The borders at updates like the seed, itself included, and the others.
  SmallMapVector<MachineInstr *, int, 8> Partners;
  SmallVector<Gap, 8> Barriers;
};

struct PISADisplace : BlockLocalPass {
  static char ID;
  PISADisplace() : BlockLocalPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<MachineBlockFrequencyInfoWrapperPass>();
    Usage.addRequired<MachineLoopInfoWrapperPass>();
    BlockLocalPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(Displace, "pisa-displace", "PISA displace registers")

/// The jump to a join counts as part of the join. Null before the routine.
static MachineInstr *seenFrom(Gap From) {
  MachineBasicBlock &MBB = *From.Next->getParent();
  if (From.LooksAhead)
    return From.Next->getOpcode() == JUMP &&
                   MBB.getSingleSuccessor()->pred_size() == 2
               ? &MBB.getSingleSuccessor()->front()
               : From.Next;
  if (From.Next != &MBB.front())
    return From.Next->getPrevNode();
  return MBB.pred_empty() ? nullptr : &MBB.getSinglePredecessor()->back();
}

static void spreadFrom(MachineInstr &MI, SmallVectorImpl<Gap> &Pending) {
  if (MI.getOpcode() != JOIN)
    Pending.push_back({&MI, false});
  else
    for (MachineBasicBlock *Predecessor : MI.getParent()->predecessors())
      Pending.push_back({&Predecessor->back(), false});
  if (!MI.isTerminator())
    Pending.push_back({MI.getNextNode(), true});
  else
    for (MachineBasicBlock *Successor : MI.getParent()->successors())
      Pending.push_back({&Successor->front(), true});
}

bool Region::admits(const MachineInstr &MI) const {
  if (!MI.isCall())
    return !MI.isReturn() && commute(Seed, MI);
  uint32_t Used = clobbersOf(routineCalledBy(MI));
  return none_of(Seed.operands(), [&](const MachineOperand &Operand) {
    return Operand.isReg() && Operand.getReg().isPhysical() &&
           (Used & bitOf(Operand.getReg()) || mentions(MI, Operand.getReg()));
  });
}

bool Region::mergesWith(const MachineInstr &MI) const {
  return (MI.getOpcode() == opcodeFor(1) || MI.getOpcode() == opcodeFor(-1)) &&
         haveSameOperands(Seed, MI);
}

bool Region::flood() {
  // Each update floods a region, so a bound on those keeps the time linear.
  constexpr size_t Largest = 200;
  SmallPtrSet<MachineInstr *, 32> Inside;
  SmallVector<Gap, 8> Pending{
      {LiesAhead ? Seed.getNextNode() : &Seed, LiesAhead}};
  while (!Pending.empty() && Inside.size() <= Largest) {
    Gap From = Pending.pop_back_val();
    MachineInstr *MI = seenFrom(From);
    bool IsOutside =
        Within && MI && !Within->contains(From.Next) && !Within->contains(MI);
    if (MI && mergesWith(*MI))
      Partners[MI] += signAt(From);
    else if (!MI || IsOutside || !admits(*MI))
      Barriers.push_back(From);
    else if (Inside.insert(MI).second)
      spreadFrom(*MI, Pending);
  }
  return Pending.empty() && !Inside.empty();
}

unsigned Region::opcodeFor(int Sign) const {
  return Sign > 0 ? Seed.getOpcode() : getOpposite(Seed.getOpcode());
}

int32_t Region::immediateFor(int Sign) const {
  int64_t Own = Seed.getOperand(2).getImm();
  return static_cast<int32_t>(Seed.getOpcode() == ADDI ? Sign * Own : Own);
}

bool Region::cancels(const MachineInstr &Partner, int Sign) const {
  if (!accumulates(Seed.getOpcode()))
    return Partner.getOpcode() == opcodeFor(-Sign);
  return Partner.getOperand(2).getImm() == immediateFor(-Sign);
}

/// If \p MI is all that one arm of a conditional does, neither arm needs its
/// BRA once it is gone:
///
///     if c then x -= 1 else x += 1 fi   =>   x += 1  if c then x -= 2 fi
static double gainIfArmEmpties(const MachineInstr &MI,
                               const InstructionPrices &Prices) {
  const MachineBasicBlock &Arm = *MI.getParent();
  const MachineBasicBlock *Before = Arm.getSinglePredecessor();
  const MachineBasicBlock *After = Arm.getSingleSuccessor();
  if (MI.getPrevNode() || MI.getNextNode() != &Arm.back() || !Before ||
      Before->succ_size() != 2 || !After || After->pred_size() != 2)
    return 0;
  const MachineBasicBlock &Other =
      **(Before->succ_begin() + (*Before->succ_begin() == &Arm));
  if (Other.getSingleSuccessor() != After || Other.front().isTerminator())
    return 0;
  // The hotter arm may have fallen through, and the other have had both.
  return 2 * std::min(Prices.in(Arm), Prices.in(Other));
}

double Region::gain(const InstructionPrices &Prices) const {
  // An arm that is no longer empty needs two branches of its own, and they
  // may part two other blocks that fell through.
  constexpr double InEmptyArm = 4;
  auto Price = [&](const MachineInstr *At) {
    return Prices.in(*At->getParent());
  };
  double Gain = 0;
  for (auto [Partner, Sign] : Partners)
    if (Sign && cancels(*Partner, Sign))
      Gain += Price(Partner) + gainIfArmEmpties(*Partner, Prices);
    else if (Sign && !accumulates(Seed.getOpcode()))
      Gain -= Price(Partner);
  for (auto [Next, LooksAhead] : Barriers) {
    bool IsAlone = Next->getOpcode() == JUMP && !Next->getPrevNode();
    Gain -= Price(Next) * (IsAlone ? InEmptyArm : 1);
  }
  return Gain;
}

void Region::insert(MachineInstr &Before, int Sign) const {
  MachineInstrBuilder Copy = PISAInserter(Before).add(opcodeFor(Sign));
  for (const MachineOperand &Operand : Seed.operands())
    Copy.add(Operand);
  if (accumulates(Seed.getOpcode()))
    Copy->getOperand(2).setImm(immediateFor(Sign));
}

void Region::displace(SmallVectorImpl<MachineInstr *> &Dead) {
  for (Gap Barrier : Barriers)
    insert(*Barrier.Next, signAt(Barrier));
  // The seed's own immediate stays: it is cancelled, or is on both sides.
  for (auto [Partner, Sign] : Partners) {
    if (!Sign)
      continue;
    if (cancels(*Partner, Sign))
      Dead.push_back(Partner->removeFromParent());
    else if (!accumulates(Seed.getOpcode()))
      insert(*Partner, Sign);
    else
      Partner->getOperand(2).setImm(accumulate(Seed.getOpcode(),
                                               Partner->getOperand(2).getImm(),
                                               immediateFor(Sign)));
  }
}

bool PISADisplace::runOnMachineFunction(MachineFunction &MF) {
  // Below this, a gain may be an error of rounding.
  constexpr double LeastGain = 0.01;
  // One displacement uncovers the next, as an address is built in two or three.
  constexpr unsigned MostSweeps = 3;
  bool IsAllocated = !MF.getRegInfo().getNumVirtRegs();
  if (MF.getFunction().hasOptNone() ||
      !(IsAllocated || hasCallNeedingEveryRegister(MF)))
    return false;
  InstructionPrices Prices(*this, MF);
  const MachineLoopInfo &Loops =
      getAnalysis<MachineLoopInfoWrapperPass>().getLI();
  SmallVector<MachineInstr *> Dead;
  auto TryRegion = [&](MachineInstr &Seed, bool LiesAhead,
                       const MachineLoop *Within) {
    Region R(Seed, LiesAhead, Within);
    if (!Seed.getParent() || !R.flood() || R.gain(Prices) <= LeastGain)
      return;
    Said.passed(MF.getFunction(), Seed.getDebugLoc(),
                "left an update in its register until it is wanted again");
    R.displace(Dead);
  };
  for (unsigned Sweep = 0; Sweep < MostSweeps; ++Sweep) {
    size_t DeadBefore = Dead.size();
    SmallVector<MachineInstr *> Seeds;
    for (MachineBasicBlock &MBB : MF)
      for (MachineInstr &MI : MBB)
        if (IsAllocated ? groupOf(MI) : accumulates(MI.getOpcode()))
          Seeds.push_back(&MI);
    for (MachineInstr *Seed : Seeds)
      for (bool LiesAhead : {true, false}) {
        TryRegion(*Seed, LiesAhead, nullptr);
        // An offset may pay round one loop, and not as far as the next one.
        const MachineLoop *Loop = Loops.getLoopFor(Seed->getParent());
        if (Loop && !LiesAhead && Seed->getOpcode() == ADDI &&
            Loop->getHeader() == Seed->getParent())
          TryRegion(*Seed, LiesAhead, Loop);
      }
    if (Dead.size() == DeadBefore)
      break;
  }
  for (MachineInstr *MI : Dead)
    MF.deleteMachineInstr(MI);
  return !Dead.empty();
}
