//===- FactsOfStatements.cpp - Facts through statements -------------------===//

#include "FactFinder.h"
#include "rpl/IR/Checks.h"

using namespace rpl;

const Symbol *FactFinder::updated(Op Kind, const Symbol *Old,
                                  const Symbol *Operand) {
  switch (Kind) {
  case Op::Local:
    return Operand;
  case Op::Delocal:
    return nullptr;
  case Op::Add:
    return Symbols.add(Old, Operand);
  case Op::Sub:
    return Symbols.subtract(Old, Operand);
  case Op::Rotl:
    return Symbols.apply(Symbol::Rotl, {Old, Operand});
  case Op::Rotr:
    return Symbols.apply(
        Symbol::Rotl,
        {Old, Symbols.apply(Symbol::And,
                            {Symbols.subtract(Symbols.constant(0), Operand),
                             Symbols.constant(31)})});
  case Op::Copy:
  case Op::Uncopy:
    if (State.Trusts)
      return Kind == Op::Copy ? Operand : Symbols.constant(0);
    [[fallthrough]];
  default:
    return Symbols.toggle(Old, Operand);
  }
}

void FactFinder::countCopy(const Symbol *Reference, int Change) {
  ConstantRange Range = State.Assumed.rangeOf(Reference);
  if (State.Trusts || Range == exactly(0))
    return;
  Cell Count = State.copiesOf(Reference);
  const Symbol *Old = Range.contains(APInt(32, 0))
                          ? nullptr
                          : State.Cells.lookUp(Count.Address);
  // Once objects are lowered, a statement of its own keeps the count.
  bool IsCountedHere = !M.getModuleFlag(LoweredFlag);
  State.Cells.write(Count, Old && IsCountedHere
                               ? Symbols.add(Old, Symbols.constant(Change))
                               : nullptr);
}

void FactFinder::visitUpdate(CallInst &Statement, Op Kind) {
  Cell Target = State.observeCell(Statement.getArgOperand(0));
  const Symbol *Operand = State.observe(Statement.getArgOperand(1));
  State.access(Target);
  const Symbol *Old = Kind == Op::Local ? nullptr : State.Cells.read(Target);
  const Symbol *New = updated(Kind, Old, Operand);
  if (const Symbol *Before = Way == Forwards ? Old : New)
    Result.addRange(&Statement, State.Assumed.rangeOf(Before));
  if (State.RecordsSymbols)
    Result.Numbers[&Statement] = Way == Forwards ? New : Old;
  State.Cells.write(Target, New);
  if (Kind == Op::Copy || Kind == Op::Uncopy)
    countCopy(Operand, Kind == Op::Copy ? 1 : -1);
}

void FactFinder::visitSwap(CallInst &Statement) {
  Cell A = State.observeCell(Statement.getArgOperand(0));
  Cell B = State.observeCell(Statement.getArgOperand(1));
  State.access(A);
  State.access(B);
  const Symbol *InA = State.Cells.read(A), *InB = State.Cells.read(B);
  // The ranges are of the contents before the swap in source order. A backward
  // walk comes from after it, and so finds each in the other cell.
  Result.addRange(&Statement.getArgOperandUse(Way), State.Assumed.rangeOf(InA));
  Result.addRange(&Statement.getArgOperandUse(!Way),
                  State.Assumed.rangeOf(InB));
  State.Cells.forgetAliasesOf(A);
  State.Cells.write(B, InA);
  // Should the two be one cell, its two versions are equal and both hold.
  State.Cells.set(A, InB);
}

void FactFinder::visitAllocation(CallInst &Statement, Op Kind) {
  Value *Target = Statement.getArgOperand(0);
  Cell Reference = State.observeCell(Target);
  const Symbol *Shape = State.observe(Statement.getArgOperand(1));
  unsigned Set = E.pointsTo().objectsIn(Target);
  State.access(Reference);
  State.Cells.write(Reference,
                    Kind == Op::New ? State.makeObject(Shape->Constant, Set)
                    : Kind == Op::NewArray ? State.makeArray(Shape, Set)
                                           : Symbols.constant(0));
}

void FactFinder::forgetChangesBy(const Function &Callee,
                                 ArrayRef<Cell> Arguments) {
  PlaceSet Changed;
  Changed.Classes = E.summaryOf(Callee).Writes;
  State.Cells.forget(Changed);
  for (auto [Parameter, Passed] : zip(Callee.args(), Arguments))
    if (!isReceiver(Parameter) &&
        (E.isChanged(Parameter) || Callee.isDeclaration()))
      State.Cells.write(Passed, nullptr);
}

void FactFinder::visitCall(CallInst &Call, Op Kind) {
  Function &Callee = *calleeOf(Call);
  const Symbol *Receiver = nullptr;
  SmallVector<Cell> Arguments;
  for (auto [Parameter, Operand] : zip(Callee.args(), argumentsOf(Call))) {
    if (isReceiver(Parameter)) {
      Receiver = State.observe(Operand);
      Arguments.push_back({nullptr, {}});
      continue;
    }
    Arguments.push_back(State.observeCell(Operand));
    Result.addRange(&Operand,
                    State.Assumed.rangeOf(State.Cells.read(Arguments.back())));
  }

  const Function *Leader = Leaders.lookup(&Callee);
  auto Enter = [&](Direction Towards) {
    if (Leader && Leader != Leaders.lookup(Call.getFunction()))
      Entries[Leader][Towards].meet(State, Call, Arguments, Receiver);
  };
  // A valid uncall ends in the state from which the walk of the callee starts.
  bool StartsAfter = Kind == Op::Uncall && State.Trusts;
  if (!StartsAfter)
    Enter(Kind == Op::Call ? Forwards : Backwards);
  forgetChangesBy(Callee, Arguments);
  if (StartsAfter)
    Enter(Forwards);
}

bool FactFinder::canFailThisWay(const CallInst &Check) const {
  return failingWays(Check) & (Way == Forwards ? WayForwards : WayBackwards);
}

void FactFinder::visitCheck(CallInst &Check) {
  const Symbol *Claim = State.observe(Check.getArgOperand(0));
  Result.addRange(&Check, canFailThisWay(Check) ? State.Assumed.rangeOf(Claim)
                                                : exactly(1));
  // What a message shows is evaluated whether or not the check holds.
  State.observe(Check.getArgOperand(2));
  State.observe(Check.getArgOperand(3));
  State.assume(Check.getArgOperand(0), true);
}

void FactFinder::visitStatement(CallInst &Statement, Op Kind) {
  if (isUpdate(Kind))
    return visitUpdate(Statement, Kind);
  if (isAllocation(Kind))
    return visitAllocation(Statement, Kind);
  if (isCall(Kind))
    return visitCall(Statement, Kind);
  Value *First = Statement.getArgOperand(0);
  switch (Kind) {
  case Op::Swap:
    return visitSwap(Statement);
  case Op::Check:
    return visitCheck(Statement);
  case Op::Construct:
    State.Objects[First] = State.makeObject(constantOperand(Statement, 1),
                                            E.pointsTo().objectsOf(First));
    return;
  case Op::Show:
    State.observe(First);
    return;
  default:
    return;
  }
}
