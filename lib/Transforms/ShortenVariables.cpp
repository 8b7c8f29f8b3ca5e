//===- ShortenVariables.cpp - Let variables live no longer than needed ----===//
//
// A variable that begins as a constant can begin at its first use, and absorbs
// that use if it is an update. The same holds at its end:
//
//     local t = 0   S   t += a   y += t   t -= a   delocal t = 0
//         =>   S   local t = a   y += t   delocal t = a
//
// Nothing in between mentions the variable, so the statements commute, and the
// rewrite reads the same from either end.
//
// Under checks an end does not pass a check or a call. The variable's own check
// may have been dropped because that one implies it, and a faulty run would
// then go on with garbage in a register that counts as zero.
//
//===----------------------------------------------------------------------===//

#include "rpl/IR/Checks.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Shortened("shorten", "ends of variables moved to a use");

namespace {
/// Where the ends of a function's variables are to go.
struct Moves {
  DenseSet<const Node *> Moved;
  DenseMap<const Node *, SmallVector<const Node *, 2>> Before, After;
  DenseMap<const Node *, const Node *> AbsorbedBy;
  bool ChangeAnything = false;
};

class LifePlanner : public Moves {
public:
  void plan(ArrayRef<Node> Nodes);

private:
  /// A live variable, and the nodes of its own sequence that mention it.
  struct Life {
    const Node *Begin;
    size_t Depth;
    size_t StopsAtBegin;
    const Node *FirstUse = nullptr, *LastUse = nullptr;
    size_t StopsAtFirstUse = 0, StopsAtLastUse = 0;
  };

  void noteUses(CallInst &Statement, const Node &Last);
  void planLife(const Life &L, const Node &End);

  DenseMap<const Value *, Life> Live;
  SmallVector<const Node *> Path; ///< The node being visited, at each depth.
  SeenExpressions Seen;
  size_t Stops = 0; ///< The statements so far that may stop a checked run.
};

class Shortener : public Cloner {
public:
  Shortener(Builder &B, const Moves &Plan) : Cloner(B), Plan(Plan) {}

private:
  void cloneNode(const Node &N) override;
  void cloneAbsorbing(const Node &Bound, const Node &Update);

  const Moves &Plan;
};
} // namespace

static bool mayStop(const CallInst &Statement) {
  Op Kind = classify(&Statement);
  return Kind == Op::Check || isCall(Kind);
}

/// \p Last is the last node that may share the statement's expressions.
void LifePlanner::noteUses(CallInst &Statement, const Node &Last) {
  walkVariables(Statement, Seen, [&](Value &Named) {
    if (auto Found = Live.find(&Named); Found != Live.end()) {
      Life &L = Found->second;
      if (!L.FirstUse) {
        L.FirstUse = Path[L.Depth];
        L.StopsAtFirstUse = Stops;
      }
      L.StopsAtLastUse = Stops + (&Last - Path.back()) + mayStop(Statement);
      L.LastUse = L.Depth + 1 == Path.size() ? &Last : Path[L.Depth];
    }
  });
}

/// The last check in a run of them, or else \p N itself.
static const Node *lastOfRun(const Node *N, const Node *Final) {
  while (N != Final && N->Kind == Op::Check && std::next(N)->Kind == Op::Check)
    ++N;
  return N;
}

void LifePlanner::plan(ArrayRef<Node> Nodes) {
  Path.push_back(nullptr);
  const Node *Last = nullptr;
  for (const Node &N : Nodes) {
    Path.back() = &N;
    if (N.Kind == Op::Delocal) {
      planLife(Live.lookup(N.Open->getArgOperand(0)), N);
      Live.erase(N.Open->getArgOperand(0));
    }
    if (!Last || Last < &N) {
      Seen.clear();
      Last = lastOfRun(&N, &Nodes.back());
    }
    noteUses(*N.Open, *Last);
    Stops += mayStop(*N.Open);
    if (N.Kind == Op::Local)
      Live.insert({N.Open->getArgOperand(0), {&N, Path.size() - 1, Stops}});
    if (N.isCompound()) {
      plan(N.First);
      plan(N.Second);
      Seen.clear();
      noteUses(*N.Close, N);
    }
  }
  Path.pop_back();
}

/// Whether more than the ends of other variables stands between two nodes.
static bool areApart(const Node *First, const Node *Last) {
  return std::any_of(std::next(First), Last, [](const Node &N) {
    return N.Kind != Op::Local && N.Kind != Op::Delocal;
  });
}

