//===- CancelInverses.cpp - Drop a statement followed by its inverse ------===//
//
// Uncomputing one result and computing the next often leaves these:
//
//     uncall f(n)   y += z   call f(n)          =>   y += z
//     delocal s = e   y += z   local t = e      =>   y += z, with s for t
//
// The pair is the identity in both directions if what stands between commutes
// with it. A statement that prints, or that may halt the program, stays.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/Effects.h"
#include "rpl/Transforms/Passes.h"

using namespace rpl;

namespace {
class Canceller {
public:
  explicit Canceller(Effects &E) : E(E) {}
  void findRestoredParameters(Function &F, ArrayRef<Node> Body);
  /// Returns whether anything was cancelled.
  bool cancelIn(ArrayRef<Node> Nodes);

private:
  struct KeptNode {
    const Node *At;
    std::optional<Footprint> Touched = std::nullopt; ///< Once it is wanted.
  };

  void dropChanged(ArrayRef<Node> Nodes);
  Footprint footprintOf(const Node &N);
  bool tryCancel(const Node &Earlier, const Node &Later);
  bool cancelAgainst(std::vector<KeptNode> &Kept, KeptNode &N);

  Effects &E;
  /// Those that a method may change for a while, but returns as they were.
  DenseSet<const Argument *> Restored;
};
} // namespace

/// Takes from Restored each parameter that \p Nodes may leave changed.
void Canceller::dropChanged(ArrayRef<Node> Nodes) {
  SmallDenseMap<const Argument *, uint32_t> Net;
  for (const Node &N : Nodes) {
    dropChanged(N.First);
    dropChanged(N.Second);
    for (auto [Number, Operand] : enumerate(argumentsOf(*N.Open))) {
      auto *Parameter = dyn_cast<Argument>(Operand);
      if (!Parameter || !E.isWritten(*Parameter) ||
          (isCall(N.Kind) &&
           Restored.contains(calleeOf(*N.Open)->getArg(Number))))
        continue;
      if (std::optional<int64_t> Step = constantStep(*N.Open, Parameter))
        Net[Parameter] += *Step;
      else
        Restored.erase(Parameter);
    }
  }
  for (auto [Parameter, Amount] : Net)
    if (Amount)
      Restored.erase(Parameter);
}

void Canceller::findRestoredParameters(Function &F, ArrayRef<Node> Body) {
  // By induction, a call of the method itself restores what the rest does.
  for (const Argument &Parameter : F.args())
    Restored.insert(&Parameter);
  size_t Before;
  do {
    Before = Restored.size();
    dropChanged(Body);
  } while (Restored.size() < Before);
}

Footprint Canceller::footprintOf(const Node &N) {
  Footprint Result;
  walk(N, [&](CallInst &Statement) { E.addFootprint(Statement, Result); });
  if (isCall(N.Kind))
    for (auto [Parameter, Operand] :
         zip(calleeOf(*N.Open)->args(), argumentsOf(*N.Open)))
      if (isa<AllocaInst>(Operand) && Restored.contains(&Parameter) &&
          Result.Writes.Owners.erase(Operand))
        Result.Reads.Owners.insert(Operand);
  return Result;
}

static bool sameOperands(ArrayRef<Use> A, ArrayRef<Use> B) {
  return std::equal(A.begin(), A.end(), B.begin(), B.end(), sameExpression);
}

static bool hasOneLife(const Value *Variable) {
  return count_if(Variable->users(),
                  [](const User *U) { return classify(U) == Op::Local; }) == 1;
}

bool Canceller::tryCancel(const Node &Earlier, const Node &Later) {
  if (Earlier.Kind != inverseOf(Later.Kind))
    return false;
  ArrayRef<Use> A = argumentsOf(*Earlier.Open), B = argumentsOf(*Later.Open);
  if (Later.Kind == Op::Local) {
    if (isa<Constant>(A[1]) || !sameExpression(A[1], B[1]) ||
        !hasOneLife(A[0]) || !hasOneLife(B[0]) ||
        hasChecks(*Later.Open->getModule()))
      return false;
    B[0].get()->replaceAllUsesWith(A[0]);
  } else if (!sameOperands(A, B) ||
             (isCall(Later.Kind)
                  ? calleeOf(*Earlier.Open) != calleeOf(*Later.Open)
                  : Later.Kind == Op::Construct)) {
    return false;
  }
  Earlier.Open->eraseFromParent();
  Later.Open->eraseFromParent();
  return true;
}

static bool fitsIn(ArrayRef<Node> Nodes, int &Budget) {
  return all_of(Nodes, [&](const Node &N) {
    --Budget;
    return Budget >= 0 && fitsIn(N.First, Budget) && fitsIn(N.Second, Budget);
  });
}

/// Cancels \p N against one of the last nodes kept, and takes that one out.
bool Canceller::cancelAgainst(std::vector<KeptNode> &Kept, KeptNode &N) {
  constexpr size_t Window = 24;
  auto FootprintOf = [&](KeptNode &K) -> const Footprint & {
    return K.Touched ? *K.Touched : K.Touched.emplace(footprintOf(*K.At));
  };
  if (N.At->isCompound() || N.At->Kind == Op::Check || FootprintOf(N).Prints ||
      FootprintOf(N).MayHalt)
    return false;
  for (size_t Back = 1; Back <= std::min(Window, Kept.size()); ++Back) {
    auto Earlier = Kept.end() - ptrdiff_t(Back);
    if (tryCancel(*Earlier->At, *N.At)) {
      Kept.erase(Earlier);
      return true;
    }
    if (!FootprintOf(N).commutesWith(FootprintOf(*Earlier)))
      break;
  }
  return false;
}

bool Canceller::cancelIn(ArrayRef<Node> Nodes) {
  constexpr int LargestPassed = 64;
  std::vector<KeptNode> Kept;
  bool Changed = false;
  for (const Node &N : Nodes) {
    if (int Budget = LargestPassed; !fitsIn(N, Budget))
      Kept.clear();
    else if (KeptNode Next{&N}; cancelAgainst(Kept, Next))
      Changed = true;
    else
      Kept.push_back(std::move(Next));
  }
  // Last, as the footprints above were taken of whole nests.
  for (const Node &N : Nodes) {
    Changed |= cancelIn(N.First);
    Changed |= cancelIn(N.Second);
  }
  return Changed;
}

PreservedAnalyses CancelInversesPass::run(Module &M,
                                          ModuleAnalysisManager &Analyses) {
  Canceller C(Analyses.getResult<EffectsAnalysis>(M));
  CallOrder Order(M);
  std::vector<Sequence> Bodies;
  for (Function *F : Order.BottomUp)
    C.findRestoredParameters(*F, Bodies.emplace_back(structureOf(*F)));
  bool Changed = false;
  for (auto [F, Body] : zip(Order.BottomUp, Bodies)) {
    if (C.cancelIn(Body)) {
      eraseDeadExpressions(*F);
      Changed = true;
    }
  }
  return preservedUnless(Changed);
}
