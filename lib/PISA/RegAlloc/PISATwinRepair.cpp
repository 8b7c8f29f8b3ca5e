//===- PISATwinRepair.cpp - Make the register allocator's work reversible -===//
//
// LLVM's allocators copy, spill and reload, which overwrites one place and
// abandons another. Registers and spill slots are both places here, and a place
// that is not live holds zero. So a transfer is an XOR into zero, and where a
// place dies it is cleared by XOR with a *twin*: a live place known to hold the
// same value. One always exists, since every value is consumed by an update, a
// call or FREE, and until then something must hold it.
//
//     SPILL $2 ; ADD $3 $2 (last use of $2)
//         =>   slot ^= $2 ; ADD $3 $2 ; $2 ^= slot
//
// PISATransfers then turns such pairs into exchanges and picks the
// instructions.
//
//===----------------------------------------------------------------------===//

#include "PISATransfers.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/SparseBitVector.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"

using namespace llvm;
using PISA::Holder;

namespace {
using HolderSet = SparseBitVector<>;

/// Which places surely hold equal values. Those without a twin are left out.
class Twins {
public:
  bool empty() const { return Groups.empty(); }
  void forget(Holder H);
  void copy(Holder To, Holder From);
  void keepOnly(const HolderSet &Live);
  /// Keeps what \p Other knows too, and returns whether that is less.
  bool intersect(const Twins &Other);
  /// A register if there is one, as that is the cheaper.
  std::optional<Holder> twinOf(Holder H,
                               function_ref<bool(Holder)> IsLive) const;

private:
  using Group = SmallVector<Holder, 2>;
  const Group *groupOf(Holder H) const;
  void removeIf(function_ref<bool(Holder)> Condition);

  SmallVector<Group, 4> Groups;
};

class Repairer {
public:
  explicit Repairer(MachineFunction &MF)
      : MF(MF), LiveIn(MF.getNumBlockIDs()), TwinsIn(MF.getNumBlockIDs()) {}
  void run();

private:
  HolderSet liveOut(const MachineBasicBlock &MBB) const;
  void computeLiveness(ArrayRef<MachineBasicBlock *> Order);
  void computeTwins(ArrayRef<MachineBasicBlock *> Order);
  void repair(MachineBasicBlock &MBB);
  void clear(Holder Dying, Twins &Known, function_ref<bool(Holder)> IsLive);
  void hoistAboveJoin(MachineBasicBlock &MBB);

  MachineFunction &MF;
  std::vector<HolderSet> LiveIn;
  std::vector<std::optional<Twins>> TwinsIn;
  std::vector<std::vector<PISA::Transfer>> Repaired;
  std::vector<PISA::Transfer> *Out = nullptr;
};

struct PISATwinRepair : PISA::BlockLocalPass {
  static char ID;
  PISATwinRepair() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override {
    Repairer(MF).run();
    return true;
  }
};

/// The places that an instruction touches.
struct Operands {
  explicit Operands(const MachineInstr &MI);

  bool IsTransfer;
  SmallVector<Holder, 4> Reads;
  /// Those that no longer hold what they did: redefined, or ended by FREE.
  SmallVector<Holder, 4> Changed;
};
} // namespace

DEFINE_PISA_PASS(TwinRepair, "pisa-twin-repair", "PISA twin repair")

const Twins::Group *Twins::groupOf(Holder H) const {
  auto *Found =
      find_if(Groups, [&](const Group &G) { return is_contained(G, H); });
  return Found == Groups.end() ? nullptr : Found;
}

void Twins::removeIf(function_ref<bool(Holder)> Condition) {
  for (Group &G : Groups)
    erase_if(G, Condition);
  erase_if(Groups, [](const Group &G) { return G.size() < 2; });
}

void Twins::forget(Holder H) {
  if (groupOf(H))
    removeIf([&](Holder Other) { return Other == H; });
}

void Twins::keepOnly(const HolderSet &Live) {
  removeIf([&](Holder H) { return !Live.test(H); });
}

void Twins::copy(Holder To, Holder From) {
  forget(To);
  if (const Group *G = groupOf(From))
    Groups[G - Groups.begin()].push_back(To);
  else
    Groups.push_back({From, To});
}

