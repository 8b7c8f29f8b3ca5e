//===- TermTable.cpp - Terms for variables and cells ----------------------===//
//
// A term is looked up by its parts before it is made, so every `a[i + 1]` in a
// routine is the one cell {Base a, Index i, Offset 1}. This holds even if `i`
// changes between two of them: a term is an expression and not a value, and it
// is for placement to close it across the change.
//
//===----------------------------------------------------------------------===//

#include "TermTable.h"
#include "Target/PISACallingConv.h"
#include "Target/PISASubtarget.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

SelectionContext::SelectionContext(Module &M) : E(M), Runs(M, E), Layout(M) {
  for (const GlobalVariable &Global : M.globals())
    if (!Global.isConstant()) {
      int32_t Next = MemoryMap(M).globalAddress(GlobalAddresses.size());
      GlobalAddresses[&Global] = Next;
    }
}

std::optional<uint32_t> rpl::constantValue(const Value *V) {
  if (auto *Number = dyn_cast<ConstantInt>(V))
    return Number->getZExtValue();
  if (isa<ConstantPointerNull, UndefValue>(V))
    return 0;
  if (isa<GlobalVariable>(V) && V->getName() == MainObjectName)
    return MemoryMap::MainObject;
  return std::nullopt;
}

TermTable::TermTable(MachineFunction &MF, SelectionContext &Context, Plan &P)
    : MF(MF), Context(Context), P(P),
      ZeroTerm(&P.Terms.emplace_back(Term{Term::Zero, PISA::ZeroRegister})) {
  for (const Instruction &I : instructions(MF.getFunction()))
    if (classify(&I) == Op::Class)
      Dispatched.insert(I.getOperand(0));
}

void TermTable::stopSharing() {
  Interned.clear();
  Translated.clear();
}

static Register newRegister(MachineFunction &MF) {
  return MF.getRegInfo().createVirtualRegister(&PISA::GPRRegClass);
}

Term *TermTable::newVariable() {
  Term &T = P.Terms.emplace_back(Term{Term::Variable, newRegister(MF)});
  T.Inputs.push_back(&T);
  return &T;
}

/// The bits that \p S may change.
static uint32_t changedBits(const Step &S) {
  switch (S.Opcode) {
  case PISA::SLTX:
    return 1;
  case PISA::XORI:
  case PISA::ANDIX:
    return S.Immediate;
  case PISA::XOR:
    return S.A->PossibleBits;
  case PISA::ANDX:
    return S.A->PossibleBits & S.B->PossibleBits;
  case PISA::ORX:
    return S.A->PossibleBits | S.B->PossibleBits;
  default:
    return UINT32_MAX;
  }
}

/// Derives from the operands of a new term what placement needs to know of it.
void TermTable::summarize(Term &T) {
  // Each input is compared with each write that the term might outlast.
  constexpr size_t MostInputs = 12;
  // Beyond this a term is held wherever it can be, whatever its real cost.
  constexpr float HighestCost = 10 * cost::ArithmeticRoutine;
  for (Term *Operand : T.operands()) {
    T.Height = std::max(T.Height, Operand->Height);
    T.MayFault |= Operand->MayFault;
    T.IsPartial |= Operand->IsPartial;
    T.HasUnlistedInputs |= Operand->HasUnlistedInputs;
    // Halved, since an operand is often open anyway.
    T.Cost += Operand->Cost / 2;
    for (Term *Input : Operand->Inputs)
      if (T.Inputs.size() == MostInputs)
        T.HasUnlistedInputs = true;
      else if (!is_contained(T.Inputs, Input))
        T.Inputs.push_back(Input);
  }
  if (T.At.Sum)
    T.Height = T.At.Sum->Height;
  ++T.Height;
  if (T.Kind == Term::Computed) {
    T.PossibleBits = 0;
    for (const Step &S : T.Steps)
      T.PossibleBits |= changedBits(S);
  }
  if (T.Kind == Term::Cell) {
    // If a[a[0]] moved and were a[0], its address could not be found again.
    T.Movable &= !T.HasUnlistedInputs && none_of(T.Inputs, [&](Term *Input) {
      return mayAlias(T, *Input, Context.E);
    });
    T.Inputs.push_back(&T);
    T.Cost += 1 + (T.At.Offset != 0) + (T.At.Index != nullptr);
  }
  for (const Step &S : T.Steps) {
    T.Cost += S.Routine ? cost::ArithmeticRoutine : 1;
    T.IsPartial |= S.Routine && !S.isProduct();
  }
  // `x + 1` is `ADD r x ; ADDI r 1`. pisa-borrow usually drops the first step,
  // by adding the 1 in the register of x.
  if (T.Steps.size() > 1 &&
      is_contained({PISA::ADD, PISA::XOR}, T.Steps[0].Opcode))
    T.Cost -= 1;
  T.Cost = std::min(T.Cost, HighestCost);
}

