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
// A routine is left through the SWAPBR that it was entered by, so one more edge
// leads from its last block to its first. That one may fall through too, which
// puts the entry in the middle. PISAFallThroughs chooses the edges. The result
// is one straight list, with the traps at its end.
//
//===----------------------------------------------------------------------===//

#include "PISAFallThroughs.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "Target/PISAPrices.h"
#include "Target/PISASubtarget.h"
#include "rpl/Transforms/Remarks.h"
#include "rpl/Transforms/Switch.h"
#include "llvm/MC/MCContext.h"
#include <deque>

using namespace llvm;
using PISA::BlockEnd, PISA::FlowBlock, PISA::FlowEdge, PISA::InstructionPrices;

static rpl::Switch ChoosesLayout("layout");
static rpl::Remarks Said("layout", "routines entered in their middle");

namespace {
class RoutineLayout {
public:
  RoutineLayout(MachineFunction &MF, unsigned &TrapCount)
      : MF(MF), Code(*MF.CreateMachineBasicBlock()), Out(Code, Code.end(), {}),
        TrapCount(TrapCount) {}
  void run(const InstructionPrices &Prices);

private:
  void findEdges(const InstructionPrices &Prices);
  void emitEntry();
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
  DebugLoc Header;               ///< The place of the routine's entry and exit.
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
    RoutineLayout(MF, TrapCount).run(InstructionPrices(*this, MF));
    return true;
  }

  unsigned TrapCount = 0;
};
} // namespace

DEFINE_PISA_PASS(PairBranches, "pisa-pair-branches", "PISA pair branches")

static bool onlyPassesOn(MachineBasicBlock &MBB) {
  const auto &Notes = PISAMachineFunctionInfo::of(*MBB.getParent()).Notes;
  return MBB.pred_size() == 1 && all_of(MBB, [&](const MachineInstr &MI) {
           return MI.getOpcode() == PISA::JUMP ||
                  (MI.getOpcode() == PISA::NOTE &&
                   Notes[MI.getOperand(0).getImm()].Kind == PISANote::Zero);
         });
}

void RoutineLayout::findEdges(const InstructionPrices &Prices) {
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
      Edges.push_back(
          {&From, &To, Prices.in(From.Out.Condition ? *First : *From.Code)});
      From.Out.Edges[SideOf(From.Out, First)] = &Edges.back();
      To.In.Edges[SideOf(To.In, Last)] = &Edges.back();
    }
  if (!PISAMachineFunctionInfo::of(MF).ReturnOffset)
    return;
  Edges.push_back({&Blocks.back(), &Blocks.front(), Prices.in(MF.front())});
  Blocks.back().Out.Edges[0] = Blocks.front().In.Edges[0] = &Edges.back();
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
  if (Tested->Falls || (!Other->Falls && Other->Price > Tested->Price))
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
          .add(MI.getOperand(0))
          ->setHeapAllocMarker(MF, MI.getHeapAllocMarker());
    } else if (MI.getOpcode() == PISA::CHECK) {
      MCSymbol *Origin = newLabel(), *Landing = newLabel();
      emitBranch(&MI, /*IfTrue=*/false, Origin, Landing);
      Traps.push_back({&MI, Landing, Origin});
    } else {
      Code.splice(Code.end(), &Body, MI);
    }
  }
}

void RoutineLayout::emitEntry() {
  Register Offset = PISAMachineFunctionInfo::of(MF).ReturnOffset;
  if (!Offset) {
    Out.add(PISA::START);
    return;
  }
  Out.update(PISA::SWAPBR, Offset);
  Out.update(PISA::NEG, Offset);
}

void RoutineLayout::emitChain(FlowBlock *Block) {
  while (true) {
    bool IsFirst = Block == &Blocks.front(), IsLast = Block == &Blocks.back();
    Out.Location = IsFirst ? Header : Block->Code->front().getDebugLoc();
    emitEnd(Block->In, /*Receives=*/true);
    if (IsFirst)
      emitEntry();
    emitBody(*Block->Code);
    if (IsLast)
      Out.Location = Header;
    if (!Block->Out.Edges[0])
      Out.add(PISA::FINISH);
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
  // A trap has no room to build a wide code, so narrow ones begin again at 1.
  if (TrapCount == INT16_MAX &&
      MF.getSubtarget<PISASubtarget>().hasNarrowFields())
    TrapCount = 0;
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

void RoutineLayout::run(const InstructionPrices &Prices) {
  findEdges(Prices);
  // A debugger's scopes are ranges of addresses.
  if (MF.getFunction().hasOptNone() || !ChoosesLayout.isOn())
    for (FlowEdge &Edge : Edges)
      Edge.Falls = Edge.followsSource() && !Edge.From->Out.fallThrough();
  else
    PISA::chooseFallThroughs(Blocks, Edges);
  for (FlowEdge &Edge : Edges)
    if (!Edge.Falls) {
      Edge.Sender = newLabel();
      Edge.Receiver = newLabel();
    }

  Header = MF.back().back().getDebugLoc();
  if (Blocks.front().In.fallThrough())
    Said.passed(MF.getFunction(), Header,
                "the routine's own branches lead back to its entry");
  else if (Blocks.front().In.Edges[0])
    Said.missed(MF.getFunction(), Header,
                "the routine needs two branches to lead back to its entry");
  MF.push_back(&Code);
  for (FlowBlock &Block : Blocks)
    if (!Block.In.fallThrough())
      emitChain(&Block);
  for (auto [Check, Landing, Origin] : Traps)
    emitTrap(*Check, Landing, Origin);

  while (&MF.front() != &Code)
    MF.front().eraseFromParent();
  MF.RenumberBlocks();
}
