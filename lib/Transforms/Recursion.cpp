//===- Recursion.cpp - The shape of a method that calls itself ------------===//
//
// This decides whether a method can become the loops of RecursionToLoop.cpp,
// and what they must remember. It cuts the body along the way to the call:
//
//     A                           outer route: Before A, Pivot `if`, After E
//     if c then B  call f()  C    inner route: Before B, Pivot f(), After C
//     else D fi d                 D is the outer route's other arm
//     E
//
// The first loop runs what is before the call, and the second what is after it.
// That may cut the conditional in two. The first half then needs an assertion,
// and the second a test, that tells which arm was taken: its *witness*.
//
//===----------------------------------------------------------------------===//

#include "Recursion.h"
#include "Literals.h"
#include "rpl/IR/ClassTable.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

/// Each guard is compared with all that lies within it, so this bound keeps the
/// work linear.
constexpr unsigned DeepestRoute = 16;

static std::unique_ptr<Route> findRoute(ArrayRef<Node> Nodes, unsigned Depth) {
  for (size_t I = Nodes.size(); I--;) {
    const Node &N = Nodes[I];
    Route Found{Nodes.take_front(I), Nodes.drop_front(I + 1), &N};
    if (N.Kind == Op::If && Depth < DeepestRoute) {
      Found.Arms[0] = findRoute(N.First, Depth + 1);
      Found.Arms[1] = findRoute(N.Second, Depth + 1);
    }
    if (Found.Arms[0] || Found.Arms[1] ||
        (N.Kind == Op::Call && isSelfCall(*N.Open)))
      return std::make_unique<Route>(std::move(Found));
  }
  return nullptr;
}

static void collect(const Route &Way, Recursion &R) {
  SmallSetVector<Value *, 4> Live;
  for (const Node &N : Way.Before) {
    if (N.Kind == Op::Local || N.Kind == Op::Construct)
      Live.insert(N.Open->getArgOperand(0));
    else if (N.Kind == Op::Delocal || N.Kind == Op::Destruct)
      Live.remove(N.Open->getArgOperand(0));
  }
  R.Carried.insert(Live.begin(), Live.end());
  if (Way.isCall())
    R.Calls.push_back(Way.Pivot->Open);
  for (const std::unique_ptr<Route> &Arm : Way.Arms)
    if (Arm)
      collect(*Arm, R);
}

/// The loops have only one cell for each parameter. So a parameter must be
/// handed on as it is, or else every call must pass it the same local variable,
/// whose content can then be swapped into that cell.
static bool acceptsArguments(Function &F, Recursion &R, Effects &E) {
  const Effects::Summary &Others = E.summaryOf(F);
  return all_of(F.args(), [&](Argument &Parameter) {
    auto Operand = [&](CallInst *Call) {
      return Call->getArgOperand(Parameter.getArgNo());
    };
    bool HandedOn = all_of(
        R.Calls, [&](CallInst *Call) { return Operand(Call) == &Parameter; });
    if (HandedOn || Parameter.use_empty())
      return true;
    if (isReceiver(Parameter))
      return R.MovesReceiver = true;
    // The caller's cell then holds the values of deeper levels. If it may be a
    // field that the method also uses by name, the method would see those.
    return all_equal(map_range(R.Calls, Operand)) &&
           R.Carried.contains(Operand(R.Calls.front())) &&
           !E.mayBeIn({&Parameter}, Others.Reads) &&
           !E.mayBeIn({&Parameter}, Others.Writes);
  });
}

static bool isBare(const Route &Way) {
  return Way.Before.empty() && Way.After.empty();
}

/// Whether the conditional is just `if p != nil then call p::f() fi p != nil`,
/// for a field p of the receiver.
static bool onlyTestsLink(const Route &Way) {
  if (Way.forks() || !Way.otherArm().empty() || !Way.inner().isCall() ||
      !isBare(Way.inner()))
    return false;
  Value *Link = linkOf(*Way.inner().Pivot->Open);
  return Link && all_of(std::array{Way.Pivot->Open, Way.Pivot->Close},
                        [&](CallInst *Control) {
                          auto Parts = literalsOf(*Control, Way.inThen());
                          Value *Cell = Parts[0].cellThatIs(/*Nil=*/false);
                          return Parts.size() == 1 && Cell &&
                                 sameExpression(Cell, Link);
                        });
}

