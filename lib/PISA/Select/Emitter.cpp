//===- Emitter.cpp - Items as MachineIR -----------------------------------===//
//
// The result is not in SSA form: a term has one virtual register, which ZERO
// defines, updates redefine in place, and FREE ends.
//
//===----------------------------------------------------------------------===//

#include "ArgumentOrder.h"
#include "BranchEmitter.h"
#include "Target/PISACallingConv.h"
#include "Target/PISASubtarget.h"
#include "Target/RuntimeABI.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"

using namespace rpl;
using namespace llvm::PISA;

namespace {
class Emitter : BranchEmitter {
public:
  Emitter(MachineFunction &MF, const Effects &E)
      : BranchEmitter(MF), E(E), Carrier(newRegister()) {}
  void run(const Plan &P);

private:
  Register newRegister() {
    return MF.getRegInfo().createVirtualRegister(&GPRRegClass);
  }
  Register begin(Register Reg) { return Code.add(ZERO).addDef(Reg).getReg(0); }
  void end(Register Reg) { Code.add(FREE).addReg(Reg); }
  void copy(Register To, Register From) {
    Code.add(COPY).addDef(To).addReg(From);
  }
  void swapInPlace(Register A, Register B) {
    for (auto [To, From] : {std::pair(A, B), std::pair(B, A), std::pair(A, B)})
      Code.update(XOR, To).addReg(From);
  }
  Register spareOf(const Term &Cell);

  void exchange(Register Reg, const Address &At);
  void apply(const Step &S, Register Target, const Term *Companion = nullptr);
  /// \p Request is the text of a `requests` annotation, if the call has one.
  void call(unsigned Opcode, Function &Callee, ArrayRef<Register> Arguments,
            StringRef Request = "");
  void inRegisters(const Item &I, function_ref<void()> Use);
  Register registerOf(const Item &I, const Term &T);

  void emitComputation(const Item &I);
  void emitFetch(const Item &I);
  void emitSwap(const Item &I);
  void emitCheck(const Item &I);
  void emitOutput(const Item &I);
  void emitItem(const Item &I);
  void emitList(const ItemList &List);

  void emitNest(const Item &I);
  Register chooseReturnOffset(const Plan &P);

  const Effects &E;
  Register Carrier; ///< Holds each fixed address in turn.
  DenseMap<const Term *, Register> Spares;
  /// The parameter that arrives in each physical register.
  DenseMap<Register, Register> Residents;
  uint32_t CalleeClobbers = 0;
  /// How many swaps of two registers are written as copies, for the coalescer
  /// to remove. Its time grows with the square of that, so the rest are XORs.
  static constexpr unsigned MostRenamings = 64;
  unsigned Renamings = 0;
};
} // namespace

/// A second register for \p Cell, which is in use only within one item.
Register Emitter::spareOf(const Term &Cell) {
  Register &Spare = Spares[&Cell];
  return Spare ? Spare : Spare = newRegister();
}

// The address is built in the base's own register, and taken apart again.
void Emitter::exchange(Register Reg, const Address &At) {
  if (At.Slot) {
    Code.update(EXCH_FRAME, Reg).addFrameIndex(*At.Slot).addImm(At.Offset);
    return;
  }
  Register Base = At.Base ? At.Base->Reg : begin(Carrier);
  if (At.Index)
    Code.update(ADD, Base).addReg(At.Index->Reg);
  Code.addImmediate(Base, At.Offset);
  Code.update(EXCH, Reg).addReg(Base);
  Code.addImmediate(Base, -int64_t(At.Offset));
  if (At.Index)
    Code.update(SUB, Base).addReg(At.Index->Reg);
  if (!At.Base)
    end(Carrier);
}

/// Tells the allocator which registers the callee needs to find zero.
static void addClobbers(MachineInstrBuilder &Call, const Function &Callee) {
  uint32_t Clobbers = clobbersOf(Callee);
  // An arithmetic routine lists them one by one, in place of a register mask.
  // LLVM searches the masks for each virtual register, which would take
  // quadratic time in an expression with thousands of products.
  if (isArithmeticRoutine(Callee)) {
    for (unsigned Reg = StackPointer + 1; Reg <= R31; ++Reg)
      if (Clobbers & bitOf(Reg) && !mentions(*Call, Reg))
        Call.addReg(Reg, RegState::ImplicitDefine | RegState::Dead);
    return;
  }
  uint32_t *Mask = Call->getMF()->allocateRegMask();
  for (unsigned Reg = R0; Reg <= R31; ++Reg)
    if (Reg <= StackPointer || !(Clobbers & bitOf(Reg)))
      Mask[Reg / 32] |= 1U << Reg % 32;
  Call.addRegMask(Mask);
}

