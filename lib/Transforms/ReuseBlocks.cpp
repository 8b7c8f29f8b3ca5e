//===- ReuseBlocks.cpp - Hand a deleted object to the next new ------------===//
//
//     delete Node p   S   new Node q
//         =>   local spare = nil   spare <=> p   S   spare <=> q   delocal ...
//
// Freeing is allocating backwards, so if S leaves the heap alone, the `new`
// undoes the `delete`: it gets the same block, and the heap is as it was. The
// object's fields are zero, as both require, and any checks of that stay. Read
// backwards, the pair is again a `delete` and a `new`.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Reused("reuse", "blocks handed from a delete to a new");

/// For each statement of a pair, the pair's `delete`.
using PairMap = DenseMap<const CallInst *, const CallInst *>;

namespace {
struct PairFinder {
  /// Returns whether \p Nodes may use the heap.
  bool findIn(ArrayRef<Node> Nodes);

  const Effects &E;
  /// Code that runs once is left for the heap's trace to show as written.
  const DenseSet<const Value *> &Repeated;
  PairMap Pairs = PairMap();
};

class BlockReuser : public Cloner {
public:
  BlockReuser(Builder &B, const PairMap &Pairs) : Cloner(B), Pairs(Pairs) {}

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;

  const PairMap &Pairs;
  DenseMap<const CallInst *, Value *> Spares;
};
} // namespace

void BlockReuser::cloneStatement(CallInst &Statement, Op Kind) {
  const CallInst *Delete = Pairs.lookup(&Statement);
  if (!Delete)
    return Cloner::cloneStatement(Statement, Kind);
  Value *&Spare = Spares[Delete], *Nil = Constant::getNullValue(B.getPtrTy());
  if (Delete == &Statement)
    B.bound(Op::Local, Spare = B.variable(B.getPtrTy(), "spare"), Nil);
  B.op(Op::Swap, {Spare, clone(Statement.getArgOperand(0))}, B.getPtrTy());
  if (Delete != &Statement)
    B.bound(Op::Delocal, Spare, Nil);
}

static bool takesBack(const Node &New, const Node &Delete) {
  // The second operand is the class or the length.
  Value *Shape = Delete.Open->getArgOperand(1);
  return New.Kind == inverseOf(Delete.Kind) && isa<Constant>(Shape) &&
         New.Open->getArgOperand(1) == Shape &&
         contentType(*New.Open->getCalledFunction()) ==
             contentType(*Delete.Open->getCalledFunction());
}

bool PairFinder::findIn(ArrayRef<Node> Nodes) {
  bool UsesHeap = false;
  SmallVector<const Node *, 4> Freed; // The newest last.
  for (const Node &N : Nodes) {
    bool Disturbs =
        isAllocation(N.Kind) ||
        (isCall(N.Kind) && E.summaryOf(*calleeOf(*N.Open)).Allocates);
    Disturbs |= findIn(N.First);
    Disturbs |= findIn(N.Second);
    UsesHeap |= Disturbs;
    if ((N.Kind == Op::Delete || N.Kind == Op::DeleteArray) &&
        Repeated.contains(N.Open)) {
      Freed.push_back(&N);
    } else if (!Freed.empty() && takesBack(N, *Freed.back())) {
      const CallInst *Delete = Freed.pop_back_val()->Open;
      Pairs[Delete] = Pairs[N.Open] = Delete;
      Reused.passed(*N.Open,
                    "takes the block that was just deleted, without the heap");
    } else if (Disturbs) {
      for (const Node *Lost : Freed)
        Reused.missed(*Lost->Open, "the heap is used for something else before "
                                   "the next 'new' of this size");
      Freed.clear();
    }
  }
  return UsesHeap;
}

PreservedAnalyses ReuseBlocksPass::run(Module &M,
                                       ModuleAnalysisManager &Analyses) {
  // A user's heap may print, and --no-inline asks for the allocator to be
  // measured.
  if (M.getModuleFlag("rpl.heap-source") || getFlag(M, "rpl.no-inline"))
    return PreservedAnalyses::all();
  if (!usesAny(M, {Op::Delete, Op::DeleteArray}))
    return PreservedAnalyses::all();
  CallOrder Order(M);
  DenseSet<const Value *> Repeated = findRepeated(Order);
  PairFinder Finder{Analyses.getResult<EffectsAnalysis>(M), Repeated};
  bool Changed = false;
  for (Function *F : Order.BottomUp) {
    Finder.Pairs.clear();
    Finder.findIn(structureOf(*F));
    if (Finder.Pairs.empty())
      continue;
    Builder B(*F);
    BlockReuser(B, Finder.Pairs).cloneFunction(*F);
    Changed = true;
  }
  return preservedUnless(Changed);
}