namespace {
/// What may be written before the chosen call, and after it.
struct Halves {
  Footprint Down, Up;
};
} // namespace

/// Sets the witnesses of \p Way and within it.
static Halves findWitnesses(Route &Way, Recursion &R, Effects &E) {
  Halves Writes;
  auto Add = [&](ArrayRef<Node> Nodes, Footprint &Half) {
    walk(Nodes, [&](CallInst &Statement) { E.addActions(Statement, Half); });
  };
  auto Survives = [&](const CallInst &Control, const Footprint &Half) {
    PlaceSet Inputs;
    E.addReads(conditionOf(Control), Inputs);
    return !Inputs.overlaps(Half.Writes);
  };
  if (Way.isCall() && R.ReversesLinks) {
    E.add(linkOf(*Way.Pivot->Open), Writes.Down.Writes);
    E.add(linkOf(*Way.Pivot->Open), Writes.Up.Writes);
  } else if (!Way.isCall()) {
    for (std::unique_ptr<Route> &Arm : Way.Arms)
      if (Arm) {
        Halves Inner = findWitnesses(*Arm, R, E);
        Writes.Down.Writes.add(Inner.Down.Writes);
        Writes.Up.Writes.add(Inner.Up.Writes);
      }
    if (!Way.forks())
      Add(Way.otherArm(), Writes.Down);
    if (R.MovesReceiver && onlyTestsLink(Way))
      Way.Witness = Route::LinkNotNil;
    else if (!Way.forks() && Way.inner().isCall())
      Way.Witness = Route::GoingOn;
    else if (Survives(*Way.Pivot->Open, Writes.Down) &&
             Survives(*Way.Pivot->Close, Writes.Up))
      Way.Witness = Route::Conditions;
  }
  Add(Way.Before, Writes.Down);
  Add(Way.After, Writes.Up);
  return Writes;
}

static bool forksOnFlag(const Route &Way) {
  return (Way.forks() && Way.Witness == Route::Flag) ||
         any_of(Way.Arms, [](auto &Arm) { return Arm && forksOnFlag(*Arm); });
}

bool rpl::isImpliedByInner(const Route &Outer) {
  const Route &Inner = Outer.inner();
  auto Follows = [&](CallInst *Wanted, CallInst *Known) {
    return all_of(literalsOf(*Wanted, Outer.inThen()), [&](Literal Part) {
      return any_of(literalsOf(*Known, Inner.inThen()),
                    [&](Literal Fact) { return Fact.implies(Part); });
    });
  };
  return !Inner.isCall() && Follows(Outer.Pivot->Open, Inner.Pivot->Open) &&
         Follows(Outer.Pivot->Close, Inner.Pivot->Close);
}

/// Whether the condition reads only cells that exist wherever the method runs.
static bool isAlwaysReadable(const CallInst &Control) {
  ClassTable Classes(*Control.getModule());
  bool Readable = true;
  walkExpression(conditionOf(Control), [&](Instruction &I) {
    Value *Cell = isa<LoadInst>(I) ? I.getOperand(0) : nullptr;
    if (auto *Access = dyn_cast_or_null<CallInst>(Cell))
      Readable &= classify(Access) == Op::Field &&
                  !isa<Instruction>(Access->getArgOperand(0)) &&
                  !Classes[constantOperand(*Access, 1)].Base;
  });
  return Readable;
}

/// Whether the conditionals around the call can be joined by `&&` into the test
/// of a loop. Nothing may stand between them, and an inner condition must be
/// safe to evaluate even where an outer one is false.
static bool hasOneGuard(const Route &Way) {
  if (Way.isCall() || Way.forks())
    return false;
  const Route &Inner = Way.inner();
  return Inner.isCall() ||
         (isBare(Inner) && isAlwaysReadable(*Inner.Pivot->Open) &&
          isAlwaysReadable(*Inner.Pivot->Close) && hasOneGuard(Inner));
}

