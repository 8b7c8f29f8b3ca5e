//===- CancelInverses.cpp - Drop a computation and its inverse ------------===//
//
// Uncomputing one result and computing the next often leaves these:
//
//     uncall f(n)   y += z   call f(n)          =>   y += z
//     delocal s = e   y += z   local t = e      =>   y += z, with s for t
//
// The pair may also be two conditionals or loops that mirror each other. Pairs
// fall from the inside out, so after inlining
//
//     call f(x, t)   y += t   uncall f(x, t)
//
// an f that builds something, copies it to t and takes it down builds it just
// once.
//
// A pair is the identity in both directions if what stands between neither
// touches what it writes nor changes what it reads. One that prints, or that
// may halt the program, stays.
//
//===----------------------------------------------------------------------===//

#include "MirrorMatcher.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Cancelled("cancel", "inverse pairs dropped");

// These bound the work for each node.
/// How many nodes may stand between a pair.
constexpr size_t Window = 32;
/// The most statements in a nest that is cancelled or passed over.
constexpr int LargestNest = 200;

using StatementSet = DenseSet<const CallInst *>;

namespace {
/// Finds the pairs of one sequence.
class Canceller {
public:
  Canceller(Facts &Known, Dependence &Cells, StatementSet &Dropped)
      : Known(Known), Cells(Cells), Dropped(Dropped) {}
  void run(ArrayRef<Node> Nodes);

private:
  struct KeptNode {
    const Node *At;
    std::optional<Accesses> Touched = std::nullopt; ///< Once it is wanted.
  };

  const Accesses &accessesOf(KeptNode &N) {
    return N.Touched ? *N.Touched : N.Touched.emplace(Cells.accessesOf(*N.At));
  }
  const char *findObstacle(size_t Earlier, KeptNode &Later,
                           const CellSet &Inputs);
  bool hasMirroredUses(size_t End, ArrayRef<Node> Rest);
  bool mergeVariables(ArrayRef<Node> Rest);
  bool cancel(KeptNode &Later);

  Facts &Known;
  Dependence &Cells;
  StatementSet &Dropped;
  std::vector<KeptNode> Kept;
};

class Dropper : public Cloner {
public:
  Dropper(Builder &B, const StatementSet &Dropped)
      : Cloner(B), Dropped(Dropped) {}

private:
  void cloneNode(const Node &N) override {
    if (!Dropped.contains(N.Open))
      Cloner::cloneNode(N);
  }

  const StatementSet &Dropped;
};
} // namespace

/// Why \p Later cannot move up to Kept[Earlier], or null if it can.
const char *Canceller::findObstacle(size_t Earlier, KeptNode &Later,
                                    const CellSet &Inputs) {
  const Accesses &Own = accessesOf(Later);
  if (Own.Prints)
    return "it prints";
  if (Own.MayHalt)
    return "it may stop the program, by a check or a full heap";
  for (KeptNode &Between : drop_begin(Kept, Earlier + 1)) {
    const Accesses &Other = accessesOf(Between);
    if (Cells.mayOverlap(Own.Writes, Other.Reads) ||
        Cells.mayOverlap(Own.Writes, Other.Writes))
      return "a statement between the two may use a cell that it changes";
    if (Cells.mayOverlap(Inputs, Other.Writes))
      return "a statement between the two may change a cell that it reads";
  }
  return nullptr;
}

static bool mentions(const Node &N, const Value *Variable) {
  bool Found = false;
  SeenExpressions Seen;
  walk(N, [&](CallInst &Statement) {
    walkVariables(Statement, Seen, [&](Value &V) { Found |= &V == Variable; });
  });
  return Found;
}

/// The positions in the window before \p End, the nearest first.
static auto lastFew(size_t End) {
  return reverse(seq(End - std::min<size_t>(End, Window), End));
}

static bool fitsIn(ArrayRef<Node> Nodes, int &Budget) {
  return all_of(Nodes, [&](const Node &N) {
    --Budget;
    return Budget >= 0 && fitsIn(N.First, Budget) && fitsIn(N.Second, Budget);
  });
}

static bool isSmall(const Node &N) {
  int Budget = LargestNest;
  return fitsIn(N, Budget);
}

/// Whether the last use of the variable that Kept[End] ends looks like the
/// inverse of the first use of the one that Rest[0] begins.
bool Canceller::hasMirroredUses(size_t End, ArrayRef<Node> Rest) {
  auto Before = reverse(ArrayRef(Kept).take_front(End).take_back(Window));
  auto Last = find_if(Before, [&](const KeptNode &N) {
    return mentions(*N.At, Kept[End].At->Open->getArgOperand(0));
  });
  ArrayRef<Node> After = Rest.drop_front().take_front(Window);
  const Node *First = find_if(After, [&](const Node &N) {
    return !isSmall(N) || mentions(N, Rest[0].Open->getArgOperand(0));
  });
  return Last != Before.end() && First != After.end() &&
         MirrorMatcher(*Last->At, *First, Known, Cells).resemble();
}

