//===- Effects.cpp - Which cells a statement may read or write ------------===//
//
// The constructor collects what each function's own statements touch, and then
// solves three problems over the call graph in turn:
//
// 1. Callees first: the classes of cells that a call may read or write, and the
//    parameters that it may write.
// 2. Callers first: the classes of the cells that each parameter may be passed.
// 3. Callees first: which of the written parameters may end up different.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/Analysis/CallOrder.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

AnalysisKey EffectsAnalysis::Key;

void PlaceSet::add(const PlaceSet &Other) {
  Owners.insert(Other.Owners.begin(), Other.Owners.end());
  Classes |= Other.Classes;
  BehindParameters |= Other.BehindParameters;
}

bool PlaceSet::overlaps(const PlaceSet &Other) const {
  if (Owners.size() > Other.Owners.size())
    return Other.overlaps(*this);
  return any_of(Owners, [&](auto *V) { return Other.Owners.contains(V); }) ||
         Classes.intersects(Other.Classes) ||
         Classes.intersects(Other.BehindParameters) ||
         BehindParameters.intersects(Other.Classes);
}

Effects::Effects(Module &M) : Sets(M) {
  DenseMap<Function *, std::vector<CallInst *>> Calls;
  DenseMap<Function *, Footprint> Bodies;
  CallOrder Order(M);
  for (Function *F : Order.BottomUp) {
    Footprint &Body = Bodies[F];
    for (Instruction &I : instructions(*F)) {
      Op Kind = classify(&I);
      if (isCall(Kind))
        Calls[F].push_back(cast<CallInst>(&I));
      else if (isStatement(Kind))
        addActions(cast<CallInst>(I), Body);
      else if (isa<LoadInst>(I))
        add(I.getOperand(0), Body.Reads);
    }
  }

  // Without recursion, one round in the right order is enough. With it, rounds
  // repeat until nothing changes. Every second one goes in the opposite order,
  // so that a fact crosses a whole chain of calls in two rounds at most.
  auto Iterate = [&](const auto &InOrder, const auto &Step) {
    std::vector<Function *> Functions(InOrder.begin(), InOrder.end());
    for (bool Changed = true; Changed; Changed &= !Order.Recursive.empty()) {
      Changed = false;
      for (Function *F : Functions)
        Changed |= Step(F);
      std::reverse(Functions.begin(), Functions.end());
    }
  };
  Iterate(ArrayRef(Order.BottomUp), [&](Function *F) {
    for (CallInst *Call : Calls[F])
      addActions(*Call, Bodies[F]);
    return summarize(*F, Bodies[F]);
  });
  Iterate(reverse(Order.BottomUp), [&](Function *F) {
    return count_if(Calls[F], [&](CallInst *Call) {
             return propagateArguments(*Call);
           }) != 0;
  });
  Iterate(ArrayRef(Order.BottomUp), [&](Function *F) {
    auto IsOpen = [&](Argument &P) { return isWritten(P) && !isChanged(P); };
    return any_of(F->args(), IsOpen) && findChangedParameters(structureOf(*F));
  });
}

/// A parameter is unchanged if, in each sequence, the constants that are added
/// to it come to zero, and no other statement changes it:
///
///     method f(int k)   if k > 0 then  k -= 1  call f(k)  k += 1  fi k > 0
///
/// The inner call is assumed to leave k unchanged unless something else shows
/// that f changes it. That is sound by induction on the depth of the recursion.
/// Returns whether it found any more parameters that change.
bool Effects::findChangedParameters(ArrayRef<Node> Nodes) {
  bool Found = false;
  SmallDenseMap<const Argument *, uint32_t> Net;
  for (const Node &N : Nodes) {
    Found |= findChangedParameters(N.First);
    Found |= findChangedParameters(N.Second);
    for (auto [Number, Operand] : enumerate(argumentsOf(*N.Open))) {
      auto *Parameter = dyn_cast<Argument>(Operand);
      if (!Parameter || !isWritten(*Parameter) ||
          (isCall(N.Kind) && !isChanged(*calleeOf(*N.Open)->getArg(Number))))
        continue;
      if (std::optional<int64_t> Step = constantStep(*N.Open, Parameter))
        Net[Parameter] += *Step;
      else
        Found |= ChangedParameters.insert(Parameter).second;
    }
  }
  for (auto [Parameter, Amount] : Net)
    Found |= Amount && ChangedParameters.insert(Parameter).second;
  return Found;
}

Place Effects::placeOf(const Value *Cell) {
  while (classify(Cell) == Op::Guard)
    Cell = cast<CallInst>(Cell)->getArgOperand(0);
  if (isa<AllocaInst, Argument>(Cell))
    return {Cell};
  return {nullptr, Sets.cellClassOf(Cell)};
}

bool Effects::mayBeIn(Place P, const CellClasses &Classes) const {
  if (!P.Owner)
    return Classes.test(P.Class);
  auto Passed = PassedFor.find(P.Owner);
  return Passed != PassedFor.end() && Passed->second.intersects(Classes);
}

bool Effects::mayBeIn(Place P, const PlaceSet &Set) const {
  return mayBeIn(P, Set.Classes) ||
         (P.Owner ? Set.Owners.contains(P.Owner)
                  : Set.BehindParameters.test(P.Class));
}

