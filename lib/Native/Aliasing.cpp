//===- Aliasing.cpp - Tells LLVM which cells cannot be one ----------------===//

#include "Aliasing.h"
#include "llvm/IR/MDBuilder.h"

using namespace rpl;
using namespace rpl::native;

bool Aliasing::isVariable(const Value *Cell) const {
  auto *Parameter = dyn_cast<Argument>(Cell);
  return Parameter ? !isReceiver(*Parameter) && E.isAlwaysVariable(*Parameter)
                   : isa<AllocaInst>(Cell);
}

bool Aliasing::isUnaliased(const Argument &Parameter, bool Collects) const {
  if (isReceiver(Parameter) ||
      (Collects &&
       (!isVariable(&Parameter) || describe(Parameter).second != "int")))
    return false;
  const Effects::Summary &Others = E.summaryOf(*Parameter.getParent());
  return !E.mayBeIn({&Parameter}, Others.Reads) &&
         !E.mayBeIn({&Parameter}, Others.Writes);
}

static MDNode *tagOfPath(LLVMContext &Context, ArrayRef<StringRef> Path) {
  MDBuilder Metadata(Context);
  MDNode *Type = Metadata.createTBAARoot("ROOPL++");
  for (StringRef Name : Path)
    Type = Metadata.createTBAAScalarTypeNode(Name, Type);
  return Metadata.createTBAAStructTagNode(Type, Type, 0);
}

// A tag may alias its ancestors, so a parameter's stands above all the others.
MDNode *Aliasing::tagFor(const Value *Cell, Type *Content) const {
  StringRef AnyCell = Content->isPointerTy() ? "reference cell" : "int cell";
  if (isVariable(Cell))
    return tagOfPath(Context, {AnyCell, "variable"});
  auto *Access = dyn_cast<CallInst>(Cell);
  switch (classify(Cell)) {
  case Op::Guard:
    return tagFor(Access->getArgOperand(0), Content);
  case Op::Element:
    return tagOfPath(Context, {AnyCell, "element"});
  case Op::Field: {
    const ClassInfo &Owner = Classes[constantOperand(*Access, 1)];
    return tagOfPath(Context,
                     {AnyCell, (Owner.Name + "::" +
                                Owner.Fields[constantOperand(*Access, 2)].Name)
                                   .str()});
  }
  default:
    return tagOfPath(Context, AnyCell);
  }
}

MDNode *Aliasing::tagFor(StringRef Name) const {
  return tagOfPath(Context, Name);
}
