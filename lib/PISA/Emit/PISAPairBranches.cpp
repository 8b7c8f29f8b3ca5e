//===- PISAPairBranches.cpp - Lay a routine out as paired branches --------===//
//
// An edge that does not fall through needs a branch at either end, each naming
// the other. The test of a split can send and the assertion of a join receive;
// any other end costs a BRA:
//
//     a: BEQ $2 $0 b      ; if $2 != 0 then
//        ADDI $3 1
//     b: BEQ $2 $0 a      ; fi $2 != 0
//
// So edges are chosen to fall through in the order of the steps that they save.
// The result is one straight list, with the routine's entry and its traps.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/CodeGen/MachineBlockFrequencyInfo.h"
#include "llvm/MC/MCContext.h"
#include <deque>

using namespace llvm;

namespace {
struct FlowEdge;

/// One end of a block: its one edge, or a condition and its two, true first.
struct BlockEnd {
  MachineInstr *Condition = nullptr;
  FlowEdge *Edges[2] = {};

  FlowEdge *fallThrough() const;
};

struct FlowBlock {
  MachineBasicBlock *Code = nullptr;
  BlockEnd In, Out;
};

struct FlowEdge {
  FlowBlock *From, *To;
  double Frequency;
  bool Falls = false;
  MCSymbol *Sender = nullptr, *Receiver = nullptr;

  /// Steps that falling through saves, if the other edges at its ends do.
  double saving() const {
    return Frequency * (!From->Out.Condition + !To->In.Condition);
  }
};

class RoutineLayout {
public:
  RoutineLayout(MachineFunction &MF, unsigned &TrapCount)
      : MF(MF), Code(*MF.CreateMachineBasicBlock()), Out(Code, Code.end(), {}),
        TrapCount(TrapCount) {}
  void run(const MachineBlockFrequencyInfo &Frequencies);

private:
  void findEdges(const MachineBlockFrequencyInfo &Frequencies);
  void chooseFallThroughs();
  void emitChain(FlowBlock *Block);
  void emitEnd(const BlockEnd &End, bool Receives);
  void emitBody(MachineBasicBlock &Body);
  void emitTrap(MachineInstr &Check, MCSymbol *Landing, MCSymbol *Origin);
  void emitBranch(MachineInstr *Condition, bool IfTrue, MCSymbol *Label,
                  MCSymbol *Target);
  MCSymbol *newLabel() { return MF.getContext().createNamedTempSymbol(""); }

  MachineFunction &MF;
  MachineBasicBlock &Code;
  PISAInserter Out;
  unsigned &TrapCount;
  std::vector<FlowBlock> Blocks; ///< In their original order.
  std::deque<FlowEdge> Edges;
  SmallVector<std::tuple<MachineInstr *, MCSymbol *, MCSymbol *>> Traps;
};

struct PISAPairBranches : MachineFunctionPass {
  static char ID;
  PISAPairBranches() : MachineFunctionPass(ID) {}

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<MachineBlockFrequencyInfoWrapperPass>();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }
  bool runOnMachineFunction(MachineFunction &MF) override {
    RoutineLayout(MF, TrapCount)
        .run(getAnalysis<MachineBlockFrequencyInfoWrapperPass>().getMBFI());
    return true;
  }

  unsigned TrapCount = 0;
};
} // namespace

DEFINE_PISA_PASS(PairBranches, "pisa-pair-branches", "PISA pair branches")

FlowEdge *BlockEnd::fallThrough() const {
  for (FlowEdge *Edge : Edges)
    if (Edge && Edge->Falls)
      return Edge;
  return nullptr;
}

static bool onlyPassesOn(MachineBasicBlock &MBB) {
  const auto &Notes = PISAMachineFunctionInfo::of(*MBB.getParent()).Notes;
  return MBB.pred_size() == 1 && all_of(MBB, [&](const MachineInstr &MI) {
           return MI.getOpcode() == PISA::JUMP ||
                  (MI.getOpcode() == PISA::NOTE &&
                   Notes[MI.getOperand(0).getImm()].Kind == PISANote::Zero);
         });
}

