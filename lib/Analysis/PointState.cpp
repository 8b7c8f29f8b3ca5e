//===- PointState.cpp - Expressions as symbols, at one point --------------===//

#include "PointState.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

/// The largest heap has this many words, so no array has more.
constexpr int64_t LongestArray = 1 << 30;

PointState::PointState(Module &M, Effects &E, Facts &Result)
    : E(E), Result(Result), Symbols(Result.symbols()), Classes(M),
      Assumed(Symbols), Cells(Symbols, Assumed, E), Trusts(!hasChecks(M)) {
  if (const Value *Main = M.getNamedGlobal(MainObjectName))
    Objects[Main] = Symbols.newObject(Symbols.constant(Classes.mainClass()));
  if (Trusts || M.getModuleFlag(LoweredFlag))
    return;
  Copied.emplace();
  for (Function &F : M)
    if (is_contained({Op::Copy, Op::Uncopy}, classifyCallee(F)))
      for (User *Copy : F.users())
        Copied->insert(E.pointsTo().objectsIn(Copy->getOperand(0)));
}

const Symbol *PointState::observe(Value *V) { return evaluate(V, Observed); }
Cell PointState::observeCell(Value *V) { return evaluateCell(V, Observed); }

const Symbol *PointState::peek(Value *V) {
  Memo Known;
  return evaluate(V, Known);
}

Cell PointState::peekCell(Value *V) {
  Memo Known;
  return evaluateCell(V, Known);
}

Cell PointState::fieldOf(const Symbol *Object, unsigned Set, unsigned Class,
                         unsigned Field) {
  return {Symbols.apply(Symbol::Field, {Object, Symbols.constant(Class),
                                        Symbols.constant(Field)}),
          {nullptr, E.pointsTo().fieldOf(Set, Class, Field)}};
}

Cell PointState::copiesOf(const Symbol *Reference) {
  return {Symbols.apply(Symbol::Copies, Reference),
          {nullptr, PointsTo::CopiesHeader}};
}

Cell PointState::evaluateCell(Value *V, Memo &Known) {
  auto *Call = dyn_cast<CallInst>(V);
  if (!Call)
    return Cells.cellOf(V, E.placeOf(V));
  SmallVector<const Symbol *, 3> Operands(map_range(
      Call->args(), [&](Value *Operand) { return evaluate(Operand, Known); }));
  const Symbol *Address;
  switch (classify(V)) {
  case Op::Field:
    Address = Symbols.apply(Symbol::Field, Operands);
    break;
  case Op::Element:
    Address = Symbols.apply(Symbol::Element, Operands);
    break;
  case Op::Copies:
    Address = Symbols.apply(Symbol::Copies, Operands);
    break;
  case Op::Word:
  case Op::StackSlot:
    Address = Symbols.apply(Symbol::Word, Operands);
    break;
  default:
    Address = Symbols.unknown();
  }
  if (&Known == &Observed && RecordsSymbols)
    Result.Numbers[V] = Address;
  return {Address, E.placeOf(V)};
}

void PointState::access(Cell C) {
  Symbol::KindType Kind = C.Address->Kind;
  if (!Trusts || (Kind != Symbol::Field && Kind != Symbol::Element))
    return;
  assume(C.Address->operand(0), notZero());
  if (Kind == Symbol::Element)
    assume(C.Address->operand(1), between(0, LongestArray - 1));
}

