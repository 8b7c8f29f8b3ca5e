//===- PeelBaseCases.cpp - Test for a base case before the call -----------===//
//
// Half or more of the calls in a tree recursion find their base case and return
// at once. If the callers make the test, those calls are never made:
//
//     method f(n)  A  if c then S else D fi d  E
//         =>   method f(n)  S
//     call f(x)
//         =>   A  if c then call f(x) else D fi d  E     with x for n
//
// This is outlining S and then inlining the rest, so it is safe in both
// directions as those are.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Inliner.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/IR/DebugInfoMetadata.h"

using namespace rpl;

static Remarks Said("base-case", "base cases tested at the call");

namespace {
using Members = SmallPtrSet<Function *, 4>;

struct Peel {
  Function *F;
  Sequence Body;
  size_t Branch; ///< The position of the conditional in the body.
  bool InThen;   ///< Which arm holds the recursion.

  const Sequence &recursiveArm() const {
    return InThen ? Body[Branch].First : Body[Branch].Second;
  }
};

/// Copies a method, with a call of it in place of the recursive arm.
class ShellCloner : public Cloner {
public:
  ShellCloner(Builder &B, const Peel &P) : Cloner(B), P(P) {}

private:
  void cloneConditional(const Node &N) override {
    if (&N != &P.Body[P.Branch])
      return Cloner::cloneConditional(N);
    auto Arm = [&](const Sequence &Nodes) {
      if (&Nodes != &P.recursiveArm())
        return cloneSequence(Nodes);
      begin(*N.Open);
      B.call(Op::Call, P.F,
             SmallVector<Value *>(make_pointer_range(B.function().args())));
    };
    B.conditional([&] { return cloneCondition(*N.Open); },
                  [&] { Arm(N.First); }, [&] { Arm(N.Second); },
                  [&] { return cloneCondition(*N.Close); });
  }

  const Peel &P;
};
} // namespace

static unsigned countCalls(ArrayRef<Node> Nodes, const Members &Cycle) {
  unsigned Calls = 0;
  for (const Node &N : Nodes) {
    unsigned First = countCalls(N.First, Cycle);
    unsigned Second = countCalls(N.Second, Cycle);
    // A loop that holds a call makes it at least twice, as a rule.
    if (N.isCompound())
      Calls +=
          N.Kind == Op::If ? std::max(First, Second) : 2 * (First + Second);
    else
      Calls += isCall(N.Kind) && Cycle.contains(calleeOf(*N.Open));
  }
  return Calls;
}

/// Whether \p Arm names only variables that begin in it.
static bool isSelfContained(ArrayRef<Node> Arm) {
  SmallPtrSet<const Value *, 8> Own;
  SeenExpressions Seen;
  bool Contained = true;
  walk(Arm, [&](CallInst &Statement) {
    if (is_contained({Op::Local, Op::Construct}, classify(&Statement)))
      Own.insert(Statement.getArgOperand(0));
    walkVariables(Statement, Seen, [&](Value &Named) {
      Contained &= isa<Argument>(Named) || Own.contains(&Named);
    });
  });
  return Contained;
}

static std::optional<Peel> findPeel(Function &F, const Members &Cycle,
                                    const Frequencies &Often) {
  Sequence Body = structureOf(F);
  auto Recurs = [&](ArrayRef<Node> Nodes) { return countCalls(Nodes, Cycle); };
  auto Branch = find_if(Body, Recurs);
  if (Branch == Body.end() || Branch->Kind != Op::If ||
      count_if(Body, Recurs) != 1 ||
      !Recurs(Branch->First) == !Recurs(Branch->Second))
    return std::nullopt;
  size_t Position = Branch - Body.begin();
  bool InThen = Recurs(Branch->First);
  Peel P{&F, std::move(Body), Position, InThen};

  // Where each call makes n more, all but one in n are leaves. A linear
  // recursion has one leaf.
  auto Fanout = float(Recurs(P.recursiveArm()));
  float Leaves =
      Often.callsOf(F) * (Fanout > 1 ? 1 - 1 / Fanout : 1 / cost::UnknownTurns);
  unsigned Shell = estimateWords(P.Body) - estimateWords(P.recursiveArm());
  float AddedWords = float(Shell) * float(F.getNumUses() - 1);
  StringRef Obstacle;
  if (!isSelfContained(P.recursiveArm()))
    Obstacle = "a variable lives across its test";
  else if (Leaves * InliningCost(F).SavedSteps <
           wordPrice(*F.getParent()) * AddedWords)
    Obstacle = "the steps saved are not worth the words";
  if (Obstacle.empty())
    return P;
  Said.missed(*P.Body[Position].Open,
              "the base case stays in the method: " + Obstacle);
  return std::nullopt;
}

