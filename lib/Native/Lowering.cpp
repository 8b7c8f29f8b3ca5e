//===- Lowering.cpp - Turns reversible IR into plain IR -------------------===//
// Each function now runs in one direction only, so an update is a load and a
// store, and whatever served only the way back is dropped:
//     call void @rpl.add(ptr %x, i32 %v)   =>   load, add, store
//     call void @rpl.fi(i1 %p, i1 %a)      =>   (nothing)
// Under --checks the assertions are statements of their own, and stay.
//===----------------------------------------------------------------------===//

#include "Lowering.h"
#include "Roots.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace rpl;
using namespace rpl::native;

namespace {

class FunctionLowering : Program {
public:
  FunctionLowering(const Program &Whole, Function &F)
      : Program(Whole), F(F), B(F.getContext()) {
    if (Library.traces() && Cells.allocates(F))
      Frame.emplace(F, Cells.tagFor("root"));
  }

  void run();

private:
  void prepareStorage();
  void prepareParameters();
  void lower(Instruction &I);
  void lowerLoad(LoadInst &Load);
  void lowerStatement(CallInst &Statement, Op Kind);
  Value *lowerValue(CallInst &Call, Op Kind);

  Value *read(Value *Cell, Type *Content);
  void write(Value *Cell, Value *V, Value *MovedTo = nullptr);
  Value *readForUpdate(Value *Cell);
  void update(Value *Cell, Op Kind, Value *Operand);
  void swap(Value *First, Value *Second, Type *Content);
  void allocate(Value *Cell, unsigned Shape, Value *Length);
  void release(Value *Cell);
  void count(Value *Ref, int Change);
  void construct(Value *Object, unsigned Class);
  void call(CallInst &Call);
  void useStack(Value *Words);
  void check(CallInst &Check);
  Value *divide(Op Kind, Value *Dividend, Value *Divisor);

  Value *offset(Value *Ref, int64_t Bytes);
  Value *header(Value *Ref, size_t Bytes);
  Value *site();
  void enterRareBranch(Value *Condition, bool Returns);

  Function &F;
  IRBuilder<> B;
  std::optional<Roots> Frame;
  Instruction *Current = nullptr;
  AllocaInst *OwnSite = nullptr; ///< This call's link in the backtrace.
  /// How often a block has updated a variable, a field, or any element.
  DenseMap<std::pair<BasicBlock *, const void *>, unsigned> Updates;
};

} // namespace

Value *FunctionLowering::offset(Value *Ref, int64_t Bytes) {
  return B.CreatePtrAdd(Ref, B.getInt64(Bytes));
}

Value *FunctionLowering::header(Value *Ref, size_t Bytes) {
  return offset(Ref, int64_t(Bytes) - Library.headerBytes());
}

Value *FunctionLowering::site() {
  Value *Caller = F.getArg(siteParameter(F));
  Constant *Place = Library.placeOf(*Current);
  if (!Place)
    return Caller;
  if (!Checks)
    return Library.siteAt(Place);
  if (!OwnSite)
    OwnSite =
        IRBuilder<>(&F.getEntryBlock().front())
            .CreateAlloca(ArrayType::get(B.getPtrTy(), 2), nullptr, "site");
  B.CreateStore(Place, OwnSite);
  B.CreateStore(Caller, offset(OwnSite, offsetof(abi::Site, caller)));
  return OwnSite;
}

void FunctionLowering::enterRareBranch(Value *Condition, bool Returns) {
  B.SetInsertPoint(SplitBlockAndInsertIfThen(
      Condition, B.GetInsertPoint(), !Returns,
      MDBuilder(F.getContext()).createUnlikelyBranchWeights()));
}

Value *FunctionLowering::read(Value *Cell, Type *Content) {
  LoadInst *Load = B.CreateLoad(Content, Cell);
  Load->setMetadata(LLVMContext::MD_tbaa, Cells.tagFor(Cell, Content));
  return Load;
}

/// \p MovedTo is the cell's address, if an allocation may have changed it.
void FunctionLowering::write(Value *Cell, Value *V, Value *MovedTo) {
  Value *Address = MovedTo ? MovedTo : Cell;
  MDNode *Tag = Cells.tagFor(Cell, V->getType());
  if (V->getType()->isPointerTy() && Library.hasBarrier() &&
      !Cells.isVariable(Cell)) {
    LoadInst *Old = B.CreateLoad(V->getType(), Address);
    Old->setMetadata(LLVMContext::MD_tbaa, Tag);
    B.CreateCall(Library.Barrier, {Address, Old, V});
  }
  B.CreateStore(V, Address)->setMetadata(LLVMContext::MD_tbaa, Tag);
}

