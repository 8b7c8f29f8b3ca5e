//===- PISASaveAcrossCalls.cpp - Move values to the frame for a recursion -===//
//
// A recursive call needs every register, so whatever is live across it waits in
// the frame. LLVM's allocators would *copy* it there, and feel free to use
// either copy afterwards; here each copy must later be cleared, at three
// instructions a time. This pass *moves* it, before they see it:
//
//     ADD v a ; CALL f ; SUB v a
//         =>   ADD v a ; EXCH v word ; FREE v ; CALL f ;
//              ZERO v ; EXCH v word ; SUB v a
//
// The value must be in its register at each use, and in the frame at each such
// call. Between them lie stretches of code where it may be in either. For each
// stretch we choose the place that takes fewer exchanges at its borders: a
// value stays in the frame between two calls, and stays in its register on the
// way to a call that is seldom reached.
//
// All paths to a point agree on where the value is, and the word is zero
// whenever the value is not in it. So the exchanges are right in either
// direction.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "Target/PISAPrices.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/SparseBitVector.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"

using namespace llvm;
using namespace llvm::PISA;

static rpl::Remarks Said("save",
                         "values moved to the frame for a recursive call");

namespace {
/// The start or the end of a block; true for the end.
using BlockSide = PointerIntPair<MachineBasicBlock *, 1, bool>;

/// Places the exchanges of one value.
class ValueSaver {
public:
  /// \p Events are the uses of \p Value and the calls that it lives across,
  /// each block's in order.
  ValueSaver(Register Value, ArrayRef<MachineInstr *> Events,
             const InstructionPrices &Prices);
  void run();

private:
  MachineInstr *nearestEvent(BlockSide Side) const;
  void settleStretch(BlockSide Start);
  void save(MachineInstr &Before) const;
  void restore(MachineInstr &Before) const;

  Register Value;
  int Slot;
  const InstructionPrices &Prices;
  MapVector<MachineBasicBlock *, SmallVector<MachineInstr *, 4>> EventsIn;
  DenseSet<BlockSide> Settled;
};

struct PISASaveAcrossCalls : BlockLocalPass {
  static char ID;
  PISASaveAcrossCalls() : BlockLocalPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<MachineBlockFrequencyInfoWrapperPass>();
    BlockLocalPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override;
};
} // namespace

DEFINE_PISA_PASS(SaveAcrossCalls, "pisa-save-across-calls",
                 "PISA save values across calls")

ValueSaver::ValueSaver(Register Value, ArrayRef<MachineInstr *> Events,
                       const InstructionPrices &Prices)
    : Value(Value),
      Slot(Events.front()->getMF()->getFrameInfo().CreateStackObject(
          WordBytes, Align(WordBytes), /*isSpillSlot=*/false)),
      Prices(Prices) {
  for (MachineInstr *Event : Events)
    EventsIn[Event->getParent()].push_back(Event);
}

void ValueSaver::save(MachineInstr &Before) const {
  PISAInserter Code(Before);
  Code.update(EXCH_FRAME, Value).addFrameIndex(Slot).addImm(0);
  Code.add(FREE).addReg(Value);
}

void ValueSaver::restore(MachineInstr &Before) const {
  PISAInserter Code(Before);
  Code.add(ZERO).addDef(Value);
  Code.update(EXCH_FRAME, Value).addFrameIndex(Slot).addImm(0);
}

MachineInstr *ValueSaver::nearestEvent(BlockSide Side) const {
  const auto *Found = EventsIn.find(Side.getPointer());
  if (Found == EventsIn.end())
    return nullptr;
  return Side.getInt() ? Found->second.back() : Found->second.front();
}