/// Leaves the recursive arm in the method, and returns a function for the rest,
/// which the callers now call.
static Function *split(const Peel &P) {
  Function &F = *P.F;
  Said.passed(*P.Body[P.Branch].Open, "the callers test for the base case");
  Function *Shell =
      createRoutine(*F.getParent(), F.getName() + ".base", F.arg_size());
  Shell->setAttributes(F.getAttributes());
  if (DISubprogram *Source = F.getSubprogram())
    Shell->setSubprogram(MDNode::replaceWithDistinct(Source->clone()));
  F.replaceAllUsesWith(Shell);
  Builder Outer(*Shell);
  ShellCloner(Outer, P).cloneSequence(P.Body);
  Outer.finish();
  Builder Inner(F);
  Cloner(Inner).cloneSequence(P.recursiveArm());
  Inner.finish();
  return Shell;
}

using ShellSet = SmallSetVector<Function *, 8>;

/// Inlines the shells that \p Caller calls. One that it cannot share a frame
/// with stays a routine.
static void inlineShells(Function &Caller, const ShellSet &Shells) {
  StackUse Own(Caller);
  SmallDenseMap<Function *, StackUse> OfShells;
  CallSet Calls;
  walk(Caller, [&](CallInst &Call, Op Kind) {
    Function *Shell = isCall(Kind) ? calleeOf(Call) : nullptr;
    if (!Shells.contains(Shell))
      return;
    const StackUse &Added = OfShells.try_emplace(Shell, *Shell).first->second;
    if (Added.conflictsWith(Own))
      return Said.missed(Call, "this caller does not test for the base case: "
                               "arithmetic would be called while a "
                               "recursion's loop uses the stack");
    Own.add(Added);
    Calls.insert(&Call);
  });
  inlineCalls(Caller, Calls);
}

PreservedAnalyses PeelBaseCasesPass::run(Module &M,
                                         ModuleAnalysisManager &Analyses) {
  if (getFlag(M, "rpl.no-inline"))
    return PreservedAnalyses::all();
  CallOrder Order(M);
  SmallVector<Peel, 0> Peels;
  for (ArrayRef<Function *> Component : Order.components()) {
    if (!Order.Recursive.contains(Component.front()))
      continue;
    Members Cycle(Component.begin(), Component.end());
    for (Function *F : Component)
      if (F->hasLocalLinkage())
        if (std::optional<Peel> P =
                findPeel(*F, Cycle, Analyses.getResult<FrequencyAnalysis>(M)))
          Peels.push_back(std::move(*P));
  }

  // Callees come first, so a shell that calls another has taken that one in by
  // the time that it is copied.
  ShellSet Shells;
  for (const Peel &P : Peels)
    Shells.insert(split(P));
  SetVector<Function *> Callers(Shells.begin(), Shells.end());
  for (Function *Shell : Shells)
    for (User *Call : Shell->users())
      Callers.insert(cast<CallInst>(Call)->getFunction());
  for (Function *Caller : Callers)
    inlineShells(*Caller, Shells);
  // Callers first, as an unused shell may hold the last call of another.
  for (Function *Shell : reverse(Shells))
    if (Shell->use_empty())
      Shell->eraseFromParent();
  return preservedUnless(!Shells.empty());
}