bool Twins::intersect(const Twins &Other) {
  SmallVector<Group, 4> Common;
  bool Shrunk = false;
  for (const Group &G : Groups) {
    SmallMapVector<const Group *, Group, 2> Parts;
    for (Holder H : G)
      Parts[Other.groupOf(H)].push_back(H);
    Shrunk |= Parts.size() > 1 || !Parts.front().first;
    for (auto &[Theirs, Part] : Parts)
      if (Theirs && Part.size() > 1)
        Common.push_back(Part);
  }
  Groups = std::move(Common);
  return Shrunk;
}

std::optional<Holder> Twins::twinOf(Holder H,
                                    function_ref<bool(Holder)> IsLive) const {
  std::optional<Holder> Best;
  if (const Group *G = groupOf(H))
    for (Holder Twin : *G)
      if (Twin != H && IsLive(Twin) && Twin < Best.value_or(UINT_MAX))
        Best = Twin;
  return Best;
}

static bool isTransfer(const MachineInstr &MI) {
  return MI.isCopy() || MI.getOpcode() == PISA::SPILL ||
         MI.getOpcode() == PISA::RELOAD;
}

Operands::Operands(const MachineInstr &MI) : IsTransfer(isTransfer(MI)) {
  if (IsTransfer) {
    bool Spills = MI.getOpcode() == PISA::SPILL;
    Holder To = PISA::holderOf(MI.getOperand(Spills));
    Holder From = PISA::holderOf(MI.getOperand(!Spills));
    if (To != From) {
      Changed.push_back(To);
      Reads.push_back(From);
    }
    return;
  }
  for (const MachineOperand &Operand : MI.operands()) {
    if (!Operand.isReg() || Operand.getReg() == PISA::ZeroRegister)
      continue;
    if (Operand.isUse() && !is_contained(Reads, PISA::holderOf(Operand)))
      Reads.push_back(PISA::holderOf(Operand));
    if (Operand.isDef() || MI.getOpcode() == PISA::FREE || MI.isReturn())
      Changed.push_back(PISA::holderOf(Operand));
  }
}

static void stepBackward(const Operands &Ops, HolderSet &Live) {
  // A transfer into a dead place is dropped, and so reads nothing.
  if (Ops.IsTransfer && (Ops.Changed.empty() || !Live.test(Ops.Changed[0])))
    return;
  for (Holder H : Ops.Changed)
    Live.reset(H);
  for (Holder H : Ops.Reads)
    Live.set(H);
}

static void stepForward(const Operands &Ops, Twins &Known) {
  if (Ops.IsTransfer && !Ops.Changed.empty())
    return Known.copy(Ops.Changed[0], Ops.Reads[0]);
  for (Holder H : Ops.Changed)
    Known.forget(H);
}

HolderSet Repairer::liveOut(const MachineBasicBlock &MBB) const {
  HolderSet Live;
  for (const MachineBasicBlock *Successor : MBB.successors())
    Live |= LiveIn[Successor->getNumber()];
  return Live;
}

void Repairer::computeLiveness(ArrayRef<MachineBasicBlock *> Order) {
  for (bool Changed = true; Changed;) {
    Changed = false;
    BitVector Done(MF.getNumBlockIDs());
    auto IsDone = [&](MachineBasicBlock *MBB) {
      return Done.test(MBB->getNumber());
    };
    for (MachineBasicBlock *MBB : reverse(Order)) {
      HolderSet Live = liveOut(*MBB);
      for (const MachineInstr &MI : reverse(*MBB))
        stepBackward(Operands(MI), Live);
      Done.set(MBB->getNumber());
      // Only news that travels round a loop calls for another sweep.
      bool Grew = LiveIn[MBB->getNumber()] |= Live;
      Changed |= Grew && any_of(MBB->predecessors(), IsDone);
    }
  }
}

void Repairer::computeTwins(ArrayRef<MachineBasicBlock *> Order) {
  TwinsIn[MF.front().getNumber()].emplace();
  for (bool Changed = true; Changed;) {
    Changed = false;
    for (MachineBasicBlock *MBB : Order) {
      Twins Known = *TwinsIn[MBB->getNumber()];
      for (const MachineInstr &MI : *MBB)
        if (!Known.empty() || isTransfer(MI))
          stepForward(Operands(MI), Known);
      // What dies at a split is cleared after it, so it needs its twins there.
      HolderSet Live = liveOut(*MBB);
      stepBackward(Operands(MBB->back()), Live);
      Known.keepOnly(Live);
      for (MachineBasicBlock *Successor : MBB->successors()) {
        std::optional<Twins> &Theirs = TwinsIn[Successor->getNumber()];
        if (Theirs)
          Changed |= Theirs->intersect(Known);
        else
          Theirs = Known;
      }
    }
  }
}

