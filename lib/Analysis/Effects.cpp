//===- Effects.cpp - Alias and mod/ref analysis of cells ------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/Analysis/CallOrder.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

AnalysisKey EffectsAnalysis::Key;

bool PlaceSet::overlaps(const PlaceSet &Other) const {
  if (Owners.size() > Other.Owners.size())
    return Other.overlaps(*this);
  return any_of(Owners, [&](auto *V) { return Other.Owners.contains(V); }) ||
         Classes.intersects(Other.Classes) ||
         Classes.intersects(Other.BehindParameters) ||
         BehindParameters.intersects(Other.Classes);
}

Effects::Effects(Module &M) {
  while (Nodes.size() <= CopiesHeader)
    newNode();
  DenseMap<Function *, std::vector<CallInst *>> Calls;
  DenseMap<Function *, Footprint> Bodies;
  CallOrder Order(M);
  // Classes must be final before anybody asks for them.
  std::vector<std::pair<Function *, Instruction *>> Accesses;
  for (Function *F : Order.BottomUp)
    for (Instruction &I : instructions(*F)) {
      Op Kind = classify(&I);
      if (isStatement(Kind))
        unifyReferences(cast<CallInst>(I), Kind);
      else if (isa<SelectInst>(I) && I.getType()->isPointerTy())
        arraysOf(&I); // It joins its two sides wherever it stands.
      if (isCall(Kind))
        Calls[F].push_back(cast<CallInst>(&I));
      else if (isa<LoadInst>(I) || isStatement(Kind))
        Accesses.push_back({F, &I});
    }
  for (auto [F, I] : Accesses) {
    if (isa<LoadInst>(I))
      add(I->getOperand(0), Bodies[F].Reads);
    else
      addActions(cast<CallInst>(*I), Bodies[F]);
  }

  // One round in the right order is enough, but for recursion. Rounds then go
  // to and fro, so that a fact crosses a whole chain of calls in two.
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
}

unsigned Effects::newNode() {
  Nodes.push_back({unsigned(Nodes.size())});
  return Nodes.size() - 1;
}

unsigned Effects::find(unsigned Node) {
  while (Nodes[Node].Parent != Node)
    Node = Nodes[Node].Parent = Nodes[Nodes[Node].Parent].Parent;
  return Node;
}

void Effects::unify(unsigned A, unsigned B) {
  if (A == RawMemory || B == RawMemory)
    return;
  while ((A = find(A)) != (B = find(B))) {
    Nodes[B].Parent = A;
    if (!Nodes[A].Content || !Nodes[B].Content) {
      Nodes[A].Content |= Nodes[B].Content;
      return;
    }
    A = Nodes[A].Content;
    B = Nodes[B].Content;
  }
}

unsigned Effects::classOf(const Value *Cell) {
  auto *Call = dyn_cast<CallInst>(Cell);
  switch (classify(Cell)) {
  case Op::Field: {
    unsigned &Class =
        FieldClasses[{constantOperand(*Call, 1), constantOperand(*Call, 2)}];
    return Class ? Class : Class = newNode();
  }
  case Op::Element:
    return find(arraysOf(Call->getArgOperand(0)));
  case Op::Guard:
    return classOf(Call->getArgOperand(0));
  case Op::Word:
  case Op::StackSlot:
    return RawMemory;
  case Op::Class:
    return ClassHeader;
  case Op::Length:
    return LengthHeader;
  case Op::Copies:
    return CopiesHeader;
  default: {
    unsigned &Class = NodeOf[Cell];
    return Class ? Class : Class = newNode();
  }
  }
}

unsigned Effects::contentOf(const Value *Cell) {
  unsigned Class = classOf(Cell);
  if (!Nodes[Class].Content) {
    unsigned Fresh = newNode();
    Nodes[Class].Content = Fresh;
  }
  return Nodes[Class].Content;
}

// Nil refers to no array, so it joins no set, and its elements are raw memory.
// Asking again must give the same set, or the summaries would never settle.
unsigned Effects::arraysOf(const Value *Reference) {
  if (auto *Load = dyn_cast<LoadInst>(Reference))
    return contentOf(Load->getPointerOperand());
  if (isa<Argument>(Reference))
    return contentOf(Reference);
  if (!isa<SelectInst>(Reference))
    return RawMemory;
  // Selects may share their sides, so each is visited once.
  unsigned Arrays = RawMemory;
  SmallSetVector<const Value *, 4> Sides;
  Sides.insert(Reference);
  for (size_t I = 0; I < Sides.size(); ++I) {
    if (auto *Select = dyn_cast<SelectInst>(Sides[I])) {
      Sides.insert(Select->getTrueValue());
      Sides.insert(Select->getFalseValue());
    } else if (Arrays == RawMemory) {
      Arrays = arraysOf(Sides[I]);
    } else {
      unify(Arrays, arraysOf(Sides[I]));
    }
  }
  return Arrays;
}

void Effects::unifyReferences(CallInst &Statement, Op Kind) {
  ArrayRef<Use> Operands = argumentsOf(Statement);
  if (Kind == Op::Swap) {
    unify(contentOf(Operands[0]), contentOf(Operands[1]));
  } else if (isUpdate(Kind) && Operands[1]->getType()->isPointerTy()) {
    unify(contentOf(Operands[0]), arraysOf(Operands[1]));
  } else if (isCall(Kind) &&
             !calleeOf(Statement)->hasFnAttribute(RuntimeAttr)) {
    for (auto [Parameter, Operand] : zip(calleeOf(Statement)->args(), Operands))
      unify(contentOf(&Parameter),
            isReceiver(Parameter) ? arraysOf(Operand) : contentOf(Operand));
  }
}

Place Effects::placeOf(const Value *Cell) {
  while (classify(Cell) == Op::Guard)
    Cell = cast<CallInst>(Cell)->getArgOperand(0);
  if (isa<AllocaInst, Argument>(Cell))
    return {Cell};
  return {nullptr, classOf(Cell)};
}

bool Effects::mayBeIn(Place P, const CellClasses &Classes) const {
  if (!P.Owner)
    return Classes.test(P.Class);
  auto Passed = PassedFor.find(P.Owner);
  return Passed != PassedFor.end() && Passed->second.intersects(Classes);
}

bool Effects::mayAlias(Place A, Place B) const {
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
    for (auto [Parameter, Operand] : zip(calleeOf(Statement)->args(), Operands))
      if (!isReceiver(Parameter))
        add(Operand, isWritten(Parameter) ? Result.Writes : Result.Reads);
    return;
  }
  for (auto [Letter, Operand] : zip(signatureOf(Kind).drop_front(), Operands))
    if (Letter == 'w' || Letter == 'a')
      add(Operand, Result.Writes);
  if (Kind == Op::Copy || Kind == Op::Uncopy)
    Result.Writes.Classes.set(CopiesHeader);
  Result.Prints |= Kind == Op::Print || Kind == Op::Show;
  Result.MayHalt |= Kind == Op::Check || isAllocation(Kind);
}

bool Effects::summarize(Function &F, const Footprint &Body) {
  Summary &Known = Summaries[&F];
  bool Changed = Known.Prints != Body.Prints || Known.MayHalt != Body.MayHalt;
  Known.Prints = Body.Prints;
  Known.MayHalt = Body.MayHalt;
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
