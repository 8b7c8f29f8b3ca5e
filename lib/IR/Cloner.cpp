//===- Cloner.cpp - Copies a body, forwards or inverted -------------------===//

#include "rpl/IR/Cloner.h"
#include "rpl/IR/Checks.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

void Cloner::cloneFunction(Function &Source) {
  cloneSequence(structureOf(Source));
  B.finish();
}

void Cloner::cloneSequence(ArrayRef<Node> Nodes) {
  for (size_t I = 0; I < Nodes.size(); ++I)
    cloneNode(Nodes[Backward ? Nodes.size() - 1 - I : I]);
}

void Cloner::cloneNode(const Node &N) {
  if (N.Kind == Op::If)
    return cloneConditional(N);
  if (N.Kind == Op::From)
    return cloneLoop(N);
  // A run of checks goes on sharing its expressions.
  auto Last = [&] {
    return B.GetInsertBlock()->empty() ? nullptr : &B.GetInsertBlock()->back();
  };
  if (N.Kind == Op::Check && EndOfChecks && EndOfChecks == Last())
    locate(*N.Open);
  else
    begin(*N.Open);
  cloneStatement(*N.Open, directed(N.Kind));
  EndOfChecks = N.Kind == Op::Check ? Last() : nullptr;
}

void Cloner::cloneConditional(const Node &N) {
  B.conditional([&] { return cloneCondition(Backward ? *N.Close : *N.Open); },
                [&] { cloneSequence(N.First); },
                [&] { cloneSequence(N.Second); },
                [&] { return cloneCondition(Backward ? *N.Open : *N.Close); });
}

void Cloner::cloneLoop(const Node &N) {
  B.loop([&] { return cloneCondition(Backward ? *N.Close : *N.Open); },
         [&] { cloneSequence(N.First); }, [&] { cloneSequence(N.Second); },
         [&] { return cloneCondition(Backward ? *N.Open : *N.Close); });
}

// Substitution can reveal that an update reads its target. Where a valid run
// reaches it, the read is behind a false && and its value does not matter.
static void dropReadsOfTarget(Value *Target, Value *&Operand) {
  SmallVector<Instruction *> Reads;
  walkExpression(Operand, [&](Instruction &I) {
    if (isa<LoadInst>(I) && sameExpression(I.getOperand(0), Target))
      Reads.push_back(&I);
  });
  for (Instruction *Read : Reads) {
    Value *Zero = Constant::getNullValue(Read->getType());
    Read->replaceAllUsesWith(Zero);
    if (Operand == Read)
      Operand = Zero;
  }
}

static bool doesNothing(Op Kind, ArrayRef<Value *> Operands) {
  if (Kind == Op::Swap)
    return sameExpression(Operands[0], Operands[1]);
  return isUpdate(Kind) && Kind != Op::Local && Kind != Op::Delocal &&
         match(Operands[1], m_Zero());
}

void Cloner::cloneStatement(CallInst &Statement, Op Kind) {
  if (Kind == Op::Check)
    return cloneCheck(Statement, clone(Statement.getArgOperand(0)));
  SmallVector<Value *> Operands = cloneAll(argumentsOf(Statement));
  if (isCall(Kind)) {
    if (!repeatsCell(*calleeOf(Statement), Operands))
      return B.call(Kind, calleeOf(Statement), Operands);
    B.op(Op::Check,
         {B.getFalse(), B.CreateGlobalString("the same cell is passed twice"),
          B.getInt32(0), B.getInt32(0)});
    return;
  }
  if (isUpdate(Kind))
    dropReadsOfTarget(Operands[0], Operands[1]);
  if (!doesNothing(Kind, Operands))
    B.op(Kind, Operands, contentType(*Statement.getCalledFunction()));
}

void Cloner::cloneCheck(CallInst &Check, Value *Claim) {
  if (match(Claim, m_One()))
    return;
  SmallVector<Value *> Operands{Claim};
  append_range(Operands, cloneAll(argumentsOf(Check).drop_front()));
  Ways Failing = failingWays(Check);
  setFailingWays(*cast<CallInst>(B.op(Op::Check, Operands)),
                 Backward ? opposite(Failing) : Failing);
}

void Cloner::setCallSite(const DebugLoc &Site) {
  Inlined = true;
  if (Site)
    CallSite = DILocation::get(B.getContext(), Site.getLine(), Site.getCol(),
                               Site.getScope(), Site.getInlinedAt(), Backward);
}

DILocation *Cloner::relocate(DILocation *Location) {
  DISubprogram *Routine = B.function().getSubprogram();
  if (!Inlined && Location->getInlinedAtScope() == Routine)
    return Location;
  if (DILocation *Known = Locations.lookup(Location))
    return Known;
  DILocation *Outer = Location->getInlinedAt();
  bool MovesToRoutine = !Outer && !CallSite && Routine;
  DILocation *Moved = DILocation::get(
      B.getContext(), Location->getLine(), Location->getColumn(),
      MovesToRoutine ? Routine : Location->getScope(),
      Outer ? relocate(Outer) : CallSite, Location->isImplicitCode());
  return Locations[Location] = Moved;
}