void Repairer::clear(Holder Dying, Twins &Known,
                     function_ref<bool(Holder)> IsLive) {
  std::optional<Holder> Twin = Known.twinOf(Dying, IsLive);
  if (!Twin)
    return MF.getFunction().getContext().emitError(
        "irreversible code in '" + MF.getName() + "': a value is abandoned");
  Out->push_back({PISA::Transfer::Clear, Dying, *Twin});
  Known.forget(Dying);
}

void Repairer::repair(MachineBasicBlock &MBB) {
  Out = &Repaired[MBB.getNumber()];
  // For each instruction, which of the places that it touches are live after
  // it.
  std::vector<SmallVector<Holder, 4>> Survivors;
  HolderSet Live = liveOut(MBB);
  for (const MachineInstr &MI : reverse(MBB)) {
    Operands Ops(MI);
    Survivors.emplace_back();
    for (Holder H : concat<Holder>(Ops.Reads, Ops.Changed))
      if (Live.test(H))
        Survivors.back().push_back(H);
    stepBackward(Ops, Live);
  }

  Twins Known = *TwinsIn[MBB.getNumber()];
  auto IsLive = [&](Holder H) { return Live.test(H); };
  if (MBB.pred_size() == 1) {
    const MachineBasicBlock &Before = **MBB.pred_begin();
    HolderSet Dying = liveOut(Before);
    stepBackward(Operands(Before.back()), Dying);
    for (Holder H : Dying - Live)
      clear(H, Known, IsLive);
  }

  for (auto [MI, Surviving] : zip(MBB, reverse(Survivors))) {
    Operands Ops(MI);
    stepForward(Ops, Known);
    if (!Ops.IsTransfer)
      Out->push_back({PISA::Transfer::Other, 0, 0, &MI});
    else if (Ops.Changed.empty() || !is_contained(Surviving, Ops.Changed[0]))
      continue;
    else
      Out->push_back({PISA::Transfer::Copy, Ops.Changed[0], Ops.Reads[0]});
    if (MI.isTerminator())
      break;

    for (Holder H : concat<Holder>(Ops.Reads, Ops.Changed))
      is_contained(Surviving, H) ? Live.set(H) : Live.reset(H);
    for (Holder H : Ops.Reads)
      if (!Live.test(H) && !is_contained(Ops.Changed, H))
        clear(H, Known, IsLive);
  }
}

// A join's branch must come first in its block. Each predecessor leads nowhere
// else, so what the allocator put before the branch can go to the end of both.
void Repairer::hoistAboveJoin(MachineBasicBlock &MBB) {
  std::vector<PISA::Transfer> &Own = Repaired[MBB.getNumber()];
  auto Join =
      find_if(Own, [](const PISA::Transfer &T) { return T.Instruction; });
  for (MachineBasicBlock *Predecessor : MBB.predecessors()) {
    std::vector<PISA::Transfer> &Theirs = Repaired[Predecessor->getNumber()];
    Theirs.insert(std::prev(Theirs.end()), Own.begin(), Join);
  }
  Own.erase(Own.begin(), Join);
}

void Repairer::run() {
  ReversePostOrderTraversal<MachineFunction *> Traversal(&MF);
  SmallVector<MachineBasicBlock *> Order(Traversal.begin(), Traversal.end());
  computeLiveness(Order);
  computeTwins(Order);
  Repaired.resize(MF.getNumBlockIDs());
  for (MachineBasicBlock &MBB : MF)
    repair(MBB);
  for (MachineBasicBlock &MBB : MF)
    if (MBB.pred_size() == 2)
      hoistAboveJoin(MBB);

  // From here on a dead register is read too: it is zero.
  MF.getRegInfo().invalidateLiveness();
  for (MachineBasicBlock &MBB : MF) {
    MBB.clearLiveIns();
    PISA::emitTransfers(MBB, Repaired[MBB.getNumber()]);
  }
}
