//===- LowerObjects.cpp - Give objects their headers and blocks -----------===//
//
//     new Node p   =>   call new.Node(p)   p += header words
//
// and `delete` is the inverse. Each class and kind of array gets such a
// routine, which LinkHeap defines. A copy also counts itself in the header, if
// some check reads the count.
//
//===----------------------------------------------------------------------===//

#include "Target/PISALayout.h"
#include "Target/RuntimeABI.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/PointsTo.h"
#include "rpl/IR/Cloner.h"
#include "rpl/PISA/Passes.h"

using namespace rpl;

namespace {
/// The routine for one kind of block, and how often a run is expected to ask.
struct HeapRoutine {
  Function *F = nullptr;
  float Calls = 0;
};

class ObjectLowering : public Cloner {
public:
  ObjectLowering(Builder &B, const ObjectLayout &Layout,
                 const Frequencies &Often, StringMap<HeapRoutine> &Routines)
      : Cloner(B), M(*B.function().getParent()), Layout(Layout), Often(Often),
        Routines(Routines) {}

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *operand(CallInst &Statement, unsigned Number);
  void allocate(CallInst &Statement, bool Frees, const Twine &Name,
                BlockRequest Request);
  void lowerArray(CallInst &Statement, bool Frees);
  void count(CallInst &Copy, Op Direction);

  Module &M;
  const ObjectLayout &Layout;
  const Frequencies &Often;
  StringMap<HeapRoutine> &Routines;
};
} // namespace

/// An expression belongs to one statement, so each that we build gets a copy.
Value *ObjectLowering::operand(CallInst &Statement, unsigned Number) {
  begin(Statement);
  return clone(Statement.getArgOperand(Number));
}

void ObjectLowering::allocate(CallInst &Statement, bool Frees,
                              const Twine &Name, BlockRequest Request) {
  auto &[Routine, Calls] = Routines[Name.str()];
  if (!Routine) {
    Routine = createRoutine(M, "new." + Name, Request.Words ? 1 : 2);
    Routine->setLinkage(Function::ExternalLinkage);
    Routine->addFnAttr(RuntimeAttr, "heap");
    Request.attachTo(*Routine);
  }
  Frequencies::recordCalls(*Routine, Calls += Often.perRun(Statement));

  // An empty array still needs an address of its own.
  auto Size = [&] {
    Value *Length = operand(Statement, 1);
    return B.CreateAdd(
        Length, Request.HeaderWords
                    ? B.getInt32(Request.HeaderWords)
                    : B.CreateZExt(B.CreateIsNull(Length), B.getInt32Ty()));
  };
  auto SkipHeader = [&](Op Direction) {
    if (Request.HeaderWords)
      B.op(Direction, {operand(Statement, 0), B.getInt32(Request.HeaderWords)});
  };
  SmallVector<Value *, 2> Arguments;
  if (!Request.Words) {
    Arguments.push_back(B.variable(B.getInt32Ty(), "size"));
    B.bound(Op::Local, Arguments[0], Size());
  }
  if (Frees)
    SkipHeader(Op::Sub);
  Arguments.push_back(operand(Statement, 0));
  B.call(Frees ? Op::Uncall : Op::Call, Routine, Arguments);
  if (!Frees)
    SkipHeader(Op::Add);
  if (!Request.Words)
    B.bound(Op::Delocal, Arguments[0], Size());
}

void ObjectLowering::lowerArray(CallInst &Statement, bool Frees) {
  bool OfIntegers = contentType(*Statement.getCalledFunction())->isIntegerTy();
  BlockRequest Request{OfIntegers ? BlockRequest::IntegerArray
                                  : BlockRequest::ReferenceArray,
                       Layout.arrayHeaderWords(OfIntegers), 0};
  std::string Length;
  auto *Fixed = dyn_cast<ConstantInt>(Statement.getArgOperand(1));
  if (Fixed && Fixed->getValue().ule(MemoryMap::MaxWords)) {
    Length = utostr(Fixed->getZExtValue());
    Request.Words =
        std::max<unsigned>(Fixed->getZExtValue() + Request.HeaderWords, 1);
  }
  allocate(Statement, Frees, (OfIntegers ? "int[" : "ref[") + Length + "]",
           Request);
}

void ObjectLowering::count(CallInst &Copy, Op Direction) {
  auto IsReference = [&] { return B.CreateIsNotNull(operand(Copy, 1)); };
  B.conditional(
      IsReference,
      [&] {
        B.op(Direction, {B.op(Op::Copies, operand(Copy, 1)), B.getInt32(1)});
      },
      [] {}, IsReference);
}

void ObjectLowering::cloneStatement(CallInst &Statement, Op Kind) {
  switch (Kind) {
  case Op::New:
  case Op::Delete: {
    unsigned Class = constantOperand(Statement, 1);
    return allocate(
        Statement, Kind == Op::Delete, Layout.Classes[Class].Name + Twine(),
        {int(Class), Layout.headerWords(Class), Layout.objectWords(Class)});
  }
  case Op::NewArray:
  case Op::DeleteArray:
    return lowerArray(Statement, Kind == Op::DeleteArray);
  case Op::Construct:
  case Op::Destruct:
    if (Kind == Op::Construct)
      Cloner::cloneStatement(Statement, Kind);
    if (Layout.headerWords(constantOperand(Statement, 1)))
      B.op(Op::Xor, {B.op(Op::Class, operand(Statement, 0)),
                     Statement.getArgOperand(1)});
    if (Kind == Op::Destruct)
      Cloner::cloneStatement(Statement, Kind);
    return;
  case Op::Copy:
  case Op::Uncopy:
    Cloner::cloneStatement(Statement, Kind);
    if (Layout.countsCopies())
      count(Statement, Kind == Op::Copy ? Op::Add : Op::Sub);
    return;
  default:
    return Cloner::cloneStatement(Statement, Kind);
  }
}

PreservedAnalyses LowerObjectsPass::run(Module &M,
                                        ModuleAnalysisManager &Analyses) {
  const Frequencies &Often = Analyses.getResult<FrequencyAnalysis>(M);
  setFlag(M, ObjectLayout::DispatchFlag, !declare(M, Op::Class)->use_empty());
  setFlag(M, LoweredFlag, 1);
  ObjectLayout::chooseHeaders(M);
  ObjectLayout Layout(M);
  CallOrder Order(M);
  StringMap<HeapRoutine> Routines;
  for (Function *F : Order.BottomUp) {
    bool NeedsLowering = false;
    walk(*F, [&](CallInst &, Op Kind) {
      NeedsLowering |=
          isAllocation(Kind) || Kind == Op::Construct ||
          (Layout.countsCopies() && (Kind == Op::Copy || Kind == Op::Uncopy));
    });
    if (NeedsLowering) {
      Builder B(*F);
      ObjectLowering(B, Layout, Often, Routines).cloneFunction(*F);
    }
  }
  return PreservedAnalyses::none();
}