void RoutineLayout::findEdges(const MachineBlockFrequencyInfo &Frequencies) {
  DenseMap<MachineBasicBlock *, FlowBlock *> BlockOf;
  Blocks.reserve(MF.size());
  for (MachineBasicBlock &MBB : MF) {
    if (onlyPassesOn(MBB))
      continue;
    FlowBlock &Block = *(BlockOf[&MBB] = &Blocks.emplace_back());
    Block.Code = &MBB;
    Block.In.Condition = MBB.pred_size() == 2 ? &MBB.front() : nullptr;
    Block.Out.Condition = MBB.succ_size() == 2 ? &MBB.back() : nullptr;
  }
  auto SideOf = [](const BlockEnd &End, MachineBasicBlock *Neighbour) {
    return End.Condition &&
           End.Condition->getOperand(PISAOperand::IfFalse).getMBB() ==
               Neighbour;
  };
  for (FlowBlock &From : Blocks)
    for (MachineBasicBlock *First : From.Code->successors()) {
      MachineBasicBlock *Last = From.Code, *Next = First;
      while (!BlockOf.contains(Next))
        Last = std::exchange(Next, *Next->succ_begin());
      FlowBlock &To = *BlockOf[Next];
      Edges.push_back({&From, &To,
                       Frequencies.getBlockFreqRelativeToEntryBlock(
                           From.Out.Condition ? First : From.Code)});
      From.Out.Edges[SideOf(From.Out, First)] = &Edges.back();
      To.In.Edges[SideOf(To.In, Last)] = &Edges.back();
    }
}

void RoutineLayout::chooseFallThroughs() {
  std::vector<FlowEdge *> Order;
  append_range(Order, make_pointer_range(Edges));
  // On a tie, keeping the source order keeps loops whole.
  auto Rank = [](const FlowEdge *Edge) {
    return std::tuple(Edge->saving(), Edge->To == Edge->From + 1,
                      Edge->Frequency);
  };
  stable_sort(Order, [&](auto *A, auto *B) { return Rank(A) > Rank(B); });

  // A debugger's scopes are ranges of addresses.
  bool KeepOrder = MF.getFunction().hasOptNone();
  IntEqClasses Chains(Blocks.size());
  for (FlowEdge *Edge : Order) {
    unsigned From = Edge->From - Blocks.data(), To = Edge->To - Blocks.data();
    Edge->Falls = !Edge->From->Out.fallThrough() &&
                  !Edge->To->In.fallThrough() &&
                  Chains.findLeader(From) != Chains.findLeader(To) &&
                  (!KeepOrder || To == From + 1);
    if (Edge->Falls) {
      Chains.join(From, To);
    } else {
      Edge->Sender = newLabel();
      Edge->Receiver = newLabel();
    }
  }
}

void RoutineLayout::emitBranch(MachineInstr *Condition, bool IfTrue,
                               MCSymbol *Label, MCSymbol *Target) {
  unsigned Opcode = PISA::BRA;
  if (Condition) {
    Opcode = Condition->getOperand(PISAOperand::Branch).getImm();
    Opcode = IfTrue ? Opcode : PISA::getOpposite(Opcode);
  }
  MachineInstrBuilder Branch = Out.add(Opcode);
  for (unsigned I = 1; I < Branch->getDesc().getNumOperands(); ++I)
    Branch.addReg(Condition->getOperand(PISAOperand::Branch + I).getReg());
  Branch.addSym(Target)->setPreInstrSymbol(MF, Label);
}

void RoutineLayout::emitEnd(const BlockEnd &End, bool Receives) {
  auto Emit = [&](FlowEdge *Edge, MachineInstr *Condition) {
    if (!Edge || Edge->Falls)
      return;
    if (Receives)
      Out.note({PISANote::Join});
    emitBranch(Condition, Edge == End.Edges[0],
               Receives ? Edge->Receiver : Edge->Sender,
               Receives ? Edge->Sender : Edge->Receiver);
  };
  if (!End.Condition)
    return Emit(End.Edges[0], nullptr);

  FlowEdge *Tested = End.Edges[0], *Other = End.Edges[1];
  if (Tested->Falls || (!Other->Falls && Other->Frequency > Tested->Frequency))
    std::swap(Tested, Other);
  Out.Location = End.Condition->getDebugLoc();
  if (Receives)
    Emit(Other, nullptr);
  Emit(Tested, End.Condition);
  if (!Receives)
    Emit(Other, nullptr);
}

