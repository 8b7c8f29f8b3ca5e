//===- Devirtualize.cpp - Resolve virtual methods -------------------------===//
//
// The whole program is known, so a virtual method can only run the overrides of
// classes that some statement instantiates. With one left, calls go straight to
// it. Otherwise the method gets a body that branches on the receiver's class:
//
//     if class = 2 then call Box::area() else call Shape::area() fi class = 2
//
// No vtable remains, and the other passes see only direct calls. An object's
// class never changes, so each test is also its own assertion. A `delete`
// counts as instantiating, since it does under an uncall.
//
//===----------------------------------------------------------------------===//

#include "rpl/IR/Builder.h"
#include "rpl/IR/ClassTable.h"
#include "rpl/Transforms/Passes.h"

using namespace rpl;

static Switch PruneOverrides(DevirtualizePass::Name);

namespace {
/// Consecutive instantiated classes that share a method.
struct ClassRange {
  unsigned First, Last;
  Function *Method;
};
} // namespace

static DenseSet<unsigned> instantiatedClasses(Module &M) {
  DenseSet<unsigned> Classes{ClassTable(M).mainClass()};
  for (Function &F : M)
    if (is_contained({Op::New, Op::Delete, Op::Construct}, classifyCallee(F)))
      for (User *Statement : F.users())
        Classes.insert(constantOperand(*cast<CallInst>(Statement), 1));
  return Classes;
}

static SmallVector<ClassRange>
rangesOf(ArrayRef<VTableEntry> Table, const DenseSet<unsigned> &Instantiated) {
  SmallVector<ClassRange> Ranges;
  for (auto [Class, Method] : Table) {
    if (PruneOverrides.isOn() && !Instantiated.contains(Class))
      continue;
    if (!Ranges.empty() && Ranges.back().Method == Method)
      Ranges.back().Last = Class;
    else
      Ranges.push_back({Class, Class, Method});
  }
  if (Ranges.empty())
    Ranges.push_back({0, 0, Table.front().Method});
  return Ranges;
}

static void emitDispatch(Builder &B, ArrayRef<ClassRange> Ranges) {
  Function &F = B.function();
  if (Ranges.size() == 1)
    return B.call(Op::Call, Ranges[0].Method,
                  SmallVector<Value *>(make_pointer_range(F.args())));

  // Equality is the cheaper test, so a short chain beats a binary search.
  constexpr size_t LongestChain = 4;
  bool Chain =
      Ranges.size() <= LongestChain && Ranges[0].First == Ranges[0].Last;
  size_t Split = Chain ? 1 : Ranges.size() / 2;
  auto Test = [&] {
    Value *Class = B.read(B.op(Op::Class, F.getArg(0)));
    return Chain ? B.CreateICmpEQ(Class, B.getInt32(Ranges[0].First))
                 : B.CreateICmpSLT(Class, B.getInt32(Ranges[Split].First));
  };
  B.conditional(
      Test, [&] { emitDispatch(B, Ranges.take_front(Split)); },
      [&] { emitDispatch(B, Ranges.drop_front(Split)); }, Test);
}

PreservedAnalyses DevirtualizePass::run(Module &M, ModuleAnalysisManager &) {
  DenseSet<unsigned> Instantiated = instantiatedClasses(M);
  bool Changed = false;
  for (Function &F : make_early_inc_range(M)) {
    if (!F.isDeclaration() || !F.hasFnAttribute(ReversibleAttr) ||
        classifyCallee(F) != Op::Call)
      continue;
    Changed = true;
    SmallVector<ClassRange> Ranges = rangesOf(readVTable(F), Instantiated);
    if (Ranges.size() == 1) {
      F.replaceAllUsesWith(Ranges[0].Method);
      F.eraseFromParent();
      continue;
    }
    F.clearMetadata();
    F.addParamAttr(0, Attribute::get(M.getContext(), ReceiverAttr));
    Builder B(F);
    emitDispatch(B, Ranges);
    B.finish();
    F.setLinkage(Function::InternalLinkage);
  }
  return preservedUnless(Changed);
}
