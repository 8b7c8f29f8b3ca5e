//===- PISATransfers.cpp - Reversible copies between places ---------------===//
//
// Twin repair turns each spill and reload into an XOR that makes a copy, and
// later another that clears one of the two equal values, the twins. XOR with a
// stack slot takes three instructions, and an exchange takes one. So if only
// one twin is used between the copy and the clear, the value is moved instead:
//
//     slot ^= $2 ; reads of $2 ; $2 ^= slot   =>   reads of $2 ; EXCH $2
//     $2 ^= slot ; reads of $2 ; $2 ^= slot   =>   EXCH $2 ; reads ; EXCH $2
//
//===----------------------------------------------------------------------===//

#include "PISATransfers.h"
#include "Target/PISAMachineFunctionInfo.h"
#include "rpl/IR/Ops.h"

using namespace llvm;
using namespace llvm::PISA;

/// How far a step looks for another to fold with, which keeps the time linear.
constexpr size_t Window = 64;

static bool isSlot(Holder H) { return H >= FirstSlot; }

static bool touchesHolder(const Transfer &Step, Holder H) {
  if (Step.Kind != Transfer::Other)
    return Step.Kind != Transfer::Dropped && (Step.To == H || Step.From == H);
  return !isSlot(H) &&
         any_of(Step.Instruction->operands(),
                [&](const MachineOperand &Operand) {
                  return (Operand.isReg() && Operand.getReg() == H) ||
                         (Operand.isRegMask() && Operand.clobbersPhysReg(H));
                });
}

/// Pairs the Clear that ends \p Steps with the Copy that made the twins.
static void foldClear(MutableArrayRef<Transfer> Steps) {
  Transfer &Clear = Steps.back();
  Holder Dying = Clear.To, Twin = Clear.From;
  bool DyingUsed = false, TwinUsed = false;
  for (Transfer &Step : reverse(Steps.drop_back().take_back(Window))) {
    bool MadeTwin = Step.To == Twin && Step.From == Dying;
    bool MadeDying = Step.To == Dying && Step.From == Twin;
    if (Step.Kind != Transfer::Copy || !(MadeTwin || MadeDying)) {
      DyingUsed |= touchesHolder(Step, Dying);
      TwinUsed |= touchesHolder(Step, Twin);
      continue;
    }
    if (MadeTwin && !TwinUsed) {
      Step.Kind = Transfer::Dropped;
      Clear = {Transfer::Move, Twin, Dying};
    } else if (MadeTwin && !DyingUsed) {
      Step.Kind = Transfer::Move;
      Clear.Kind = Transfer::Dropped;
    } else if (MadeDying && !TwinUsed && isSlot(Twin)) {
      Step.Kind = Transfer::Move;
      Clear = {Transfer::Move, Twin, Dying};
    }
    return;
  }
}

static void exchangeSlot(const PISAInserter &Code, Register Reg, Holder Slot) {
  Code.update(EXCH_FRAME, Reg).addFrameIndex(Slot - FirstSlot).addImm(0);
}

// A slot is reached through any other register, whose value waits in the slot.
static void emitXor(const PISAInserter &Code, Holder To, Holder From) {
  Holder ToReg = !isSlot(To) ? To : From == R2 ? R3 : R2;
  Holder FromReg = !isSlot(From) ? From : ToReg == R2 ? R3 : R2;
  auto ExchangeSlots = [&] {
    if (isSlot(To))
      exchangeSlot(Code, ToReg, To);
    if (isSlot(From))
      exchangeSlot(Code, FromReg, From);
  };
  ExchangeSlots();
  Code.update(XOR, ToReg).addReg(FromReg);
  ExchangeSlots();
}

static bool movesRegisters(const Transfer &Step) {
  return Step.Kind == Transfer::Move && !isSlot(Step.To) && !isSlot(Step.From);
}

/// Emits a run of moves between registers by its net effect, which needs no
/// detour through a free register.
static void emitPermutation(const PISAInserter &Code,
                            ArrayRef<Transfer> Moves) {
  SmallMapVector<Holder, Holder, 8> SourceOf;
  for (const Transfer &Move : Moves) {
    if (Move.Kind == Transfer::Dropped)
      continue;
    Holder Source = SourceOf.count(Move.From) ? SourceOf[Move.From] : Move.From;
    SourceOf.erase(Move.From);
    SourceOf[Move.To] = Source;
  }
  while (
      SourceOf.remove_if([](auto Move) { return Move.first == Move.second; }),
      !SourceOf.empty()) {
    auto ReaderOf = [&](Holder H) {
      return find_if(SourceOf, [&](auto Move) { return Move.second == H; });
    };
    auto *Next = find_if(SourceOf, [&](auto Move) {
      return ReaderOf(Move.first) == SourceOf.end();
    });
    bool InCycle = Next == SourceOf.end();
    auto [To, From] = InCycle ? SourceOf.front() : *Next;
    if (InCycle) {
      emitXor(Code, From, To);
      ReaderOf(To)->second = From;
    }
    emitXor(Code, To, From);
    emitXor(Code, From, To);
    SourceOf.erase(To);
  }
}

/// Whether a checked run may stop at \p Step. A FREE beyond it is then never
/// reached, and says nothing of what its register holds until there.
static bool mayStop(const Transfer &Step) {
  const MachineInstr *MI = Step.Instruction;
  return Step.Kind == Transfer::Other &&
         (MI->getOpcode() == CHECK || MI->isCall()) &&
         rpl::hasChecks(*MI->getMF()->getFunction().getParent());
}

