//===- Roots.cpp - Shows a function's references to a collector -----------===//
//
// A tracing collector must find every reference outside the heap, and update it
// if the block moves. Such a reference is a root. A collection happens only in
// `new`, and no expression outlives its statement, so the roots are few: the
// variables, the constructed objects, the parameters, and the cell that `new`
// is about to fill. The last two may lead into the middle of a block, as in
// `new Node list.next`; the collector then finds the block's start.
//
// Roots live in LLVM's shadow stack, a linked list of frames. It is made
// explicit before the optimizer runs, which then sees roots as memory that any
// allocating call may change, and so reads them again after one.
//
//===----------------------------------------------------------------------===//

#include "Roots.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/IR/BuiltinGCs.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/Pass.h"

using namespace rpl;
using namespace rpl::native;

Roots::Roots(Function &F, MDNode *Tag)
    : F(F), Tag(Tag),
      Nil(Constant::getNullValue(PointerType::getUnqual(F.getContext()))) {}

AllocaInst *Roots::addSlot(const Twine &Name, Value *Initial,
                           bool HoldsObject) {
  IRBuilder<> B(&F.getEntryBlock().front());
  AllocaInst *Address = B.CreateAlloca(B.getPtrTy(), nullptr, Name + ".root");
  Slots.push_back({Address, Initial, HoldsObject});
  return Address;
}

Value *Roots::load(IRBuilderBase &B, AllocaInst *Root) {
  LoadInst *Load = B.CreateLoad(B.getPtrTy(), Root);
  Load->setMetadata(LLVMContext::MD_tbaa, Tag);
  return Load;
}

void Roots::store(IRBuilderBase &B, Value *V, AllocaInst *Root) {
  B.CreateStore(V, Root)->setMetadata(LLVMContext::MD_tbaa, Tag);
}

void Roots::addVariable(AllocaInst &Variable) {
  Slots.push_back({&Variable, Nil, false});
}

void Roots::addParameter(Argument &Parameter) {
  if (Parameter.use_empty())
    return;
  AllocaInst *Root = addSlot(Parameter.getName(), &Parameter, false);
  for (Use &U : make_early_inc_range(Parameter.uses())) {
    IRBuilder<> B(cast<Instruction>(U.getUser()));
    U.set(load(B, Root));
  }
}

void Roots::setConstructed(IRBuilderBase &B, Value *Object, bool Alive) {
  AllocaInst *&Root = Objects[Object];
  if (!Root)
    Root = addSlot(Object->getName(), Nil, true);
  store(B, Alive ? Object : Nil, Root);
}

Value *Roots::keepAcross(IRBuilderBase &B, Value *Cell,
                         function_ref<void()> Allocate) {
  if (!Operand)
    Operand = addSlot("cell", Nil, false);
  store(B, Cell, Operand);
  Allocate();
  Value *Moved = load(B, Operand);
  store(B, Nil, Operand);
  return Moved;
}

void Roots::finish() {
  BasicBlock &Entry = F.getEntryBlock();
  IRBuilder<> B(&Entry, Entry.getFirstNonPHIOrDbgOrAlloca());
  // Any metadata but nil marks the root of a constructed object.
  Constant *Mark = ConstantExpr::getIntToPtr(B.getInt64(1), B.getPtrTy());
  for (const Slot &Root : Slots) {
    B.CreateStore(Root.Initial, Root.Address);
    B.CreateIntrinsic(Intrinsic::gcroot, {},
                      {Root.Address, Root.HoldsObject ? Mark : Nil});
  }
  if (!Slots.empty())
    F.setGC("shadow-stack");
}

void native::lowerRoots(Module &M) {
  linkAllBuiltinGCs();
  legacy::PassManager Passes;
  Passes.add(createShadowStackGCLoweringPass());
  Passes.run(M);
  for (Function &F : M)
    F.clearGC();
}