/// Whether \p Parameter moves by a constant from each level to the next, and
/// back, and nothing else changes it.
static bool countsDepth(Argument &Parameter, const Route &Top, Effects &E) {
  // The parameter must not come back to its first value on the way down. With a
  // step of 16 it would after 2^28 levels, which is the largest stack; with a
  // step that is not a multiple of 16 it takes longer.
  constexpr uint32_t ShortCycle = 16;
  Footprint Others;
  auto Step = [&](ArrayRef<Node> Nodes) {
    uint32_t Sum = 0;
    for (const Node &N : Nodes)
      if (std::optional<int64_t> By = constantStep(*N.Open, &Parameter))
        Sum += *By;
      else
        walk(N, [&](CallInst &Statement) { E.addActions(Statement, Others); });
    return Sum;
  };
  uint32_t PerLevel = 0;
  for (const Route *Way = &Top;; Way = &Way->inner()) {
    uint32_t Down = Step(Way->Before);
    if (Way->forks() || Down + Step(Way->After))
      return false;
    PerLevel += Down;
    if (Way->isCall())
      break;
    walk(Way->otherArm(),
         [&](CallInst &Statement) { E.addActions(Statement, Others); });
  }
  return PerLevel % ShortCycle &&
         !E.mayBeIn(E.placeOf(&Parameter), Others.Writes);
}

std::optional<Recursion> rpl::findRecursion(Function &F, ArrayRef<Node> Body,
                                            Effects &E, StringRef &Obstacle) {
  auto Refuse = [&](StringRef Reason) {
    Obstacle = Reason;
    return std::nullopt;
  };
  Recursion R;
  R.Top = findRoute(Body, 0);
  if (!R.Top || R.Top->isCall())
    return Refuse("no conditional guards a plain call of it");
  collect(*R.Top, R);
  // References point into a constructed object, so it cannot be pushed.
  if (any_of(R.Carried, isStorage))
    return Refuse("a constructed object lives across the call");
  if (!acceptsArguments(F, R, E))
    return Refuse("a parameter is given another cell");

  unsigned SelfCalls = 0, OtherCalls = 0;
  for (Instruction &I : instructions(F)) {
    Op Kind = classify(&I);
    if (isCall(Kind) && isSelfCall(cast<CallInst>(I)))
      ++SelfCalls;
    else
      OtherCalls += isCall(Kind) || isAllocation(Kind) || needsRoutine(I);
  }
  R.ReversesLinks = R.MovesReceiver && mayBorrowLinks(R.Calls, Body, E);
  findWitnesses(*R.Top, R, E);
  // Saving a depth across the other calls would cost what the loop gains.
  if (SelfCalls > R.Calls.size() && (!R.ReversesLinks || R.needsStack()))
    return Refuse("it calls itself more than once");
  // Telling the calls apart on the way up would cost what the loop gains.
  if (R.Calls.size() > 1 && (!R.ReversesLinks || forksOnFlag(*R.Top)))
    return Refuse("either of two calls may be made");
  if (OtherCalls && R.needsStack())
    return Refuse("other calls would overwrite what the loop pushes");

  R.HasOneGuard = hasOneGuard(*R.Top) &&
                  !(R.ReversesLinks && R.Top->Witness == Route::LinkNotNil);
  CallInst &Call = *R.Calls.front();
  if (R.HasOneGuard && R.MovesReceiver)
    if (auto *Read = dyn_cast<LoadInst>(Call.getArgOperand(0));
        Read && R.Carried.contains(Read->getPointerOperand()) &&
        !is_contained(Call.args(), Read->getPointerOperand()))
      R.ReceiverVariable = Read->getPointerOperand();
  // In a faulty run a test and its assertion may disagree, so neither can be a
  // witness. And the checks on each word pushed soon cost more than a call.
  if (hasChecks(*F.getParent()) &&
      (!R.HasOneGuard || R.Carried.size() > (R.ReceiverVariable != nullptr)))
    return Refuse("its checks would cost what the loop gains");
  if (!R.MovesReceiver && !R.needsStack() && !hasChecks(*F.getParent()))
    for (Argument &Parameter : F.args())
      if (!isReceiver(Parameter) && countsDepth(Parameter, *R.Top, E))
        R.Counter = &Parameter;
  return R;
}
