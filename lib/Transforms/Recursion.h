//===- Recursion.h - The shape of a method that calls itself ----*- C++ -*-===//

#ifndef RPL_TRANSFORMS_RECURSION_H
#define RPL_TRANSFORMS_RECURSION_H

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Cloner.h"

namespace rpl {

/// A sequence of statements, cut at the last one that holds a call of the
/// method itself. Routes nest as conditionals do, and end at the *chosen*
/// calls, of which an activation makes at most one.
struct Route {
  ArrayRef<Node> Before, After;
  const Node *Pivot;                   ///< A chosen call, or a conditional with
  std::unique_ptr<Route> Arms[2] = {}; ///< a route in one arm or in both.

  /// What tells which arm of the conditional an activation took, while its
  /// chosen call runs.
  enum {
    LinkNotNil, ///< No witness: it is `if p != nil then call p::f() fi`.
    GoingOn,    ///< One arm makes the call, and the other none.
    Conditions, ///< The test still holds, and the assertion already does.
    Flag        ///< A variable is set in the arm that makes no call.
  } Witness = Flag;

  bool isCall() const { return !Pivot->isCompound(); }
  bool forks() const { return Arms[0] && Arms[1]; }
  /// Of a conditional that does not fork: the arm with the route, and the
  /// other.
  bool inThen() const { return Arms[0] != nullptr; }
  const Route &inner() const { return *Arms[!inThen()]; }
  ArrayRef<Node> otherArm() const {
    return inThen() ? Pivot->Second : Pivot->First;
  }
};

struct Recursion {
  std::unique_ptr<Route> Top;
  SmallVector<CallInst *, 2> Calls;   ///< The chosen ones.
  SmallSetVector<Value *, 4> Carried; ///< The variables that live across one.
  bool MovesReceiver = false;
  /// The carried variable that holds the next receiver, if it can give it up.
  Value *ReceiverVariable = nullptr;
  /// Whether the way back is kept in the fields that the calls follow.
  bool ReversesLinks = false;
  /// With reversed links: whether a turn of each loop takes two levels.
  bool TakesTwoLevels = false;
  /// Whether there is one call, and one test can stand for those around it.
  bool HasOneGuard = false;
  /// A parameter that is different at every depth, if there is one.
  Argument *Counter = nullptr;

  bool pushesReceiver() const { return MovesReceiver && !ReversesLinks; }
  bool needsStack() const { return pushesReceiver() || !Carried.empty(); }
};

/// Describes how \p F, whose statements are \p Body, can become two loops. If
/// it cannot, \p Obstacle says why.
std::optional<Recursion> findRecursion(Function &F, ArrayRef<Node> Body,
                                       Effects &E, StringRef &Obstacle);

/// Whether the guard of \p Outer holds wherever that of its inner route does,
/// at both ends.
bool isImpliedByInner(const Route &Outer);

inline bool isSelfCall(const CallInst &Statement) {
  return isCall(classify(&Statement)) &&
         calleeOf(Statement) == Statement.getFunction();
}

/// The field of the receiver that \p Call takes its own receiver from, or null.
Value *linkOf(const CallInst &Call);

/// Whether the links that \p Calls follow may hold something else meanwhile.
/// They are calls of the method whose statements are \p Body.
bool mayBorrowLinks(ArrayRef<CallInst *> Calls, ArrayRef<Node> Body,
                    Effects &E);

/// Copies statements with the variable StandIn for the field Link, if that is
/// set.
class LinkCloner : public Cloner {
public:
  using Cloner::Cloner;

protected:
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *cloneLoad(LoadInst &Load) override;

  Value *Link = nullptr, *StandIn = nullptr;
};

/// For a method that stays a recursion: the calls that can be lent their links,
/// by the tests of those links.
using LinkLoans = DenseMap<const CallInst *, CallInst *>;
LinkLoans findLinkLoans(Function &F, ArrayRef<Node> Body, Effects &E);
void lendLinks(Function &F, const LinkLoans &Loans);

/// Replaces the body of \p F, into which \p R points.
void rewriteAsLoops(Function &F, const Recursion &R);

/// Rewrites two conditionals in a row that both call \p F, but never both in
/// one activation, as the arms of one. Returns whether there were any.
bool nestExclusiveCalls(Function &F, Effects &E);

} // namespace rpl

#endif