TermTable::Key TermTable::keyOf(const Term &Candidate) {
  auto Number = [](const void *Pointer) {
    return reinterpret_cast<intptr_t>(Pointer);
  };
  const Address &At = Candidate.At;
  Key Parts;
  if (Candidate.Kind == Term::Cell)
    Parts = {Number(At.Base),
             Number(At.Index),
             At.Offset,
             At.Slot.value_or(INT_MIN),
             Candidate.Where.Class,
             Number(Candidate.Where.Owner),
             Candidate.Movable};
  Parts.append({Candidate.Kind, Candidate.IsAddress});
  for (const Step &S : Candidate.Steps)
    Parts.append({S.Opcode, Number(S.A), Number(S.B), S.Immediate, S.Slot,
                  Number(S.Routine)});
  return Parts;
}

Term *TermTable::findNeighbour(const Term &Cell, uint32_t Distance) const {
  Term Wanted{Term::Cell, {}, {}, Cell.At, Cell.Where};
  Wanted.At.Offset = static_cast<int32_t>(Cell.At.Offset + Distance);
  Wanted.Movable = true;
  auto Found = Interned.find(keyOf(Wanted));
  return Found == Interned.end() ? nullptr : Found->second;
}

Term *TermTable::intern(Term Candidate) {
  Term *&Known = Interned[keyOf(Candidate)];
  if (!Known) {
    Known = &P.Terms.emplace_back(std::move(Candidate));
    Known->Reg = newRegister(MF);
    summarize(*Known);
  }
  return Known;
}

Term *TermTable::computed(Recipe Steps) {
  if (Steps.empty())
    return ZeroTerm;
  if (Steps.size() == 1 &&
      is_contained({PISA::XOR, PISA::ADD}, Steps[0].Opcode))
    return Steps[0].A;
  return intern({Term::Computed, {}, std::move(Steps)});
}

Term *TermTable::constant(uint32_t Number) {
  return Number ? computed({{PISA::XORI, nullptr, nullptr, int32_t(Number)}})
                : ZeroTerm;
}

Term *TermTable::addressSum(const Address &At) {
  Term Candidate{Term::Computed, {}, {{PISA::ADD, At.Base}}};
  Candidate.IsAddress = true;
  // For `a[i - j]`, the difference then needs no register.
  const Recipe &Parts = At.Index->Steps;
  if (!Parts.empty() && Parts.size() <= 2 && all_of(Parts, [](const Step &S) {
        return S.Opcode == PISA::ADD || S.Opcode == PISA::SUB;
      }))
    Candidate.Steps.append(Parts);
  else
    Candidate.Steps.push_back({PISA::ADD, At.Index});
  Term *Sum = intern(std::move(Candidate));
  // Where the sum stays closed, its users read the index instead. So the sum
  // must be placed before the index, which it is if it is taller.
  Sum->Height = std::max(Sum->Height, At.Index->Height + 1);
  return Sum;
}

Term *TermTable::cell(Address At, Place Where, bool MayFault, bool Movable) {
  if (At.Index == ZeroTerm)
    At.Index = nullptr;
  if (!At.Base || At.Base == ZeroTerm)
    At.Base = std::exchange(At.Index, nullptr);
  // An access adds the index to the base's register and subtracts it after.
  // `ADD r r` could not be undone, so an index that is the base gets a copy.
  if (At.Base && At.Base == At.Index)
    At.Index = intern({Term::Computed, {}, {{PISA::XOR, At.Base}}});
  At.Sum = At.Index && P.LetsTermsFollow ? addressSum(At) : nullptr;
  Term Candidate{Term::Cell, {}, {}, At, Where};
  Candidate.MayFault = MayFault;
  Candidate.Movable = Movable;
  return intern(std::move(Candidate));
}

Term *TermTable::frameWord(int Slot, const Value *Owner) {
  return cell({nullptr, nullptr, 0, Slot}, {Owner}, /*MayFault=*/false);
}

void TermTable::bindStorage(const Value *Storage, unsigned Class) {
  int Slot = MF.getFrameInfo().CreateStackObject(
      Context.Layout.objectWords(Class) * PISA::WordBytes,
      Align(PISA::WordBytes), /*isSpillSlot=*/false);
  Objects[Storage] = {nullptr, nullptr,
                      int32_t(Context.Layout.headerWords(Class)), Slot};
}

/// The term that bind() gave \p V. A word of the frame is looked up afresh, so
/// that it is a new term after stopSharing().
Term *TermTable::home(const Value *V) {
  Term *Home = Homes.lookup(V);
  return Home->Kind == Term::Cell ? frameWord(*Home->At.Slot, Home->Where.Owner)
                                  : Home;
}

Term *TermTable::addressOf(const Term &Cell) {
  const Address &At = Cell.At;
  if (At.Slot)
    return computed({{PISA::ADD_FRAME, nullptr, nullptr, At.Offset, *At.Slot}});
  Linear Sum;
  Sum.Constant = At.Offset;
  for (Term *Part : {At.Base, At.Index})
    if (Part)
      ++Sum.Multiples[Part];
  return sum(Sum);
}