void LifePlanner::planLife(const Life &L, const Node &End) {
  if (!L.FirstUse)
    return;
  Value *Variable = End.Open->getArgOperand(0);
  auto Updates = [&](const Node *Use, ArrayRef<Op> Kinds) {
    return is_contained(Kinds, Use->Kind) &&
           Use->Open->getArgOperand(0) == Variable;
  };
  // Only checks read a count, and a reference that stays in its variable from
  // the copy to the uncopy leaves none unbalanced.
  bool Uncounted = !readsCounts(*End.Open->getModule()) &&
                   Updates(L.FirstUse, Op::Copy) &&
                   Updates(L.LastUse, Op::Uncopy) &&
                   count_if(Variable->users(), IsaPred<CallInst>) == 4;

  auto Move = [&](const Node &Bound, const Node *Use, auto &Beside) {
    Value *Known = Bound.Open->getArgOperand(1);
    if (!isa<Constant>(Known))
      return;
    Moved.insert(&Bound);
    bool Absorbs = Uncounted || (isa<ConstantInt>(Known) &&
                                 Updates(Use, {Op::Add, Op::Sub, Op::Xor}));
    ChangeAnything = ChangeAnything || Absorbs ||
                     areApart(std::min(&Bound, Use), std::max(&Bound, Use));
    if (!Absorbs || !AbsorbedBy.insert({Use, &Bound}).second)
      Beside[Use].push_back(&Bound);
    else if (!describe(*Variable).first.empty())
      Shortened.passed(*Use->Open, "this update becomes an end of '" +
                                       describe(*Variable).first + "'");
  };
  bool IsChecked = hasChecks(*End.Open->getModule());
  bool MovesBegin = !IsChecked || L.StopsAtBegin == L.StopsAtFirstUse;
  bool MovesEnd = !IsChecked || L.StopsAtLastUse == Stops;
  Uncounted &= MovesBegin && MovesEnd;
  if (MovesBegin)
    Move(*L.Begin, L.FirstUse, Before);
  if (MovesEnd)
    Move(End, L.LastUse, After);
}

void Shortener::cloneAbsorbing(const Node &Bound, const Node &Update) {
  begin(*Update.Open);
  Value *Known = Bound.Open->getArgOperand(1);
  Value *Content = clone(Update.Open->getArgOperand(1));
  Op Kind = Bound.Kind == Op::Local ? Update.Kind : inverseOf(Update.Kind);
  if (Kind == Op::Add)
    Content = B.CreateAdd(Content, Known);
  else if (Kind == Op::Sub)
    Content = B.CreateSub(Known, Content);
  else if (Kind == Op::Xor)
    Content = B.CreateXor(Content, Known);
  begin(*Bound.Open);
  B.bound(Bound.Kind, clone(Bound.Open->getArgOperand(0)), Content);
}

void Shortener::cloneNode(const Node &N) {
  if (Plan.Moved.contains(&N))
    return;
  for (const Node *Bound : Plan.Before.lookup(&N))
    Cloner::cloneNode(*Bound);
  if (const Node *Bound = Plan.AbsorbedBy.lookup(&N))
    cloneAbsorbing(*Bound, N);
  else
    Cloner::cloneNode(N);
  for (const Node *Bound : Plan.After.lookup(&N))
    Cloner::cloneNode(*Bound);
}

static bool hasConstantBound(Function &F) {
  return !F.isDeclaration() && any_of(F.front(), [](Instruction &I) {
    return isa<AllocaInst>(I) && any_of(I.users(), [](User *U) {
             Op Kind = classify(U);
             return (Kind == Op::Local || Kind == Op::Delocal) &&
                    isa<Constant>(U->getOperand(1));
           });
  });
}

PreservedAnalyses ShortenVariablesPass::run(Module &M,
                                            ModuleAnalysisManager &) {
  bool Changed = false;
  for (Function &F : M) {
    if (!hasConstantBound(F))
      continue;
    Sequence Body = structureOf(F);
    LifePlanner Plan;
    Plan.plan(Body);
    if (!Plan.ChangeAnything)
      continue;
    Changed = true;
    Builder B(F);
    Shortener(B, Plan).cloneSequence(Body);
    B.finish();
  }
  return preservedUnless(Changed);
}