void Cloner::begin(const CallInst &Source) {
  Expressions.clear();
  locate(Source);
}

void Cloner::locate(const CallInst &Source) {
  DILocation *Location = Source.getDebugLoc();
  B.SetCurrentDebugLocation(Location ? relocate(Location) : CallSite);
}

Value *Cloner::cloneCondition(const CallInst &Control) {
  begin(Control);
  return clone(conditionOf(Control));
}

SmallVector<Value *> Cloner::cloneAll(ArrayRef<Use> Operands) {
  return SmallVector<Value *>(
      map_range(Operands, [&](Value *Operand) { return clone(Operand); }));
}

Value *Cloner::cloneArgument(Argument &Parameter) {
  return B.function().getArg(Parameter.getArgNo());
}

Value *Cloner::cloneLoad(LoadInst &Load) {
  return B.CreateLoad(Load.getType(), clone(Load.getPointerOperand()));
}

Value *Cloner::cloneVariable(AllocaInst &Variable) {
  Value *&Copy = Variables[&Variable];
  if (!Copy) {
    AllocaInst *Fresh = B.variable(Variable.getAllocatedType(), "");
    Fresh->copyMetadata(Variable);
    if (Variable.getFunction() == &B.function() && !Inlined)
      Fresh->takeName(&Variable);
    else
      Fresh->setName(Variable.getName());
    Copy = Fresh;
  }
  return Copy;
}

void Cloner::renewVariablesOf(const Node &N) {
  walk(N, [&](CallInst &Statement) {
    if (is_contained({Op::Local, Op::Construct}, classify(&Statement)))
      Variables.erase(Statement.getArgOperand(0));
  });
}

Value *Cloner::cloneInstruction(Instruction &I) {
  if (auto *Load = dyn_cast<LoadInst>(&I))
    return cloneLoad(*Load);
  if (auto *Call = dyn_cast<CallInst>(&I))
    return B.op(classify(Call), cloneAll(argumentsOf(*Call)),
                contentType(*Call->getCalledFunction()));
  SmallVector<Value *> Operands = cloneAll({I.op_begin(), I.op_end()});
  if (auto *Compare = dyn_cast<ICmpInst>(&I))
    return B.CreateICmp(Compare->getPredicate(), Operands[0], Operands[1]);
  if (auto *Cast = dyn_cast<CastInst>(&I))
    return B.CreateCast(Cast->getOpcode(), Operands[0], I.getType());
  if (isa<SelectInst>(I))
    return B.CreateSelect(Operands[0], Operands[1], Operands[2]);
  return B.CreateBinOp(cast<BinaryOperator>(I).getOpcode(), Operands[0],
                       Operands[1]);
}

Value *Cloner::clone(Value *V) {
  if (isa<Constant>(V))
    return V;
  if (auto *Variable = dyn_cast<AllocaInst>(V))
    return cloneVariable(*Variable);
  if (Value *Known = Expressions.lookup(V))
    return Known;
  Value *Copy = isa<Argument>(V) ? cloneArgument(cast<Argument>(*V))
                                 : cloneInstruction(cast<Instruction>(*V));
  // A shift out of range folds to poison; any value will do, if it is one.
  if (isa<UndefValue>(Copy))
    Copy = Constant::getNullValue(Copy->getType());
  return Expressions[V] = Copy;
}

Function *rpl::copyRoutine(Function &F, const Twine &Name, bool Backward) {
  Function *Copy = createRoutine(*F.getParent(), Name, F.arg_size());
  Copy->setAttributes(F.getAttributes());
  for (auto [From, To] : zip(F.args(), Copy->args()))
    To.setName(From.getName());
  if (DISubprogram *Source = F.getSubprogram())
    Copy->setSubprogram(MDNode::replaceWithDistinct(Source->clone()));
  Builder B(*Copy);
  Cloner(B, Backward).cloneFunction(F);
  return Copy;
}

Function *rpl::getInverse(Function &F) {
  constexpr StringLiteral InverseOfAttr = "rpl-inverse-of";
  if (!F.hasName())
    F.setName("method");
  // The program may have taken the name for something else.
  std::string Name = (F.getName() + ".inverse").str();
  for (; GlobalValue *Taken = F.getParent()->getNamedValue(Name); Name += '_')
    if (auto *Known = dyn_cast<Function>(Taken);
        Known && Known->getFunctionType() == F.getFunctionType() &&
        Known->getFnAttribute(InverseOfAttr).getValueAsString() == F.getName())
      return Known;
  Function *Inverse = copyRoutine(F, Name, /*Backward=*/true);
  Inverse->addFnAttr(InverseOfAttr, F.getName());
  return Inverse;
}
