//===- Builder.cpp - Writes the body of a reversible function -------------===//

#include "rpl/IR/Builder.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

Builder::Builder(Function &F)
    : IRBuilder(F.getContext(), InstSimplifyFolder(F.getDataLayout())), F(F),
      OldBlocks(make_pointer_range(F)), Entry(newBlock("entry")) {
  for (BasicBlock *Block : OldBlocks)
    Block->setName("");
  enter(Entry);
}

void Builder::finish() {
  CreateRetVoid();
  for (BasicBlock *Block : OldBlocks)
    Block->dropAllReferences();
  for (BasicBlock *Block : OldBlocks)
    Block->eraseFromParent();
  eraseDeadExpressions(F);
}

BasicBlock *Builder::newBlock(const Twine &Name) {
  return BasicBlock::Create(getContext(), Name);
}

// A block joins the function when it is entered, so blocks are in source order.
void Builder::enter(BasicBlock *Block) {
  Block->insertInto(&F);
  SetInsertPoint(Block);
}

AllocaInst *Builder::variable(Type *Content, const Twine &Name) {
  auto *Variable = new AllocaInst(Content, 0, nullptr,
                                  F.getDataLayout().getPrefTypeAlign(Content));
  Variable->insertInto(Entry, LastVariable
                                  ? std::next(LastVariable->getIterator())
                                  : Entry->begin());
  Variable->setName(Name);
  return LastVariable = Variable;
}

Value *Builder::fold(Op O, ArrayRef<Value *> Operands) {
  const APInt *Left, *Right;
  switch (O) {
  case Op::Div:
  case Op::Rem:
    if (!match(Operands[0], m_APInt(Left)) ||
        !match(Operands[1], m_APInt(Right)) || Right->isZero())
      return nullptr;
    return getInt(O == Op::Div ? Left->sdiv(*Right) : Left->srem(*Right));
  case Op::LeadingZeros:
    return match(Operands[0], m_APInt(Left)) ? getInt32(Left->countl_zero())
                                             : nullptr;
  case Op::Guard:
    return match(Operands[1], m_One()) ? Operands[0] : nullptr;
  default:
    return nullptr;
  }
}

Value *Builder::op(Op O, ArrayRef<Value *> Operands, Type *Content) {
  if (Value *Folded = fold(O, Operands))
    return Folded;
  return CreateCall(declare(*F.getParent(), O, Content), Operands);
}

void Builder::call(Op Direction, Function *Callee,
                   ArrayRef<Value *> Arguments) {
  if (Direction == Op::Call) {
    CreateCall(Callee, Arguments);
    return;
  }
  SmallVector<Value *> Operands{Callee};
  append_range(Operands, Arguments);
  op(Op::Uncall, Operands);
}

void Builder::conditional(Condition Test, Arm Then, Arm Else,
                          Condition Assertion) {
  BasicBlock *ThenBlock = newBlock("then"), *ElseBlock = newBlock("else");
  BasicBlock *Join = newBlock("fi");
  CreateCondBr(op(Op::If, Test()), ThenBlock, ElseBlock);
  enter(ThenBlock);
  Then();
  BasicBlock *ThenEnd = CreateBr(Join)->getParent();
  enter(ElseBlock);
  Else();
  BasicBlock *ElseEnd = CreateBr(Join)->getParent();
  enter(Join);
  PHINode *Edge = CreatePHI(getInt1Ty(), 2);
  Edge->addIncoming(getTrue(), ThenEnd);
  Edge->addIncoming(getFalse(), ElseEnd);
  op(Op::Fi, {Edge, Assertion()});
}

void Builder::loop(Condition Assertion, Arm Do, Arm Again, Condition Test) {
  BasicBlock *Header = newBlock("from"), *AgainBlock = newBlock("loop");
  BasicBlock *Exit = newBlock("exit");
  BasicBlock *Before = CreateBr(Header)->getParent();
  enter(Header);
  PHINode *Edge = CreatePHI(getInt1Ty(), 2);
  Edge->addIncoming(getTrue(), Before);
  op(Op::From, {Edge, Assertion()});
  Do();
  CreateCondBr(op(Op::Until, Test()), Exit, AgainBlock);
  enter(AgainBlock);
  Again();
  Edge->addIncoming(getFalse(), CreateBr(Header)->getParent());
  enter(Exit);
}

static Value *copyTree(Value *V, IRBuilderBase &B,
                       SmallDenseMap<Value *, Value *, 8> &Copies) {
  auto *I = dyn_cast<Instruction>(V);
  if (!I || isa<AllocaInst>(I))
    return V;
  if (Value *Known = Copies.lookup(I))
    return Known;
  Instruction *Copy = I->clone();
  for (Use &Operand : Copy->operands())
    Operand = copyTree(Operand, B, Copies);
  return Copies[I] = B.Insert(Copy);
}

Value *rpl::copyExpression(Value *V, IRBuilderBase &B) {
  SmallDenseMap<Value *, Value *, 8> Copies;
  return copyTree(V, B, Copies);
}

Function *rpl::createRoutine(Module &M, const Twine &Name, unsigned Cells) {
  LLVMContext &Context = M.getContext();
  SmallVector<Type *> Parameters(Cells, PointerType::getUnqual(Context));
  Function *F = Function::Create(
      FunctionType::get(Type::getVoidTy(Context), Parameters, false),
      Function::InternalLinkage, Name, M);
  F->addFnAttr(ReversibleAttr);
  return F;
}
