//===- Dependence.cpp - Whether two statements touch one cell -------------===//

#include "rpl/Analysis/Dependence.h"

using namespace rpl;

/// Listed accesses are compared in pairs.
constexpr size_t MostListed = 24;

void Dependence::add(const Value *Cell, const Node &Within, CellSet &Set) {
  E.add(Cell, Set.All);
  Op Kind = classify(Cell);
  if ((Kind != Op::Field && Kind != Op::Element) ||
      Set.Listed.size() == MostListed)
    return E.add(Cell, Set.Unlisted);
  const Symbol *Address = Known.symbolOf(Cell);
  Set.Listed.push_back(
      {E.placeOf(Cell),
       Address && Known.isFixedDuring(*Address, Within) ? Address : nullptr,
       Kind == Op::Element
           ? Known.rangeOf(cast<CallInst>(Cell)->getArgOperand(1))
           : ConstantRange::getFull(32)});
}

void Dependence::addActions(CallInst &Statement, const Node &Within,
                            Accesses &Result) {
  Op Kind = classify(&Statement);
  auto AddClasses = [](const CellClasses &Classes, CellSet &Set) {
    Set.All.Classes |= Classes;
    Set.Unlisted.Classes |= Classes;
  };
  Footprint Coarse;
  E.addActions(Statement, Coarse);
  Result.Prints |= Coarse.Prints;
  Result.MayHalt |= Coarse.MayHalt;
  if (isCall(Kind)) {
    const Function &Callee = *calleeOf(Statement);
    AddClasses(E.summaryOf(Callee).Reads, Result.Reads);
    AddClasses(E.summaryOf(Callee).Writes, Result.Writes);
    for (auto [Parameter, Operand] : zip(Callee.args(), argumentsOf(Statement)))
      if (!isReceiver(Parameter))
        add(Operand, Within,
            E.isChanged(Parameter) ? Result.Writes : Result.Reads);
    return;
  }
  for (auto [Letter, Operand] :
       zip(signatureOf(Kind).drop_front(), Statement.args()))
    if (Letter == 'w' || Letter == 'a')
      add(Operand, Within, Result.Writes);
  // Only checks read the count of references.
  if ((Kind == Op::Copy || Kind == Op::Uncopy) &&
      hasChecks(*Statement.getModule())) {
    CellClasses Counts;
    Counts.set(PointsTo::CopiesHeader);
    AddClasses(Counts, Result.Writes);
  }
}

Accesses Dependence::accessesOf(const Node &N) {
  Accesses Result;
  walk(N, [&](CallInst &Statement) {
    addActions(Statement, N, Result);
    walkExpression(&Statement, [&](Instruction &I) {
      if (isa<LoadInst>(I))
        return add(I.getOperand(0), N, Result.Reads);
      // To name a constructed object is to depend on its being alive.
      for (Value *Operand : I.operand_values())
        if (isa<AllocaInst>(Operand))
          add(Operand, N, Result.Reads);
    });
  });
  return Result;
}

// Classes settle most questions. Where they overlap, the answer can still be no
// if only listed accesses are involved, and each pair of those is told apart by
// the ranges of its indices or by its addresses.
bool Dependence::mayOverlap(const CellSet &A, const CellSet &B) {
  if (!A.All.overlaps(B.All))
    return false;
  if (A.Unlisted.overlaps(B.All) || B.Unlisted.overlaps(A.All))
    return true;
  for (const CellSet::Access &First : A.Listed)
    for (const CellSet::Access &Second : B.Listed)
      if (First.Where.Class == Second.Where.Class &&
          !First.Index.intersectWith(Second.Index).isEmptySet() &&
          !(First.Address && Second.Address &&
            areDistinct(*First.Address, *Second.Address, Known.symbols(),
                        [](const Symbol *S) { return S->Range; })))
        return true;
  return false;
}