/// The class or length that \p Access reads. If it may be idle the reference
/// may be nil, of which nothing is to be assumed.
const Symbol *PointState::headerOf(CallInst &Access, Memo &Known,
                                   bool MayBeIdle) {
  const Symbol *Reference = evaluate(Access.getArgOperand(0), Known);
  unsigned Set = E.pointsTo().objectsOf(Access.getArgOperand(0));
  bool IsLength = classify(&Access) == Op::Length;
  ConstantRange Range = ConstantRange::getFull(32);
  if (IsLength)
    Range = E.pointsTo().lengthsOf(Set).intersectWith(between(0, LongestArray));
  else if (auto Possible = E.pointsTo().classesOf(Set);
           Possible && !Possible->empty())
    Range = between(Possible->front(), Possible->back());
  const Symbol *Header =
      Symbols.apply(IsLength ? Symbol::LengthOf : Symbol::ClassOf, Reference);
  if (MayBeIdle)
    return Range.isSingleElement() ? Symbols.unknown(Range) : Header;
  assume(Header, Range);
  return Header;
}

/// Whether \p Load reads a reference that no statement makes an object for, or
/// the count of objects that no statement copies.
bool PointState::isAlwaysZero(LoadInst &Load, Value *Source) {
  PointsTo &Sets = E.pointsTo();
  if (!Copied)
    return false;
  if (classify(Source) == Op::Copies)
    return !Copied->contains(
        Sets.objectsOf(cast<CallInst>(Source)->getArgOperand(0)));
  if (!Load.getType()->isPointerTy())
    return false;
  unsigned Set = Sets.objectsIn(Source);
  if (!Sets.sitesOf(Set).empty())
    return false;
  std::optional<SmallVector<unsigned, 4>> Possible = Sets.classesOf(Set);
  return Possible && Possible->empty();
}

const Symbol *PointState::evaluateLoad(LoadInst &Load, Memo &Known) {
  Value *Source = Load.getPointerOperand();
  bool MayBeIdle = false;
  while (classify(Source) == Op::Guard) {
    auto &Guard = cast<CallInst>(*Source);
    Source = Guard.getArgOperand(0);
    MayBeIdle |= evaluate(Guard.getArgOperand(1), Known) != Symbols.constant(1);
  }
  // No claim depends on what an idle load yields, so a walk that only judges
  // checks may take it for the cell's content. Its range would be wrong.
  if (MayBeIdle && RecordsRanges) {
    evaluate(Source, Known);
    return Symbols.unknown();
  }
  if (is_contained({Op::Class, Op::Length}, classify(Source)))
    return headerOf(cast<CallInst>(*Source), Known, MayBeIdle);
  Cell C = evaluateCell(Source, Known);
  if (&Known == &Observed)
    access(C);
  return isAlwaysZero(Load, Source) ? Symbols.constant(0) : Cells.read(C);
}

static bool isCell(const Value *V) {
  if (auto *Parameter = dyn_cast<Argument>(V))
    return !isReceiver(*Parameter);
  return isa<AllocaInst>(V) ? !isStorage(V)
                            : signatureOf(classify(V)).starts_with("c");
}

void PointState::observePartsOf(Value *Whole, Memo &After) {
  auto *I = dyn_cast<Instruction>(Whole);
  if (!I)
    return;
  for (Value *Part : I->operand_values()) {
    if (!isa<Instruction>(Part) || isa<AllocaInst>(Part) ||
        After.contains(Part))
      continue;
    observePartsOf(Part, After);
    const Symbol *S = evaluate(Part, After);
    if (S != Result.Numbers.lookup(Part))
      Result.Numbers.erase(Part);
    if (!isCell(Part))
      Result.addRange(Part, Assumed.rangeOf(S));
  }
}

void PointState::observeAfter(CallInst &Statement) {
  if (!RecordsRanges || !IsReached)
    return;
  Memo After;
  for (Value *Operand : Statement.args()) {
    if (auto *Access = dyn_cast<CallInst>(Operand); Access && isCell(Access))
      for (Value *IndexOrBase : Access->args())
        observePartsOf(IndexOrBase, After);
    else if (classify(&Statement) == Op::NewArray ||
             classify(&Statement) == Op::DeleteArray ||
             Operand->getType()->isPointerTy())
      observePartsOf(Operand, After);
  }
}