/// Reads a cell that is about to be updated. LLVM would turn `x += a  x += b
/// ...` into one sum, and its reassociation and vectorizer take quadratic time
/// in the terms. So now and then the value passes through an empty `asm`, which
/// costs no instruction, and a new sum begins.
Value *FunctionLowering::readForUpdate(Value *Cell) {
  constexpr unsigned LongestSum = 128;
  Type *Int = B.getInt32Ty();
  Value *Old = read(Cell, Int);
  const void *Which = Cell;
  if (!isa<AllocaInst, Argument>(
          Cell)) // Each mention has an address of its own.
    Which = Cells.tagFor(Cell, Int);
  if (++Updates[{B.GetInsertBlock(), Which}] % LongestSum != 0)
    return Old;
  CallInst *Opaque = B.CreateCall(
      InlineAsm::get(FunctionType::get(Int, Int, false), "", "=r,0", false),
      Old);
  Opaque->setDoesNotAccessMemory();
  Opaque->setDoesNotThrow();
  return Opaque;
}

void FunctionLowering::update(Value *Cell, Op Kind, Value *Operand) {
  Value *Old = readForUpdate(Cell);
  if (Kind == Op::Add)
    write(Cell, B.CreateAdd(Old, Operand));
  else if (Kind == Op::Sub)
    write(Cell, B.CreateSub(Old, Operand));
  else if (Kind == Op::Xor)
    write(Cell, B.CreateXor(Old, Operand));
  else
    write(Cell, B.CreateIntrinsic(Kind == Op::Rotl ? Intrinsic::fshl
                                                   : Intrinsic::fshr,
                                  B.getInt32Ty(), {Old, Old, Operand}));
}

void FunctionLowering::swap(Value *First, Value *Second, Type *Content) {
  Value *FromFirst = read(First, Content), *FromSecond = read(Second, Content);
  write(First, FromSecond);
  write(Second, FromFirst);
}

void FunctionLowering::allocate(Value *Cell, unsigned Shape, Value *Length) {
  Value *Ref = nullptr, *MovedTo = nullptr;
  auto Allocate = [&] {
    Ref = B.CreateCall(Library.New, {B.getInt32(Shape), Length, site()});
  };
  if (Frame && !Cells.isVariable(Cell))
    MovedTo = Frame->keepAcross(B, Cell, Allocate);
  else
    Allocate();
  write(Cell, Ref, MovedTo);
}

void FunctionLowering::release(Value *Cell) {
  Value *Ref = Library.traces() ? nullptr : read(Cell, B.getPtrTy());
  write(Cell, Constant::getNullValue(B.getPtrTy()));
  if (Ref)
    B.CreateCall(Library.Delete, {Ref, site()});
}

void FunctionLowering::count(Value *Ref, int Change) {
  if (Library.counts() && !isa<ConstantPointerNull>(Ref))
    B.CreateCall(Library.Count,
                 {Ref, ConstantInt::getSigned(B.getInt32Ty(), Change), site()});
}

void FunctionLowering::construct(Value *Object, unsigned Class) {
  unsigned Words = Library.headerWords() + Classes[Class].fieldCount();
  B.CreateMemSet(header(Object, 0), B.getInt8(0), Words * sizeof(abi::Word),
                 Align::Of<abi::Word>());
  B.CreateStore(B.getInt16(Class), header(Object, offsetof(abi::Block, shape)));
}

/// The limit need only be tested when the stack is deeper than ever before.
void FunctionLowering::useStack(Value *Words) {
  MDNode *Tag = Cells.tagFor("stack");
  LoadInst *Peak = B.CreateLoad(B.getInt64Ty(), Library.StackPeak);
  Peak->setMetadata(LLVMContext::MD_tbaa, Tag);
  enterRareBranch(B.CreateICmpUGT(Words, Peak), /*Returns=*/true);
  B.CreateStore(Words, Library.StackPeak)
      ->setMetadata(LLVMContext::MD_tbaa, Tag);
  Value *Limit = B.CreateLoad(B.getInt64Ty(), Library.StackLimit);
  enterRareBranch(B.CreateICmpUGT(Words, Limit), /*Returns=*/false);
  B.CreateCall(Library.StackFull, site());
}

/// Whether \p Callee frees a vector's tables, which `delete` has it do first.
static bool dismantlesVector(const Function &Callee) {
  return Callee.getName().starts_with("vector<") &&
         Callee.getName().ends_with("::constructor.inverse");
}