void ValueSaver::settleStretch(BlockSide Start) {
  // Bounds the work for each call. The value then stays in its register.
  constexpr size_t LargestStretch = 128;
  SmallSetVector<BlockSide, 16> Sides;
  Sides.insert(Start);
  SmallVector<BlockSide> AtCalls, AtUses;
  double InRegister = 0, InFrame = 0;
  bool MayStayInFrame = true;
  for (size_t I = 0; I < Sides.size() && I < LargestStretch; ++I) {
    BlockSide Side = Sides[I];
    MachineBasicBlock *MBB = Side.getPointer();
    bool AtEnd = Side.getInt();
    // A stretch that was too large has been settled in part already.
    if (!Settled.insert(Side).second) {
      MayStayInFrame = false;
      continue;
    }
    for (MachineBasicBlock *Next :
         AtEnd ? MBB->successors() : MBB->predecessors())
      Sides.insert({Next, !AtEnd});

    MachineInstr *Event = nearestEvent(Side);
    if (!Event) {
      Sides.insert({MBB, !AtEnd});
      continue;
    }
    (Event->isCall() ? AtCalls : AtUses).push_back(Side);
    (Event->isCall() ? InRegister : InFrame) += Prices.in(*MBB);
    // Nothing can stand between a branch and the side of its block.
    if (AtEnd ? Event->isTerminator() : Event->getOpcode() == JOIN)
      MayStayInFrame = false;
  }

  if (MayStayInFrame && Sides.size() <= LargestStretch &&
      InFrame < InRegister) {
    for (BlockSide Side : AtUses)
      if (Side.getInt())
        save(*nearestEvent(Side)->getNextNode());
      else
        restore(*nearestEvent(Side));
    return;
  }
  for (BlockSide Side : AtCalls) {
    MachineInstr &First = Side.getPointer()->front();
    if (Side.getInt())
      restore(Side.getPointer()->back());
    else
      save(First.getOpcode() == JOIN ? *First.getNextNode() : First);
  }
}

// Saving early and restoring late leaves the register free for longest.
void ValueSaver::run() {
  for (auto &[MBB, Events] : EventsIn) {
    for (auto [Earlier, Later] : zip(Events, drop_begin(Events)))
      if (!Earlier->isCall() && Later->isCall())
        save(*Earlier->getNextNode());
      else if (Earlier->isCall() && !Later->isCall())
        restore(*Later);
    for (BlockSide Side : {BlockSide(MBB, false), BlockSide(MBB, true)})
      if (nearestEvent(Side)->isCall() && !Settled.contains(Side))
        settleStretch(Side);
  }
}

static bool makesCall(const MachineInstr *MI) { return MI->isCall(); }

/// For each value that lives across a call that needs every register: those
/// calls and its uses. A value begins at a ZERO or a copy to it, and ends at a
/// FREE or a copy from it, the same on every path.
static MapVector<Register, SmallVector<MachineInstr *>>
findEvents(MachineFunction &MF) {
  MapVector<Register, SmallVector<MachineInstr *>> Events;
  std::vector<SparseBitVector<>> LiveIn(MF.getNumBlockIDs());
  for (MachineBasicBlock *MBB : depth_first(&MF)) {
    SparseBitVector<> Live = std::move(LiveIn[MBB->getNumber()]);
    for (MachineInstr &MI : *MBB) {
      if (needsEveryRegister(MI))
        for (unsigned Index : Live)
          Events[Register::index2VirtReg(Index)].push_back(&MI);
      for (const MachineOperand &Operand : MI.operands()) {
        if (!Operand.isReg() || !Operand.getReg().isVirtual())
          continue;
        Events[Operand.getReg()].push_back(&MI);
        if (Operand.isDef())
          Live.set(Operand.getReg().virtRegIndex());
        else if (MI.isCopy() || MI.getOpcode() == FREE)
          Live.reset(Operand.getReg().virtRegIndex());
      }
    }
    for (MachineBasicBlock *Successor : MBB->successors())
      LiveIn[Successor->getNumber()] = Live;
  }
  Events.remove_if(
      [](const auto &Entry) { return none_of(Entry.second, makesCall); });
  return Events;
}

bool PISASaveAcrossCalls::runOnMachineFunction(MachineFunction &MF) {
  if (MF.getFunction().hasOptNone() || !hasCallNeedingEveryRegister(MF))
    return false;
  InstructionPrices Prices(*this, MF);
  for (auto &[Value, Events] : findEvents(MF)) {
    MachineInstr &Call = **find_if(Events, makesCall);
    Said.passed(MF.getFunction(), Call.getDebugLoc(),
                "a value waits in the frame during this call");
    ValueSaver(Value, Events, Prices).run();
  }
  return true;
}
