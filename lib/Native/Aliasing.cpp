//===- Aliasing.cpp - Which cells each method can reach -------------------===//
//
// Every argument is passed by address, so LLVM must assume that a store through
// one parameter changes all else. The language says that no two parameters are
// the same cell, but one may still be a field that the method also names:
//
//     method add(int a)   a += 1   total += n
//
// After `call add(n)`, `a` is the field `n`. So we collect the kinds of cell
// (variables, elements, each field) that any caller passes for a parameter, and
// those that the method reaches in other ways. If they have none in common, as
// when only locals are passed for `a`, the parameter is noalias.
//
//===----------------------------------------------------------------------===//

#include "Aliasing.h"
#include "Calls.h"
#include "rpl/Analysis/CallOrder.h"
#include "llvm/IR/MDBuilder.h"

#include "llvm/IR/Constants.h"

using namespace rpl;
using namespace rpl::native;

static bool merge(BitVector &Into, const BitVector &More) {
  bool Grows = More.test(Into);
  Into |= More;
  return Grows;
}

static bool isCellParameter(const Argument &Parameter) {
  return !isReceiver(Parameter) &&
         Parameter.getArgNo() < stackParameter(*Parameter.getParent());
}

Aliasing::Aliasing(Module &M, const CallOrder &Order, const ClassTable &Classes)
    : Context(M.getContext()), PlaceNames{"int variable", "reference variable",
                                          "int element", "reference element"},
      FirstFieldOf(Classes.size() + 1) {
  for (unsigned Class = 1; Class <= Classes.size(); ++Class) {
    FirstFieldOf[Class] = PlaceNames.size();
    for (const FieldInfo &Field : Classes[Class].Fields)
      PlaceNames.push_back((Classes[Class].Name + "::" + Field.Name).str());
  }
  for (Function *F : Order.BottomUp) {
    Touched[F].resize(PlaceNames.size());
    for (Argument &Parameter : F->args())
      if (isCellParameter(Parameter))
        Parameters[&Parameter].resize(PlaceNames.size());
  }
  for (bool Changed = true; Changed;) {
    Changed = false;
    for (Function *F : reverse(Order.BottomUp))
      Changed |= passArguments(*F);
    for (Function *F : Order.BottomUp)
      Changed |= summarize(*F);
  }
}

BitVector Aliasing::placesOf(const Value *Cell) const {
  if (auto Known = Parameters.find(Cell); Known != Parameters.end())
    return Known->second;
  BitVector Places(PlaceNames.size());
  if (auto *Variable = dyn_cast<AllocaInst>(Cell))
    return Places.set(Variable->getAllocatedType()->isPointerTy()
                          ? RefVariable
                          : IntVariable);
  auto *Call = dyn_cast<CallInst>(Cell);
  switch (classify(Cell)) {
  case Op::Field:
    return Places.set(FirstFieldOf[constantOperand(*Call, 1)] +
                      constantOperand(*Call, 2));
  case Op::Element:
    return Places.set(contentType(*Call->getCalledFunction())->isPointerTy()
                          ? RefElement
                          : IntElement);
  case Op::Guard:
    return placesOf(Call->getArgOperand(0));
  case Op::Class:
  case Op::Length:
  case Op::Copies:
    return Places;
  default:
    // What a guard or a folded expression makes of nil is no cell at all.
    return isa<ConstantPointerNull>(Cell) ? Places : Places.set();
  }
}

bool Aliasing::passArguments(Function &Caller) {
  bool Changed = false;
  walk(Caller, [&](CallInst &Call, Op Kind) {
    if (Kind != Op::Call)
      return;
    for (auto [Parameter, Cell] : zip(calleeOf(Call)->args(), Call.args()))
      if (isCellParameter(Parameter))
        Changed |= merge(Parameters[&Parameter], placesOf(Cell));
  });
  return Changed;
}

bool Aliasing::summarize(Function &F) {
  bool Changed = false, Allocates = false;
  for (BasicBlock &Block : F)
    for (Instruction &I : Block) {
      for (const Use &Operand : I.operands())
        if (Operand->getType()->isPointerTy() &&
            !isa<Argument, AllocaInst>(Operand) && !isa<PoisonValue>(Operand) &&
            usesAsCell(Operand))
          Changed |= merge(Touched[&F], placesOf(Operand));
      Op Kind = classify(&I);
      Allocates |= Kind == Op::New || Kind == Op::NewArray;
      if (Kind == Op::Call) {
        const Function *Callee = calleeOf(cast<CallInst>(I));
        Changed |= merge(Touched[&F], Touched[Callee]);
        Allocates |= allocates(*Callee);
      }
    }
  return (Allocates && Allocating.insert(&F).second) || Changed;
}

bool Aliasing::isVariable(const Value *Cell) const {
  return placesOf(Cell).find_next(RefVariable) < 0;
}

bool Aliasing::isUnaliased(const Argument &Parameter, bool Collects) const {
  if (!isCellParameter(Parameter))
    return false;
  BitVector Places = placesOf(&Parameter);
  if (Collects && Places.find_next(IntVariable) >= 0)
    return false;
  return !Places.anyCommon(Touched.at(Parameter.getParent()));
}

static MDNode *tagOfPath(LLVMContext &Context, ArrayRef<StringRef> Path) {
  MDBuilder Metadata(Context);
  MDNode *Type = Metadata.createTBAARoot("ROOPL++");
  for (StringRef Name : Path)
    Type = Metadata.createTBAAScalarTypeNode(Name, Type);
  return Metadata.createTBAAStructTagNode(Type, Type, 0);
}

MDNode *Aliasing::tagFor(const Value *Cell, Type *Content) const {
  StringRef AnyCell = Content->isPointerTy() ? "reference cell" : "int cell";
  BitVector Places = placesOf(Cell);
  if (Places.count() != 1)
    return tagOfPath(Context, AnyCell);
  return tagOfPath(Context, {AnyCell, PlaceNames[Places.find_first()]});
}

MDNode *Aliasing::tagFor(StringRef Name) const {
  return tagOfPath(Context, Name);
}