/// Whether the two cells, or the two references, that \p Compare has are not
/// the same. \p A and \p B are their symbols.
bool PointState::differ(ICmpInst &Compare, const Symbol &A, const Symbol &B) {
  Value *Left = Compare.getOperand(0), *Right = Compare.getOperand(1);
  auto RangeOf = [&](const Symbol *S) { return Assumed.rangeOf(S); };
  if (isCell(Left) && isCell(Right)) {
    auto PlaceOf = [&](Value *V) {
      return isa<CallInst>(V) ? E.placeOf(V)
                              : Cells.cellOf(V, E.placeOf(V)).Where;
    };
    return !E.mayAlias(PlaceOf(Left), PlaceOf(Right)) ||
           areDistinct(A, B, Symbols, RangeOf);
  }
  auto IsReference = [](Value *V) {
    return isa<LoadInst>(V) || V->getName() == MainObjectName ||
           (isa<Argument, AllocaInst>(V) && !isCell(V));
  };
  if (!Copied || !IsReference(Left) || !IsReference(Right))
    return false;
  return (A.Header && B.Header && &A != &B) ||
         (E.pointsTo().objectsOf(Left) != E.pointsTo().objectsOf(Right) &&
          !RangeOf(&A).contains(APInt(32, 0)));
}

static std::optional<Symbol::KindType> symbolKindOf(const Instruction &I) {
  switch (classify(&I)) {
  case Op::Div:
    return Symbol::Div;
  case Op::Rem:
    return Symbol::Rem;
  case Op::LeadingZeros:
    return Symbol::LeadingZeros;
  case Op::OnHeap:
    return Symbol::OnHeap;
  default:
    break;
  }
  switch (I.getOpcode()) {
  case Instruction::Mul:
    return Symbol::Mul;
  case Instruction::And:
    return Symbol::And;
  case Instruction::Or:
    return Symbol::Or;
  case Instruction::Shl:
    return Symbol::Shl;
  case Instruction::LShr:
    return Symbol::LShr;
  case Instruction::AShr:
    return Symbol::AShr;
  case Instruction::Select:
    return Symbol::Select;
  default:
    return std::nullopt;
  }
}

const Symbol *PointState::evaluateInstruction(Instruction &I, Memo &Known) {
  if (auto *Load = dyn_cast<LoadInst>(&I))
    return evaluateLoad(*Load, Known);
  SmallVector<const Symbol *, 3> Operands;
  for (Value *Operand : I.operand_values())
    if (!isa<Function>(Operand))
      Operands.push_back(evaluate(Operand, Known));
  bool IsBit = I.getType()->isIntegerTy(1);
  switch (I.getOpcode()) {
  case Instruction::ZExt:
    return Operands[0];
  case Instruction::SExt:
    return Symbols.subtract(Symbols.constant(0), Operands[0]);
  case Instruction::Add:
  case Instruction::Sub:
    if (!IsBit)
      return Symbols.add(Operands[0], Operands[1],
                         I.getOpcode() == Instruction::Add ? 1 : -1);
    [[fallthrough]];
  case Instruction::Xor:
    return Symbols.toggle(Operands[0], Operands[1]);
  case Instruction::ICmp:
    if (auto &Compare = cast<ICmpInst>(I);
        Compare.isEquality() && I.getOperand(0)->getType()->isPointerTy() &&
        differ(Compare, *Operands[0], *Operands[1]))
      return Symbols.constant(Compare.getPredicate() == CmpInst::ICMP_NE);
    // As a signed bit, true is the smaller.
    if (cast<ICmpInst>(I).isSigned() &&
        I.getOperand(0)->getType()->isIntegerTy(1))
      std::swap(Operands[0], Operands[1]);
    return Symbols.compare(cast<ICmpInst>(I).getPredicate(), Operands[0],
                           Operands[1]);
  default:
    if (IsBit && I.isShift())
      return Operands[0];
    std::optional<Symbol::KindType> Kind = symbolKindOf(I);
    return Kind ? Symbols.apply(*Kind, Operands) : Symbols.unknown();
  }
}

