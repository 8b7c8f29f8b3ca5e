//===- PISARelaxBranches.cpp - Bring far partners within reach ------------===//
//
// In Frank's encoding a conditional branch reaches 2^15 words, and a BRA 2^25.
// So a conditional branch whose partner is too far hands its label and its
// target to a BRA, and skips that BRA on the opposite condition:
//
//     a: BEQ $2 $0 b    =>    s: BNE $2 $0 t
//                             a: BRA b
//                             t: BRA s
//
// That is for a branch that sends; for one that receives, the three lines come
// in the opposite order. The far partner does not change. The new words may put
// other pairs out of reach, so this is repeated until none is.
//
// A check sends in both directions, so it cannot be skipped like that. Its trap
// comes to it instead. In a routine that is too long, the traps leave the end
// for *islands* among the code, and a pair of BRAs leads round each island.
//
//===----------------------------------------------------------------------===//

#include "Target/PISAMachineFunctionInfo.h"
#include "Target/PISASubtarget.h"
#include "llvm/MC/MCContext.h"
#include "llvm/Support/CommandLine.h"

using namespace llvm;
using namespace llvm::PISA;

static cl::opt<unsigned> OffsetBits(
    "pisa-branch-offset-bits", cl::Hidden, cl::init(16),
    cl::desc("Narrow the offset of conditional branches further, for tests"));

namespace {
class Relaxer {
public:
  explicit Relaxer(MachineBasicBlock &Code) : Code(Code) {}
  bool run();

private:
  using Position = MachineBasicBlock::iterator;

  SmallVector<MachineInstr *> findFarBranches() const;
  void moveTrapsToIslands();
  void placeIsland(MachineInstr &After, ArrayRef<MachineInstr *> Traps);
  void relax(MachineInstr &Branch);

  bool isNote(const MachineInstr *MI, PISANote::KindType Kind) const;
  bool receives(const MachineInstr &Branch) const {
    return isNote(Branch.getPrevNode(), PISANote::Join);
  }
  MCSymbol *newLabel() const {
    return Code.getParent()->getContext().createNamedTempSymbol("");
  }
  void addJump(const PISAInserter &At, MCSymbol *Label,
               MCSymbol *Target) const {
    At.add(BRA).addSym(Target)->setPreInstrSymbol(*Code.getParent(), Label);
  }

  MachineBasicBlock &Code;
  /// The least distance that is too far. Islands need some room.
  const int64_t Reach = 1 << (std::clamp<unsigned>(OffsetBits, 6, 16) - 1);
};

struct PISARelaxBranches : BlockLocalPass {
  static char ID;
  PISARelaxBranches() : BlockLocalPass(ID) {}
  bool runOnMachineFunction(MachineFunction &MF) override {
    return MF.getSubtarget<PISASubtarget>().hasNarrowFields() &&
           Relaxer(MF.front()).run();
  }
};
} // namespace

DEFINE_PISA_PASS(RelaxBranches, "pisa-relax-branches", "PISA relax branches")

bool Relaxer::isNote(const MachineInstr *MI, PISANote::KindType Kind) const {
  const auto &Notes = PISAMachineFunctionInfo::of(*Code.getParent()).Notes;
  return MI && MI->getOpcode() == NOTE &&
         Notes[MI->getOperand(0).getImm()].Kind == Kind;
}

SmallVector<MachineInstr *> Relaxer::findFarBranches() const {
  DenseMap<MCSymbol *, int64_t> Addresses;
  int64_t Next = 0;
  for (const MachineInstr &MI : Code) {
    if (MCSymbol *Label = MI.getPreInstrSymbol())
      Addresses[Label] = Next;
    Next += MI.getOpcode() != NOTE;
  }
  SmallVector<MachineInstr *> Far;
  for (MachineInstr &MI : Code)
    if (partnerLabelOf(MI) && MI.getOpcode() != BRA &&
        std::abs(Addresses.lookup(partnerLabelOf(MI)) -
                 Addresses.lookup(MI.getPreInstrSymbol())) >= Reach)
      Far.push_back(&MI);
  return Far;
}

/// Each of \p Traps is the note that comes before a trap's words.
void Relaxer::placeIsland(MachineInstr &After, ArrayRef<MachineInstr *> Traps) {
  bool IsPassed =
      After.getOpcode() != FINISH &&
      (After.getOpcode() != BRA || !partnerLabelOf(After) || receives(After));
  PISAInserter At(After);
  ++At.Point;
  MCSymbol *Departure = newLabel(), *Arrival = newLabel();
  if (IsPassed)
    addJump(At, Departure, Arrival);
  for (Position Trap : Traps)
    Code.splice(At.Point, &Code, Trap, std::next(Trap, 1 + TrapWords));
  if (IsPassed) {
    At.note({PISANote::Join});
    addJump(At, Arrival, Departure);
  }
}

void Relaxer::moveTrapsToIslands() {
  SmallVector<MachineInstr *> Body;
  DenseMap<MCSymbol *, MachineInstr *> TrapOfCheck;
  MachineInstr *Trap = nullptr;
  for (MachineInstr &MI : Code)
    if (isNote(&MI, PISANote::Trap))
      Trap = &MI;
    else if (Trap && partnerLabelOf(MI))
      TrapOfCheck[partnerLabelOf(MI)] = Trap;
    else if (!Trap && MI.getOpcode() != NOTE)
      Body.push_back(&MI);

  // A word of the body may be a check, with a trap of its own, or be relaxed to
  // three words. Either way an island that comes this soon stays in reach.
  const int64_t LongestWait = Reach / (TrapWords + 3);
  SmallVector<MachineInstr *> Waiting;
  int64_t Waited = 0;
  for (MachineInstr *MI : drop_end(Body)) {
    if (MachineInstr *Own = TrapOfCheck.lookup(MI->getPreInstrSymbol()))
      Waiting.push_back(Own);
    if (Waiting.empty() || ++Waited < LongestWait)
      continue;
    placeIsland(*MI, Waiting);
    Waiting.clear();
    Waited = 0;
  }
}

void Relaxer::relax(MachineInstr &Branch) {
  MCSymbol *Own = newLabel(), *Beyond = newLabel();
  MCSymbol *Label = Branch.getPreInstrSymbol();
  MCSymbol *Partner = partnerLabelOf(Branch);
  PISAInserter At(Branch);
  if (receives(Branch)) {
    --At.Point;
    addJump(At, Beyond, Own);
    At.note({PISANote::Join});
    addJump(At, Label, Partner);
  } else {
    ++At.Point;
    addJump(At, Label, Partner);
    At.note({PISANote::Join});
    addJump(At, Beyond, Own);
  }
  MachineFunction &MF = *Code.getParent();
  Branch.setDesc(
      MF.getSubtarget().getInstrInfo()->get(getOpposite(Branch.getOpcode())));
  Branch.setPreInstrSymbol(MF, Own);
  Branch.operands_end()[-1].ChangeToMCSymbol(Beyond);
}

bool Relaxer::run() {
  if (findFarBranches().empty())
    return false;
  moveTrapsToIslands();
  for (SmallVector<MachineInstr *> Far; !(Far = findFarBranches()).empty();)
    for (MachineInstr *Branch : Far)
      relax(*Branch);
  return true;
}