void FunctionLowering::call(CallInst &Call) {
  Function &Callee = *Call.getCalledFunction();
  // Where `delete` may drop a shared vector, the others still need it whole.
  if (Library.isAutomatic() && !Checks && dismantlesVector(Callee)) {
    Call.eraseFromParent();
    return;
  }
  Value *Used =
      B.CreateAdd(F.getArg(stackParameter(F)), B.getInt64(Stack.frameWords(F)));
  Call.setArgOperand(stackParameter(Callee), Used);
  // A backtrace ends with the method `main`, not with the entry that calls it.
  Call.setArgOperand(siteParameter(Callee),
                     &F == &Entry ? F.getArg(siteParameter(F)) : site());
  if (&F == &Entry || Stack.isRecursive(Callee))
    useStack(B.CreateAdd(Used, B.getInt64(Stack.reachWords(Callee))));
}

void FunctionLowering::check(CallInst &Check) {
  enterRareBranch(B.CreateNot(Check.getArgOperand(0)), /*Returns=*/false);
  B.CreateCall(Library.Fail, {Check.getArgOperand(1), Check.getArgOperand(2),
                              Check.getArgOperand(3), site()});
}

void FunctionLowering::lowerStatement(CallInst &Statement, Op Kind) {
  Value *First = Statement.getArgOperand(0);
  Value *Last = Statement.getArgOperand(Statement.arg_size() - 1);
  Type *Content = contentType(*Statement.getCalledFunction());
  Constant *Nil = Constant::getNullValue(B.getPtrTy());
  switch (Kind) {
  case Op::Local:
    return write(First, Last);
  case Op::Delocal:
    // A root that has ended must not keep its block alive.
    if (Frame && Content->isPointerTy())
      write(First, Nil);
    return;
  case Op::Copy:
    count(Last, +1);
    return write(First, Last);
  case Op::Uncopy:
    count(Last, -1);
    return write(First, Nil);
  case Op::Swap:
    return swap(First, Last, Content);
  case Op::New: {
    unsigned Class = constantOperand(Statement, 1);
    return allocate(First, Class, B.getInt32(Classes[Class].fieldCount()));
  }
  case Op::NewArray:
    return allocate(First,
                    Content->isPointerTy() ? abi::SHAPE_REF_ARRAY
                                           : abi::SHAPE_INT_ARRAY,
                    Last);
  case Op::Delete:
  case Op::DeleteArray:
    return release(First);
  case Op::Construct:
    construct(First, constantOperand(Statement, 1));
    [[fallthrough]];
  case Op::Destruct:
    if (Frame)
      Frame->setConstructed(B, First, Kind == Op::Construct);
    return;
  case Op::Check:
    return check(Statement);
  case Op::Print:
  case Op::Show:
    B.CreateCall(Kind == Op::Print ? Library.Print : Library.Show, First);
    return;
  default:
    return update(First, Kind, Last);
  }
}

/// The host faults on a divisor of 0, and on INT_MIN / -1, so both become 1.
Value *FunctionLowering::divide(Op Kind, Value *Dividend, Value *Divisor) {
  Value *Special =
      B.CreateICmpULT(B.CreateAdd(Divisor, B.getInt32(1)), B.getInt32(2));
  Value *Safe = B.CreateSelect(Special, B.getInt32(1), Divisor);
  if (Kind == Op::Rem)
    return B.CreateSRem(Dividend, Safe);
  return B.CreateSelect(Special, B.CreateNeg(Dividend),
                        B.CreateSDiv(Dividend, Safe));
}

Value *FunctionLowering::lowerValue(CallInst &Call, Op Kind) {
  Value *First = Call.getArgOperand(0);
  Value *Last = Call.getArgOperand(Call.arg_size() - 1);
  constexpr size_t Counts = sizeof(abi::Block);
  switch (Kind) {
  case Op::If:
  case Op::Until:
    return First;
  case Op::Div:
  case Op::Rem:
    return divide(Kind, First, Last);
  case Op::OnHeap:
    return B.CreateCall(Library.OnHeap, First);
  case Op::Field:
    return offset(First, (Classes[constantOperand(Call, 1)].InheritedFields +
                          constantOperand(Call, 2)) *
                             sizeof(abi::Word));
  case Op::Element:
    // A check may compare the address of an element that does not exist.
    return B.CreateGEP(contentType(*Call.getCalledFunction()), First,
                       B.CreateSExt(Last, B.getInt64Ty()), "",
                       Checks ? GEPNoWrapFlags() : GEPNoWrapFlags::inBounds());
  case Op::Class:
    return header(First, offsetof(abi::Block, shape));
  case Op::Length:
    return header(First, Counts + offsetof(abi::Counts, length));
  case Op::Copies:
    return header(First, Counts + offsetof(abi::Counts, copies));
  case Op::Guard:
    return B.CreateSelect(Last, First, Library.Zero);
  default:
    llvm_unreachable("an operation that the native target refuses");
  }
}