const Symbol *PointState::evaluate(Value *V, Memo &Known) {
  if (auto *Number = dyn_cast<ConstantInt>(V))
    return Symbols.constant(Number->getZExtValue());
  if (isa<ConstantPointerNull, UndefValue>(V))
    return Symbols.constant(0);
  if (const Symbol *Earlier = Known.lookup(V))
    return Earlier;
  auto *I = dyn_cast<Instruction>(V);
  if (!I || isa<AllocaInst>(I) || signatureOf(classify(I)).starts_with("c")) {
    // An object, or else the address of a cell, which checks compare.
    const Symbol *Object = Objects.lookup(V);
    return Known[V] = Object ? Object : evaluateCell(V, Known).Address;
  }
  const Symbol *S = evaluateInstruction(*I, Known);
  ConstantRange Range = Assumed.rangeOf(S);
  if (const APInt *Only = Range.getSingleElement())
    S = Symbols.constant(Only->getZExtValue());
  if (&Known == &Observed && RecordsRanges) {
    Result.addRange(V, Range);
    if (RecordsSymbols)
      Result.Numbers[V] = S;
  }
  return Known[V] = S;
}

/// After `until i = n`, the version of `i` becomes that of `n`. The older of
/// two equal symbols is the one that more is known of.
void PointState::equate(Value *Read, Value *Other) {
  auto *Load = dyn_cast<LoadInst>(Read);
  if (!Load || is_contained({Op::Guard, Op::Class, Op::Length},
                            classify(Load->getPointerOperand())))
    return;
  Cell C = peekCell(Load->getPointerOperand());
  const Symbol *Equal = peek(Other);
  if (Equal->Newest < Cells.read(C)->Newest)
    Cells.set(C, Equal);
}

void PointState::assume(Value *Condition, bool Holds) {
  const Symbol *Truth = Observed.lookup(Condition);
  assume(Truth ? Truth : peek(Condition), exactly(Holds));
  // The check for the right side of && or || is such an alternative.
  if (!RecordsRanges)
    IsReached = IsReached && Assumed.settleAlternatives();
  for (Value *Inner; match(Condition, m_Not(m_Value(Inner))); Holds = !Holds)
    Condition = Inner;
  auto *Compare = dyn_cast<ICmpInst>(Condition);
  if (!IsReached || !Compare ||
      Compare->getPredicate() != (Holds ? CmpInst::ICMP_EQ : CmpInst::ICMP_NE))
    return;
  equate(Compare->getOperand(0), Compare->getOperand(1));
  equate(Compare->getOperand(1), Compare->getOperand(0));
}

const Symbol *PointState::makeObject(unsigned Class, unsigned Set) {
  // Noting more would only push the cells that are in use out of Versions.
  constexpr unsigned MostFields = 32;
  const Symbol *Object = Symbols.newObject(Symbols.constant(Class)),
               *Zero = Symbols.constant(0);
  if (!Trusts)
    Cells.set(copiesOf(Object), Zero);
  if (Classes[Class].fieldCount() > MostFields)
    return Object;
  for (; Class; Class = Classes[Class].Base)
    for (unsigned Field = 0; Field < Classes[Class].Fields.size(); ++Field)
      Cells.set(fieldOf(Object, Set, Class, Field), Zero);
  return Object;
}

const Symbol *PointState::makeArray(const Symbol *Length, unsigned Arrays) {
  assume(Length, between(0, LongestArray));
  const Symbol *Array = Symbols.newObject(Length), *Zero = Symbols.constant(0);
  if (!Trusts)
    Cells.set(copiesOf(Array), Zero);
  Cells.set({Symbols.apply(Symbol::AllElements, Array),
             {nullptr, E.pointsTo().elementsOf(Arrays)}},
            Zero);
  return Array;
}