void Emitter::call(unsigned Opcode, Function &Callee, ArrayRef<Register> Values,
                   StringRef Request) {
  // Each argument needs a register of its own. One that is repeated is only
  // read.
  SmallVector<Register> Passed;
  for (Register Value : Values) {
    bool Shared = Value == ZeroRegister || is_contained(Passed, Value);
    Passed.push_back(Shared ? begin(newRegister()) : Value);
    if (Shared && Value != ZeroRegister)
      Code.update(XOR, Passed.back()).addReg(Value);
  }

  ArgumentHomes Convention(Callee, MF);
  auto Arguments = zip(Convention.Homes, Passed);
  SmallVector<ArgumentOrder::Move> Moves;
  for (auto [Home, Reg] : Arguments) {
    if (Home.Reg) {
      Moves.push_back({Home.Reg, Reg});
      continue;
    }
    Code.update(EXCH_OUTGOING, Reg).addImm(Home.Slot);
    end(Reg);
  }
  ArgumentOrder Order(std::move(Moves), Residents);
  for (auto [A, B] : Order.Swaps)
    swapInPlace(A, B);
  for (auto [Physical, Value] : Order.Moves)
    copy(Physical, Value);
  MachineInstrBuilder Call =
      Code.add(Opcode).addGlobalAddress(&Callee).addImm(Convention.StackWords);
  for (auto [Physical, Value] : reverse(Order.Moves)) {
    Call.addReg(Physical, RegState::Implicit)
        .addReg(Physical, RegState::ImplicitDefine);
    copy(Value, Physical);
  }
  for (auto [A, B] : reverse(Order.Swaps))
    swapInPlace(A, B);
  addClobbers(Call, Callee);
  if (LLVMContext &Context = Callee.getContext(); !Request.empty())
    Call->setHeapAllocMarker(
        MF, MDNode::get(Context, MDString::get(Context, Request)));
  for (auto [Home, Reg] : Arguments)
    if (!Home.Reg)
      Code.update(EXCH_OUTGOING, begin(Reg)).addImm(Home.Slot);

  for (auto [Value, Reg] : zip(Values, Passed)) {
    if (Value != Reg && Value != ZeroRegister)
      Code.update(XOR, Reg).addReg(Value);
    if (Value != Reg)
      end(Reg);
  }
  CalleeClobbers |= clobbersOf(Callee);
}

void Emitter::apply(const Step &S, Register Target, const Term *Companion) {
  SmallVector<Register, 3> Sources;
  for (const Term *Source : {S.A, S.B})
    if (Source)
      Sources.push_back(Source->Reg);
  if (S.Routine) {
    Sources.push_back(Target);
    if (Companion)
      Sources.push_back(Companion->Reg);
    return call(S.Opcode, *S.Routine, Sources);
  }
  MachineInstrBuilder Update = Code.update(S.Opcode, Target);
  for (Register Source : Sources)
    Update.addReg(Source);
  if (S.Opcode == ADD_FRAME || S.Opcode == SUB_FRAME)
    S.Slot == FrameEndSlot ? Update.addImm(0) : Update.addFrameIndex(S.Slot);
  if (Update->getNumOperands() < Update->getDesc().getNumOperands())
    Update.addImm(S.Immediate);
}

static bool isInMemory(const Item &I, const Term &T) {
  return T.Kind == Term::Cell && !is_contained(I.MovedBefore, &T);
}

/// Where a term that \p I writes is, within inRegisters.
Register Emitter::registerOf(const Item &I, const Term &T) {
  return isInMemory(I, T) ? spareOf(T) : T.Reg;
}

/// Fetches each cell that \p I writes and that has not moved, emits \p Use, and
/// puts the cells back.
void Emitter::inRegisters(const Item &I, function_ref<void()> Use) {
  SmallSetVector<const Term *, 4> Fetched;
  for (const Term *Written : I.Writes)
    if (isInMemory(I, *Written) && Fetched.insert(Written))
      exchange(begin(spareOf(*Written)), I.addressOf(*Written));
  Use();
  for (const Term *Written : reverse(Fetched)) {
    exchange(spareOf(*Written), I.addressOf(*Written));
    end(spareOf(*Written));
  }
}