Term *TermTable::detach(Term *Cell, Term *Part) {
  Address At = Cell->At;
  if (At.Base != Part && At.Index != Part)
    return Cell;
  (At.Base == Part ? At.Base : At.Index) =
      intern({Term::Computed, {}, {{PISA::XOR, Part}}});
  return cell(At, Cell->Where, Cell->MayFault, Cell->Movable);
}

/// Whether the field \p Access, of an object that is not nil, lies within it
/// even where the source does not reach it. Inlining a virtual call leaves the
/// fields of a subclass behind a test of the object's class.
bool TermTable::isInEveryClass(const CallInst &Access) const {
  const ClassTable &Classes = Context.Layout.Classes;
  unsigned Declarer = constantOperand(Access, 1);
  const Value *Object = Access.getArgOperand(0);
  if (!isa<Constant>(Object))
    return !Classes[Declarer].Base || !Dispatched.contains(Object);
  unsigned Class = Classes.mainClass();
  while (Class > Declarer)
    Class = Classes[Class].Base;
  return Class == Declarer;
}

Term *TermTable::addressedCell(CallInst &Call) {
  Op Kind = classify(&Call);
  Place Where = Context.E.placeOf(&Call);
  Value *Object = Call.getArgOperand(0);
  if (Kind == Op::Guard) {
    // The address is masked to 0 if the cell is not wanted. Word 0 is data, and
    // safe to read.
    Term *Masked =
        masked(addressOf(*contentOf(Object)), valueOf(Call.getArgOperand(1)));
    // Several false guards all name word 0. If it holds zero, one of them may
    // move it to a register, and the others still read the right value.
    return cell({Masked}, Where, /*MayFault=*/true,
                /*Movable=*/P.Policy != Uncomputation::Eager &&
                    Context.Layout.isNilWordZero());
  }

  Address At;
  if (Kind == Op::Element || Kind == Op::Word || Kind == Op::StackSlot) {
    Linear Index;
    gather(Call.getArgOperand(Kind == Op::Element), 1, Index, /*IsRoot=*/true);
    At.Offset = std::exchange(Index.Constant, 0);
    At.Index = sum(Index);
    if (Kind != Op::Element)
      return cell(At, Where, /*MayFault=*/At.Index != ZeroTerm);
  } else if (Kind == Op::Field) {
    At.Offset = Context.Layout.fieldOffset(constantOperand(Call, 1),
                                           constantOperand(Call, 2));
  } else {
    At.Offset = Kind == Op::Copies ? ObjectLayout::CopiesOffset
                                   : ObjectLayout::ClassOffset;
  }

  std::optional<uint32_t> Fixed = constantValue(Object);
  if (Fixed) {
    At.Offset += *Fixed;
  } else if (Kind != Op::Element && Objects.contains(Object)) {
    At.Slot = Objects[Object].Slot;
    At.Offset += Objects[Object].Offset;
  } else {
    At.Base = valueOf(Object);
  }
  bool SurelyExists =
      Kind != Op::Element &&
      (Fixed.value_or(0) || isa<Argument, AllocaInst>(Object)) &&
      (Kind != Op::Field || isInEveryClass(Call));
  // A class word never moves. That of the main object is word 0, which every
  // false guard reads, and alias analysis does not know of those reads.
  return cell(At, Where, !SurelyExists, /*Movable=*/Kind != Op::Class);
}

Term *TermTable::contentOf(Value *Cell) {
  if (auto *Call = dyn_cast<CallInst>(Cell))
    return addressedCell(*Call);
  if (isa<GlobalVariable>(Cell))
    return cell({nullptr, nullptr, Context.GlobalAddresses.lookup(Cell)},
                Context.E.placeOf(Cell), /*MayFault=*/false);
  auto *Parameter = dyn_cast<Argument>(Cell);
  if (Parameter && !Parameter->hasInRegAttr())
    return cell({home(Parameter)}, {Parameter}, /*MayFault=*/false);
  return home(Cell);
}

static bool namesCell(const Value *V) {
  if (auto *Parameter = dyn_cast<Argument>(V))
    return !isReceiver(*Parameter);
  return isa<AllocaInst, GlobalVariable>(V) ||
         signatureOf(classify(V)).starts_with("c");
}

Term *TermTable::valueOf(Value *V) {
  if (std::optional<uint32_t> Number = constantValue(V))
    return constant(*Number);
  if (Term *Known = Translated.lookup(V))
    return Known;
  Term *Result;
  if (auto Object = Objects.find(V); Object != Objects.end())
    Result = addressOf({Term::Cell, {}, {}, Object->second});
  else if (namesCell(V))
    Result = addressOf(*contentOf(V));
  else if (isa<Argument>(V))
    Result = home(V);
  else
    Result = translate(cast<Instruction>(*V));
  return Translated[V] = Result;
}
