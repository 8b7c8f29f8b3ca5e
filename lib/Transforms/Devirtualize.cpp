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

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Builder.h"
#include "rpl/IR/ClassTable.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/MapVector.h"

using namespace rpl;

static Switch PruneOverrides(DevirtualizePass::Name);
static Remarks Said("devirtualize", "virtual calls made direct");

namespace {
/// How many objects of each class a run is expected to make.
using Census = DenseMap<unsigned, float>;

/// The classes that share a method.
struct Override {
  SmallVector<unsigned, 2> Classes;
  float Objects = 0;
};
} // namespace

// Frequencies needs direct calls, so this only asks whether there is a loop.
static Census takeCensus(Module &M) {
  Census Objects{{ClassTable(M).mainClass(), 1}};
  DenseSet<const Value *> Repeated = findRepeated(CallOrder(M));
  for (Function &F : M)
    if (is_contained({Op::New, Op::Delete, Op::Construct}, classifyCallee(F)))
      for (User *Statement : F.users())
        Objects[constantOperand(*cast<CallInst>(Statement), 1)] +=
            Repeated.contains(Statement) ? cost::UnknownTurns : 1;
  return Objects;
}

static SmallVector<VTableEntry> reachableEntries(const Function &Virtual,
                                                 const Census &Objects) {
  SmallVector<VTableEntry> Table = readVTable(Virtual);
  VTableEntry First = Table.front();
  if (PruneOverrides.isOn())
    erase_if(Table,
             [&](VTableEntry Entry) { return !Objects.contains(Entry.Class); });
  if (Table.empty())
    Table.push_back(First);
  return Table;
}

using Overrides = SmallVector<std::pair<Function *, Override>, 0>;

/// In the order of a chain of tests. The last needs none, so it is the one with
/// the most classes, or else one that does nothing. Common ones come first.
static Overrides overridesOf(ArrayRef<VTableEntry> Table,
                             const Census &Objects) {
  MapVector<Function *, Override> ByMethod;
  for (auto [Class, Method] : Table) {
    ByMethod[Method].Classes.push_back(Class);
    ByMethod[Method].Objects += Objects.lookup(Class);
  }
  Overrides Ordered = ByMethod.takeVector();
  auto Rank = [](const auto &Entry) {
    bool IsEmpty = Entry.first->front().size() == 1 && Entry.first->size() == 1;
    return std::tuple(Entry.second.Classes.size(), IsEmpty,
                      -Entry.second.Objects);
  };
  stable_sort(Ordered,
              [&](const auto &A, const auto &B) { return Rank(A) < Rank(B); });
  return Ordered;
}

static Value *readClass(Builder &B) {
  return B.read(B.op(Op::Class, B.function().getArg(0)));
}

static void emitChain(Builder &B, ArrayRef<Overrides::value_type> Chain) {
  auto Call = [&] {
    B.call(Op::Call, Chain.front().first,
           SmallVector<Value *>(make_pointer_range(B.function().args())));
  };
  if (Chain.size() == 1)
    return Call();
  auto Test = [&] {
    Value *Own = readClass(B), *Matches = B.getFalse();
    for (unsigned Class : Chain.front().second.Classes)
      Matches = B.CreateOr(Matches, B.CreateICmpEQ(Own, B.getInt32(Class)));
    return Matches;
  };
  B.conditional(Test, Call, [&] { emitChain(B, Chain.drop_front()); }, Test);
}

static void emitDispatch(Builder &B, ArrayRef<VTableEntry> Table,
                         const Census &Objects) {
  // Equality is the cheaper test, so a short chain beats a binary search.
  constexpr size_t LongestChain = 3;
  Overrides Chain = overridesOf(Table, Objects);
  if (Table.size() - Chain.back().second.Classes.size() <= LongestChain)
    return emitChain(B, Chain);

  // The search halves the runs of classes that share a method.
  SmallVector<size_t> Starts;
  for (size_t I = 1; I < Table.size(); ++I)
    if (Table[I].Method != Table[I - 1].Method)
      Starts.push_back(I);
  size_t Split = Starts[(Starts.size() - 1) / 2];
  auto Test = [&] {
    return B.CreateICmpSLT(readClass(B), B.getInt32(Table[Split].Class));
  };
  B.conditional(
      Test, [&] { emitDispatch(B, Table.take_front(Split), Objects); },
      [&] { emitDispatch(B, Table.drop_front(Split), Objects); }, Test);
}

PreservedAnalyses DevirtualizePass::run(Module &M, ModuleAnalysisManager &) {
  SmallVector<Function *> Virtuals;
  for (Function &F : M)
    if (F.isDeclaration() && F.hasFnAttribute(ReversibleAttr) &&
        classifyCallee(F) == Op::Call)
      Virtuals.push_back(&F);
  if (Virtuals.empty())
    return PreservedAnalyses::all();

  Census Objects = takeCensus(M);
  for (Function *F : Virtuals) {
    SmallVector<VTableEntry> Table = reachableEntries(*F, Objects);
    if (overridesOf(Table, Objects).size() == 1) {
      Function &Only = *Table.front().Method;
      for (User *Call : F->users())
        Said.passed(*cast<Instruction>(Call),
                    "only '" + Only.getName() + "' can be meant");
      F->replaceAllUsesWith(&Only);
      F->eraseFromParent();
      continue;
    }
    for (User *Call : F->users())
      Said.missed(*cast<Instruction>(Call),
                  "objects are made of classes with different overrides");
    F->clearMetadata();
    F->addParamAttr(0, Attribute::get(M.getContext(), ReceiverAttr));
    Builder B(*F);
    emitDispatch(B, Table, Objects);
    B.finish();
    F->setLinkage(Function::InternalLinkage);
  }
  return PreservedAnalyses::none();
}