void Emitter::emitComputation(const Item &I) {
  const Term &T = *I.Subject;
  auto Mark = [&](const Term *Own) {
    if (Own && I.From == Closed)
      begin(Own->Reg);
    else if (Own && I.To == Closed)
      end(Own->Reg);
  };
  if (I.To == Closed)
    for (const Step &S : reverse(*I.Steps))
      apply(S.inverse(), T.Reg, T.Companion);
  Mark(&T);
  Mark(T.Companion);
  if (I.From == Closed)
    for (const Step &S : *I.Steps)
      apply(S, T.Reg, T.Companion);
}

// Every transition of a cell is a part of this path, in one direction or the
// other. The spare register s carries the copy back to memory:
//
//     closed   -- EXCH r -->   moved   -- XOR s r ; EXCH s -->   copied
void Emitter::emitFetch(const Item &I) {
  const Term &T = *I.Subject;
  Address At = I.addressOf(T);
  if (I.From == Closed)
    exchange(begin(T.Reg), At);
  if (I.From == Copied || I.To == Copied) {
    Register Spare = begin(spareOf(T));
    if (I.From == Copied)
      exchange(Spare, At);
    Code.update(XOR, Spare).addReg(T.Reg);
    if (I.To == Copied)
      exchange(Spare, At);
    end(Spare);
  }
  if (I.To == Closed) {
    exchange(T.Reg, At);
    end(T.Reg);
  }
}

void Emitter::emitSwap(const Item &I) {
  const Term *A = I.Writes[0], *B = I.Writes[1];
  if (isInMemory(I, *A))
    std::swap(A, B);
  if (!isInMemory(I, *B) && ++Renamings > MostRenamings)
    return swapInPlace(A->Reg, B->Reg);
  if (!isInMemory(I, *B)) {
    // A renaming, if the coalescer can make it one.
    Register Waiting = newRegister();
    copy(Waiting, A->Reg);
    copy(A->Reg, B->Reg);
    return copy(B->Reg, Waiting);
  }
  if (!isInMemory(I, *A))
    return exchange(A->Reg, I.addressOf(*B));

  Register First = begin(spareOf(*A));
  exchange(First, I.addressOf(*A));
  if (mayAlias(*A, *B, E)) {
    // This order also leaves a cell that is swapped with itself as it was.
    Register Second = begin(spareOf(*B));
    exchange(Second, I.addressOf(*B));
    exchange(Second, I.addressOf(*A));
    end(Second);
    exchange(First, I.addressOf(*B));
  } else {
    exchange(First, I.addressOf(*B));
    exchange(First, I.addressOf(*A));
  }
  end(First);
}

void Emitter::emitCheck(const Item &I) {
  MachineInstrBuilder Check =
      addTest(CHECK, *I.Tested)
          .addImm(PISAMachineFunctionInfo::of(MF).addNote(I.Annotation));
  for (auto [Shown, ComesBack] : I.Arguments) {
    if (std::optional<int32_t> Number = Shown ? Shown->asConstant() : 0)
      Check.addImm(*Number);
    else
      Check.addReg(Shown->Reg);
  }
}

// SHOW takes a type word, then a number, or text up to a zero byte.
void Emitter::emitOutput(const Item &I) {
  constexpr uint32_t TextType = 0x100;
  if (I.Action.A) {
    Code.add(SHOW).addReg(ZeroRegister);
    Code.add(SHOW).addReg(I.Action.A->Reg);
    return;
  }
  StringRef Text = I.Annotation.Text;
  SmallVector<uint32_t> Words(Text.size() / 4 + 2);
  Words[0] = TextType;
  for (auto [Position, Byte] : enumerate(Text.bytes()))
    Words[1 + Position / 4] |= uint32_t(Byte) << Position % 4 * 8;
  uint32_t Held = 0;
  begin(Carrier);
  for (uint32_t Word : Words) {
    Code.update(XORI, Carrier)
        .addImm(int32_t(std::exchange(Held, Word) ^ Word));
    Code.add(SHOW).addReg(Carrier);
  }
  if (Held)
    Code.update(XORI, Carrier).addImm(int32_t(Held));
  end(Carrier);
}