void RoutineLayout::emitBody(MachineBasicBlock &Body) {
  for (MachineInstr &MI : make_early_inc_range(Body)) {
    if (MI.getOpcode() == PISA::JOIN || MI.isTerminator())
      continue;
    Out.Location = MI.getDebugLoc();
    if (MI.isCall()) {
      Out.add(MI.getOpcode() == PISA::CALL ? PISA::BRA : PISA::RBRA)
          .add(MI.getOperand(0));
    } else if (MI.getOpcode() == PISA::CHECK) {
      MCSymbol *Origin = newLabel(), *Landing = newLabel();
      emitBranch(&MI, /*IfTrue=*/false, Origin, Landing);
      Traps.push_back({&MI, Landing, Origin});
    } else {
      Code.splice(Code.end(), &Body, MI);
    }
  }
}

void RoutineLayout::emitChain(FlowBlock *Block) {
  while (true) {
    Out.Location = Block->Code->front().getDebugLoc();
    emitEnd(Block->In, /*Receives=*/true);
    emitBody(*Block->Code);
    emitEnd(Block->Out, /*Receives=*/false);
    if (!Block->Out.fallThrough())
      return;
    Block = Block->Out.fallThrough()->To;
  }
}

// FINISH halts only forwards and START only backwards.
void RoutineLayout::emitTrap(MachineInstr &Check, MCSymbol *Landing,
                             MCSymbol *Origin) {
  constexpr unsigned NoteOperand = 3;
  Out.Location = Check.getDebugLoc();
  Out.add(PISA::NOTE)
      .add(Check.getOperand(NoteOperand))
      .addImm(++TrapCount)
      .add(Check.getOperand(NoteOperand + 1))
      .add(Check.getOperand(NoteOperand + 2));
  Out.add(PISA::START);
  Out.update(PISA::XORI, PISA::ZeroRegister).addImm(TrapCount);
  emitBranch(nullptr, true, Landing, Origin);
  Out.update(PISA::XORI, PISA::ZeroRegister).addImm(TrapCount);
  Out.add(PISA::FINISH);
}

void RoutineLayout::run(const MachineBlockFrequencyInfo &Frequencies) {
  findEdges(Frequencies);
  chooseFallThroughs();
  MF.push_back(&Code);

  FlowBlock *First = &Blocks.front(), *Last = &Blocks.back();
  DebugLoc Header = Last->Code->back().getDebugLoc();
  while (Last->In.fallThrough())
    Last = Last->In.fallThrough()->From;
  auto EmitOtherChains = [&] {
    for (FlowBlock &Block : Blocks)
      if (!Block.In.fallThrough() && &Block != First && &Block != Last)
        emitChain(&Block);
  };

  Register Offset = PISAMachineFunctionInfo::of(MF).ReturnOffset;
  MCSymbol *Top = newLabel(), *End = newLabel();
  Out.Location = Header;
  if (Offset) {
    Out.note({PISANote::Join});
    emitBranch(nullptr, true, Top, End);
    Out.update(PISA::SWAPBR, Offset);
    Out.update(PISA::NEG, Offset);
  } else {
    Out.add(PISA::START);
  }
  emitChain(First);
  if (First != Last) {
    EmitOtherChains();
    emitChain(Last);
  }
  Out.Location = Header;
  if (Offset)
    emitBranch(nullptr, true, End, Top);
  else
    Out.add(PISA::FINISH);
  if (First == Last)
    EmitOtherChains();
  for (auto [Check, Landing, Origin] : Traps)
    emitTrap(*Check, Landing, Origin);

  while (&MF.front() != &Code)
    MF.front().eraseFromParent();
  MF.RenumberBlocks();
}