/// Whether \p Bound is the only statement of its kind for its variable.
static bool isOnlyBound(const CallInst &Bound, const StatementSet &Dropped) {
  return none_of(Bound.getArgOperand(0)->users(), [&](const User *U) {
    return U != &Bound && classify(U) == classify(&Bound) &&
           !Dropped.contains(cast<CallInst>(U));
  });
}

/// If Rest[0] begins a variable with the value that another has just ended
/// with, lets that one live on. For a constant this saves nothing by itself, so
/// it is done only if more may then cancel.
bool Canceller::mergeVariables(ArrayRef<Node> Rest) {
  CallInst &Begin = *Rest[0].Open;
  Value *Initial = Begin.getArgOperand(1);
  for (size_t End : lastFew(Kept.size())) {
    if (Kept[End].At->Kind != Op::Delocal)
      continue;
    CallInst &Ending = *Kept[End].At->Open;
    // Two nil variables of different sets would make PointsTo wrong from here
    // on.
    if (Initial->getType()->isPointerTy() &&
        !Cells.shareObjects(Begin.getArgOperand(0), Ending.getArgOperand(0)))
      continue;
    MirrorMatcher Values(*Kept[End].At, Rest[0], Known, Cells);
    if (!Values.matchOperands(1) || !isOnlyBound(Begin, Dropped) ||
        !isOnlyBound(Ending, Dropped) ||
        (isa<Constant>(Initial) && !hasMirroredUses(End, Rest)))
      continue;
    if (any_of(drop_begin(Kept, End + 1), [&](KeptNode &Between) {
          return Cells.mayOverlap(Values.inputs(), accessesOf(Between).Writes);
        }))
      return false;
    Begin.getArgOperand(0)->replaceAllUsesWith(Ending.getArgOperand(0));
    Dropped.insert(&Begin);
    Dropped.insert(&Ending);
    Kept.erase(Kept.begin() + ptrdiff_t(End));
    return true;
  }
  return false;
}

/// Cancels \p Later against one of the last nodes kept, and takes that one out.
bool Canceller::cancel(KeptNode &Later) {
  for (size_t Earlier : lastFew(Kept.size())) {
    MirrorMatcher Mirror(*Kept[Earlier].At, *Later.At, Known, Cells);
    if (!Mirror.matches())
      continue;
    if (const char *Obstacle = findObstacle(Earlier, Later, Mirror.inputs())) {
      Cancelled.missed(*Later.At->Open,
                       Twine("this undoes an earlier statement, but ") +
                           Obstacle);
      return false;
    }
    Cancelled.passed(*Later.At->Open,
                     "this undoes an earlier statement, and both are dropped");
    Dropped.insert(Kept[Earlier].At->Open);
    Dropped.insert(Later.At->Open);
    Kept.erase(Kept.begin() + ptrdiff_t(Earlier));
    return true;
  }
  return false;
}

void Canceller::run(ArrayRef<Node> Nodes) {
  for (size_t I = 0; I < Nodes.size(); ++I) {
    KeptNode Next{&Nodes[I]};
    Op Kind = Nodes[I].Kind;
    if (!isSmall(Nodes[I]))
      Kept.clear();
    else if (Kind == Op::Local ? !mergeVariables(Nodes.drop_front(I))
                               : is_contained({Op::Delocal, Op::Construct,
                                               Op::Destruct, Op::Check},
                                              Kind) ||
                                     !cancel(Next))
      Kept.push_back(std::move(Next));
  }
  // Last, as the nests above were compared whole.
  for (const Node &N : Nodes)
    if (N.isCompound() && !Dropped.contains(N.Open))
      for (const Sequence *Arm : {&N.First, &N.Second})
        Canceller(Known, Cells, Dropped).run(*Arm);
}

PreservedAnalyses CancelInversesPass::run(Module &M,
                                          ModuleAnalysisManager &Analyses) {
  Facts &Known = Analyses.getResult<FactsAnalysis>(M);
  Dependence Cells(Analyses.getResult<EffectsAnalysis>(M), Known);
  bool Changed = false;
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    Sequence Body = structureOf(F);
    StatementSet Dropped;
    Canceller(Known, Cells, Dropped).run(Body);
    if (Dropped.empty())
      continue;
    Builder B(F);
    Dropper(B, Dropped).cloneSequence(Body);
    B.finish();
    Changed = true;
  }
  return preservedUnless(Changed);
}