void Emitter::emitItem(const Item &I) {
  Code.Location = I.Location;
  switch (I.Kind) {
  case Item::Begin:
    begin(I.Writes[0]->Reg);
    return;
  case Item::End:
    return end(I.Writes[0]->Reg);
  case Item::Note:
    return inRegisters(I, [&] {
      MachineInstrBuilder Note = Code.note(I.Annotation);
      for (const Term *About : I.Writes)
        Note.addReg(registerOf(I, *About));
    });
  case Item::Update:
    return inRegisters(I,
                       [&] { apply(I.Action, registerOf(I, *I.Writes[0])); });
  case Item::Swap:
    return emitSwap(I);
  case Item::Call:
    return inRegisters(I, [&] {
      SmallVector<Register> Values;
      for (auto [Content, ComesBack] : I.Arguments)
        Values.push_back(ComesBack ? registerOf(I, *Content) : Content->Reg);
      call(I.Action.Opcode, *I.Action.Routine, Values, I.Annotation.Text);
    });
  case Item::Check:
    return emitCheck(I);
  case Item::Output:
    return emitOutput(I);
  case Item::Transition:
    return I.Steps ? emitComputation(I) : emitFetch(I);
  case Item::Handover:
    return copy(I.Subject->Reg, I.Donor->Reg);
  case Item::Group:
    return emitList(I.Arms[0]);
  case Item::Conditional:
  case Item::Loop:
    return emitNest(I);
  case Item::AssumeZero:
  case Item::Test:
  case Item::Boundary:
    return;
  }
}

void Emitter::emitList(const ItemList &List) {
  for (const Item &I : List.Items)
    emitItem(I);
}

static BranchProbability shareOf(float Taken, float Other) {
  return BranchProbability::getRaw(BranchProbability::getDenominator() *
                                   double(Taken / (Taken + Other)));
}

void Emitter::emitNest(const Item &I) {
  auto Runs = [](const ItemList &Arm) { return Arm.Items.back().Frequency; };
  const Item &Opening = I.Tests[0], &Closing = I.Tests[1];
  auto EmitArm = [&](MachineBasicBlock *Start, const ItemList &Arm) {
    enter(Start);
    emitList(Arm);
    return Code.Block;
  };
  if (I.Kind == Item::Conditional) {
    auto [Then, Else] =
        split(*Opening.Tested, shareOf(Runs(I.Arms[0]), Runs(I.Arms[1])));
    MachineBasicBlock *ThenEnd = EmitArm(Then, I.Arms[0]);
    MachineBasicBlock *ElseEnd = EmitArm(Else, I.Arms[1]);
    Code.Location = Closing.Location;
    return join(*Closing.Tested, {ThenEnd, ElseEnd}, false);
  }
  MachineBasicBlock *Entry = Code.Block, *Latch = newBlock();
  join(*Opening.Tested, {Entry, Latch}, true);
  emitList(I.Arms[0]);
  Code.Location = Closing.Location;
  auto [Exit, Again] =
      split(*Closing.Tested, shareOf(I.Frequency, Runs(I.Arms[1])));
  jump(EmitArm(Again, I.Arms[1]), Latch);
  enter(Exit);
}

/// The register for the return offset, which SWAPBR takes from the branch
/// register on entry and gives back on exit. No argument may arrive in it. If
/// possible no callee touches it either, so that it need not be saved.
Register Emitter::chooseReturnOffset(const Plan &P) {
  uint32_t Free = allocatableRegisters(MF.getFunction());
  for (Register Taken : make_first_range(P.Incoming))
    Free &= ~bitOf(Taken);
  if (Free & ~CalleeClobbers)
    Free &= ~CalleeClobbers;
  return registerNumbered(countr_zero(Free));
}

void Emitter::run(const Plan &P) {
  MachineBasicBlock &Entry = *Code.Block;
  enter(&Entry);
  for (auto [Physical, Variable] : P.Incoming)
    Residents[Physical] = Variable->Reg;
  emitList(P.Body);

  SmallVector<std::pair<Register, Register>> Boundary;
  for (auto [Physical, Variable] : P.Incoming)
    Boundary.push_back({Physical, Variable->Reg});
  if (MF.getName() != EntryName)
    Boundary.push_back(
        {PISAMachineFunctionInfo::of(MF).ReturnOffset = chooseReturnOffset(P),
         newRegister()});

  Code.Location = headerLocation(MF.getFunction());
  for (auto [Physical, Virtual] : Boundary)
    copy(Physical, Virtual);
  MachineInstrBuilder Return = Code.add(RETURN);
  Code = PISAInserter(Entry, Entry.begin(), Code.Location);
  for (auto [Physical, Virtual] : Boundary) {
    Return.addReg(Physical, RegState::Implicit);
    Entry.addLiveIn(Physical);
    copy(Virtual, Physical);
  }
  MF.getFrameInfo().setHasCalls(CalleeClobbers);
  MF.RenumberBlocks();
}

void rpl::emitPlan(const Plan &P, const Effects &E, MachineFunction &MF) {
  Emitter(MF, E).run(P);
}