void FunctionLowering::lowerLoad(LoadInst &Load) {
  Value *Cell = Load.getPointerOperand();
  while (classify(Cell) == Op::Guard)
    Cell = cast<CallInst>(Cell)->getArgOperand(0);
  Op Kind = classify(Cell);
  bool InHeader = Kind == Op::Class || Kind == Op::Length || Kind == Op::Copies;
  LoadInst *Plain =
      B.CreateLoad(Kind == Op::Class ? B.getInt16Ty() : Load.getType(),
                   Load.getPointerOperand());
  Plain->setMetadata(LLVMContext::MD_tbaa,
                     InHeader ? Cells.tagFor("header")
                              : Cells.tagFor(Cell, Load.getType()));
  Load.replaceAllUsesWith(B.CreateZExtOrBitCast(Plain, Load.getType()));
}

/// Gives constructed objects their size, and puts every alloca first, where no
/// check can split it off the entry block.
void FunctionLowering::prepareStorage() {
  BasicBlock &Block = F.getEntryBlock();
  SmallVector<AllocaInst *> Slots;
  for (Instruction &I : Block)
    if (auto *Slot = dyn_cast<AllocaInst>(&I))
      Slots.push_back(Slot);
  for (AllocaInst *Slot : reverse(Slots)) {
    Slot->moveBefore(Block, Block.begin());
    Slot->setMetadata(VariableMetadata, nullptr);
  }
  B.SetInsertPoint(&Block, Block.getFirstNonPHIOrDbgOrAlloca());
  for (AllocaInst *Slot : Slots) {
    if (unsigned Class = constructedClass(*Slot, Classes)) {
      Slot->setAllocatedType(ArrayType::get(
          B.getInt64Ty(), Library.headerWords() + Classes[Class].fieldCount()));
      Slot->setAlignment(Align::Of<abi::Word>());
      Value *Object = offset(Slot, Library.headerBytes());
      Slot->replaceUsesWithIf(Object,
                              [&](Use &U) { return U.getUser() != Object; });
    } else if (Frame && Slot->getAllocatedType()->isPointerTy()) {
      Frame->addVariable(*Slot);
    }
  }
}

void FunctionLowering::prepareParameters() {
  SmallVector<Argument *> Unaliased;
  for (Argument &Parameter : drop_end(F.args(), ContextParameters)) {
    if (Cells.isUnaliased(Parameter, Frame.has_value()))
      Unaliased.push_back(&Parameter);
    if (Frame && !Cells.isVariable(&Parameter))
      Frame->addParameter(Parameter);
  }
  F.setAttributes({});
  for (Argument *Parameter : Unaliased)
    Parameter->addAttr(Attribute::NoAlias);
  F.setDoesNotThrow();
  // A large frame must not step over the page that guards the stack.
  F.addFnAttr("probe-stack", "inline-asm");
}

void FunctionLowering::lower(Instruction &I) {
  Current = &I;
  B.SetInsertPoint(&I);
  Op Kind = classify(&I);
  if (Kind == Op::Call)
    return call(cast<CallInst>(I));
  if (isStatement(Kind)) {
    lowerStatement(cast<CallInst>(I), Kind);
  } else if (I.use_empty()) { // An assertion, or a part of one.
    if (I.isTerminator() || isa<AllocaInst>(I))
      return;
  } else if (auto *Load = dyn_cast<LoadInst>(&I)) {
    lowerLoad(*Load);
  } else if (Kind != Op::None && Kind != Op::LeadingZeros) {
    I.replaceAllUsesWith(lowerValue(cast<CallInst>(I), Kind));
  } else {
    return;
  }
  I.eraseFromParent();
}

void FunctionLowering::run() {
  prepareStorage();
  // Backwards, so that a cell is still abstract when its user is lowered, and a
  // check splits only a short tail off its block.
  SmallVector<Instruction *> Work(make_pointer_range(instructions(F)));
  for (Instruction *I : reverse(Work))
    lower(*I);
  prepareParameters();
  if (Frame)
    Frame->finish();
}

void native::lowerFunction(const Program &Whole, Function &F) {
  FunctionLowering(Whole, F).run();
}