bool Effects::isAlwaysVariable(const Argument &Parameter) const {
  auto Passed = PassedFor.find(&Parameter);
  return Passed == PassedFor.end() || Passed->second.empty();
}

bool Effects::mayAlias(Place A, Place B) const {
  // Two variables or parameters, or two classes, alias only if they are equal.
  // That leaves one of each, where it depends on what the parameter is passed.
  if (!A.Owner == !B.Owner)
    return A.Owner == B.Owner && A.Class == B.Class;
  auto Passed = PassedFor.find(A.Owner ? A.Owner : B.Owner);
  return Passed != PassedFor.end() &&
         Passed->second.test(A.Owner ? B.Class : A.Class);
}

const Effects::Summary &Effects::summaryOf(const Function &F) const {
  static const Summary Nothing;
  auto Found = Summaries.find(&F);
  return Found == Summaries.end() ? Nothing : Found->second;
}

void Effects::add(const Value *Cell, PlaceSet &Set) {
  Place P = placeOf(Cell);
  if (!P.Owner)
    return Set.Classes.set(P.Class);
  Set.Owners.insert(P.Owner);
  if (auto Passed = PassedFor.find(P.Owner); Passed != PassedFor.end())
    Set.BehindParameters |= Passed->second;
}

void Effects::addReads(Value *Expression, PlaceSet &Reads) {
  // To name a variable or a constructed object is to depend on its being alive.
  auto AddIfVariable = [&](Value *V) {
    if (isa<AllocaInst>(V))
      add(V, Reads);
  };
  AddIfVariable(Expression);
  walkExpression(Expression, [&](Instruction &I) {
    for_each(I.operand_values(), AddIfVariable);
    if (isa<LoadInst>(I))
      add(I.getOperand(0), Reads);
  });
}

void Effects::addFootprint(CallInst &Statement, Footprint &Result) {
  for (Value *Operand : argumentsOf(Statement))
    addReads(Operand, Result.Reads);
  addActions(Statement, Result);
}

void Effects::addActions(CallInst &Statement, Footprint &Result) {
  Op Kind = classify(&Statement);
  ArrayRef<Use> Operands = argumentsOf(Statement);
  if (isCall(Kind)) {
    const Summary &Callee = summaryOf(*calleeOf(Statement));
    Result.Reads.Classes |= Callee.Reads;
    Result.Writes.Classes |= Callee.Writes;
    Result.Prints |= Callee.Prints;
    Result.MayHalt |= Callee.MayHalt;
    Result.Allocates |= Callee.Allocates;
    for (auto [Parameter, Operand] : zip(calleeOf(Statement)->args(), Operands))
      if (!isReceiver(Parameter))
        add(Operand, isWritten(Parameter) ? Result.Writes : Result.Reads);
    return;
  }
  // Ops.def explains the letters. These two mark the cells that it changes.
  for (auto [Letter, Operand] : zip(signatureOf(Kind).drop_front(), Operands))
    if (Letter == 'w' || Letter == 'a')
      add(Operand, Result.Writes);
  if (Kind == Op::Copy || Kind == Op::Uncopy)
    Result.Writes.Classes.set(PointsTo::CopiesHeader);
  Result.Prints |= Kind == Op::Print || Kind == Op::Show;
  Result.MayHalt |= Kind == Op::Check || isAllocation(Kind);
  Result.Allocates |= isAllocation(Kind);
}

void Effects::addChanges(CallInst &Statement, PlaceSet &Changes) {
  if (!isCall(classify(&Statement))) {
    Footprint Own;
    addActions(Statement, Own);
    return Changes.add(Own.Writes);
  }
  const Function &Callee = *calleeOf(Statement);
  Changes.Classes |= summaryOf(Callee).Writes;
  for (auto [Parameter, Operand] : zip(Callee.args(), argumentsOf(Statement)))
    if (isChanged(Parameter) ||
        (Callee.isDeclaration() && !isReceiver(Parameter)))
      add(Operand, Changes);
}

bool Effects::summarize(Function &F, const Footprint &Body) {
  Summary &Known = Summaries[&F];
  bool Changed = Known.Prints != Body.Prints || Known.MayHalt != Body.MayHalt ||
                 Known.Allocates != Body.Allocates;
  Known.Prints = Body.Prints;
  Known.MayHalt = Body.MayHalt;
  Known.Allocates = Body.Allocates;
  Changed |= Known.Reads |= Body.Reads.Classes;
  Changed |= Known.Writes |= Body.Writes.Classes;
  for (const Argument &Parameter : F.args())
    if (Body.Writes.Owners.contains(&Parameter))
      Changed |= WrittenParameters.insert(&Parameter).second;
  return Changed;
}

bool Effects::propagateArguments(CallInst &Call) {
  bool Changed = false;
  for (auto [Parameter, Operand] :
       zip(calleeOf(Call)->args(), argumentsOf(Call))) {
    if (isReceiver(Parameter))
      continue;
    PlaceSet Passed;
    add(Operand, Passed);
    Changed |= PassedFor[&Parameter] |= Passed.Classes;
    Changed |= PassedFor[&Parameter] |= Passed.BehindParameters;
  }
  return Changed;
}