/// Drops the moves of a value that is zero: one that ZERO has just made or,
/// looking backwards, that FREE is about to end.
template <class Range>
static void dropMovesOfZero(Range Steps, unsigned Opcode) {
  SmallVector<Holder, 8> Zeros;
  for (Transfer &Step : Steps) {
    auto [Source, Destination] = Opcode == ZERO ? std::pair(Step.From, Step.To)
                                                : std::pair(Step.To, Step.From);
    if (Step.Kind == Transfer::Move && is_contained(Zeros, Source)) {
      Step.Kind = Transfer::Dropped;
      *find(Zeros, Source) = Destination;
    } else if (Step.Instruction && Step.Instruction->getOpcode() == Opcode) {
      Zeros.push_back(Step.Instruction->getOperand(0).getReg());
    } else if (mayStop(Step)) {
      Zeros.clear();
    } else if (!Step.Instruction || Step.Instruction->getOpcode() != NOTE) {
      erase_if(Zeros, [&](Holder H) { return touchesHolder(Step, H); });
    }
  }
}

/// A register that goes to memory and is then refilled from another needs no
/// move, since the other's value can pass through the same word:
///
///     EXCH a p ; FREE a ; a = move b   =>   EXCH b p ; EXCH a p
///
/// Looking backwards it is the same with ZERO for FREE. \p Opcode says which.
template <class Range>
static void passMovesThroughMemory(const Range &Steps, unsigned Opcode) {
  auto Is = [](const Transfer &Step, unsigned Wanted) {
    return Step.Kind == Transfer::Other &&
           Step.Instruction->getOpcode() == Wanted;
  };
  for (auto Exchange = Steps.begin(), End = std::next(Exchange);
       End != Steps.end(); ++Exchange, ++End) {
    if (!(Is(*Exchange, EXCH) || Is(*Exchange, EXCH_FRAME)) ||
        !Is(*End, Opcode))
      continue;
    Holder Emptied = holderOf(Exchange->Instruction->getOperand(0));
    auto Limit = End + std::min<ptrdiff_t>(Steps.end() - End, Window);
    auto NextTouching = [&](const auto &From, Holder H) {
      return std::find_if(std::next(From), Limit, [&](const Transfer &Step) {
        return touchesHolder(Step, H);
      });
    };
    auto Move = NextTouching(End, Emptied);
    if (!touchesHolder(*End, Emptied) || Move == Limit ||
        !movesRegisters(*Move))
      continue;
    Holder Other = Move->To == Emptied ? Move->From : Move->To;
    // A detour in a cycle of moves costs nothing as it is.
    auto Onward = NextTouching(Move, Emptied);
    if (touchesHolder(*Exchange, Other) || NextTouching(End, Other) != Move ||
        (Onward != Limit && movesRegisters(*Onward)))
      continue;

    MachineInstr *Own = End->Instruction = Exchange->Instruction;
    MachineInstr *Added = Own->getMF()->CloneMachineInstr(Own);
    Own->getParent()->insert(Own, Added);
    Added->getOperand(0).setReg(Other);
    Added->getOperand(1).setReg(Other);
    Exchange->Instruction = Added;
    Move->Kind = Transfer::Dropped;
  }
}

static bool keepsInstruction(const Transfer &Step) {
  return Step.Kind == Transfer::Other &&
         Step.Instruction->getOpcode() != ZERO &&
         Step.Instruction->getOpcode() != FREE;
}

void PISA::emitTransfers(MachineBasicBlock &MBB,
                         MutableArrayRef<Transfer> Steps) {
  for (size_t I = 0; I < Steps.size(); ++I)
    if (Steps[I].Kind == Transfer::Clear)
      foldClear(Steps.take_front(I + 1));
  dropMovesOfZero(Steps, ZERO);
  dropMovesOfZero(reverse(Steps), FREE);
  if (!MBB.getParent()->getFunction().hasOptNone()) {
    passMovesThroughMemory(Steps, FREE);
    passMovesThroughMemory(reverse(Steps), ZERO);
  }

  // The new code goes after the old, whose instructions it takes along.
  MachineBasicBlock::iterator OldEnd = BuildMI(&MBB, {}, MBB.back().getDesc());
  PISAInserter Code(
      MBB, MBB.end(),
      find_if(Steps, keepsInstruction)->Instruction->getDebugLoc());
  while (!Steps.empty()) {
    const Transfer &Step = Steps.front();
    size_t Taken = 1;
    if (movesRegisters(Step)) {
      ArrayRef<Transfer> Run = Steps.take_while([](const Transfer &Next) {
        return movesRegisters(Next) || Next.Kind == Transfer::Dropped;
      });
      emitPermutation(Code, Run);
      Taken = Run.size();
    } else if (Step.Kind == Transfer::Move) {
      exchangeSlot(Code, std::min(Step.To, Step.From),
                   std::max(Step.To, Step.From));
    } else if (Step.Kind == Transfer::Copy || Step.Kind == Transfer::Clear) {
      emitXor(Code, Step.To, Step.From);
    } else if (keepsInstruction(Step)) {
      MBB.splice(MBB.end(), &MBB, Step.Instruction);
      Code.Location = Step.Instruction->getDebugLoc();
    }
    Steps = Steps.drop_front(Taken);
  }
  MBB.erase(MBB.begin(), std::next(OldEnd));
}
