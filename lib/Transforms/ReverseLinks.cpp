//===- ReverseLinks.cpp - When a link may hold the way back ---------------===//
//
// During `call next::f()` the field `next` may hold the previous receiver in
// place of the next, as in Schorr and Waite's marking. No stack is then needed:
//
//     before the walk      a -> b -> c -> d
//     while f runs on c    nil <- a <- b    c -> d
//
// That is right only if nobody looks at a reversed link. So the method must
// reach the field only through its own receiver, and must never run on an
// object on which it is already running. Lists may be cyclic, so that needs a
// proof, and this is it:
//
// Suppose that nothing which decides the calls ever changes, except that a link
// that is nil may be set. A second activation on an object would then make the
// call that the first is in, and so would each one below it, for ever. A valid
// program ends, and so has no such activation.
//
//===----------------------------------------------------------------------===//

#include "Literals.h"
#include "Recursion.h"

using namespace rpl;

static bool isOwnField(const Value *Cell) {
  return classify(Cell) == Op::Field &&
         isa<Argument>(cast<CallInst>(Cell)->getArgOperand(0));
}

Value *rpl::linkOf(const CallInst &Call) {
  auto *Load = dyn_cast<LoadInst>(argumentsOf(Call)[0].get());
  return Load && isOwnField(Load->getPointerOperand())
             ? Load->getPointerOperand()
             : nullptr;
}

namespace {
class LinkProver {
public:
  LinkProver(ArrayRef<CallInst *> Borrowers, Effects &E)
      : Borrowers(Borrowers), E(E) {}
  bool prove(ArrayRef<Node> Body);

private:
  bool findDeciders(ArrayRef<Node> Nodes);
  bool leavesDecidersAlone(ArrayRef<Node> Nodes, SmallVector<Value *, 2> Nil);
  bool isPrivate(Value *Link, ArrayRef<Node> Body);

  ArrayRef<CallInst *> Borrowers;
  Effects &E;
  PlaceSet Inputs; ///< What decides the calls, but for
  PlaceSet Links;  ///< the fields that matter only where they are not nil.
  SmallVector<CallInst *, 4> SelfCalls;
  bool CallsInLoop = false;
};
} // namespace

/// Collects the *deciders*: the cells that are read by the tests around the
/// method's calls of itself. Of the test `next != nil && key < k`, `next` goes
/// to Links, and `key` and `k` to Inputs. Returns whether \p Nodes hold such a
/// call.
bool LinkProver::findDeciders(ArrayRef<Node> Nodes) {
  bool Calls = false;
  for (const Node &N : Nodes) {
    if (!N.isCompound() && isSelfCall(*N.Open)) {
      SelfCalls.push_back(N.Open);
      Calls = true;
    }
    for (bool InThen : {true, false}) {
      if (!findDeciders(InThen ? N.First : N.Second))
        continue;
      Calls = true;
      CallsInLoop |= N.Kind == Op::From;
      for (Literal Guard : literalsOf(*N.Open, InThen))
        if (Value *Cell = Guard.cellThatIs(/*Nil=*/false);
            Cell && isOwnField(Cell))
          E.add(Cell, Links);
        else
          E.addReads(Guard.Test, Inputs);
    }
  }
  return Calls;
}

/// Whether \p Nodes write no decider, except a link that was nil, as in
/// `if next = nil then new Node next`. No call can be under way through such a
/// link. \p Nil lists the fields that were nil on entering a conditional around
/// \p Nodes.
bool LinkProver::leavesDecidersAlone(ArrayRef<Node> Nodes,
                                     SmallVector<Value *, 2> Nil) {
  return all_of(Nodes, [&](const Node &N) {
    if (N.isCompound())
      return all_of(std::array{true, false}, [&](bool InThen) {
        SmallVector<Value *, 2> NilInArm = Nil;
        if (N.Kind == Op::If)
          for (Literal Guard : literalsOf(*N.Open, InThen))
            if (Value *Cell = Guard.cellThatIs(/*Nil=*/true);
                Cell && isOwnField(Cell))
              NilInArm.push_back(Cell);
        return leavesDecidersAlone(InThen ? N.First : N.Second, NilInArm);
      });
    if (isSelfCall(*N.Open))
      return true;
    Footprint Statement;
    E.addActions(*N.Open, Statement);
    if (Statement.Writes.overlaps(Inputs))
      return false;
    if (!Statement.Writes.overlaps(Links))
      return true;
    if (isCall(N.Kind) &&
        E.summaryOf(*calleeOf(*N.Open)).Writes.intersects(Links.Classes))
      return false;
    return all_of(argumentsOf(*N.Open), [&](const Use &Operand) {
      return !usesAsCell(Operand) || !E.mayBeIn(E.placeOf(Operand), Links) ||
             any_of(Nil,
                    [&](Value *Cell) { return sameExpression(Cell, Operand); });
    });
  });
}

/// Whether \p Link is only ever reached as a field of the method's own
/// receiver. `other.next`, or a callee that reads `next`, might find it
/// reversed.
bool LinkProver::isPrivate(Value *Link, ArrayRef<Node> Body) {
  Place Where = E.placeOf(Link);
  bool Private = true;
  walk(Body, [&](CallInst &Statement) {
    if (isCall(classify(&Statement)) && !isSelfCall(Statement)) {
      const Effects::Summary &Callee = E.summaryOf(*calleeOf(Statement));
      Private &=
          !E.mayBeIn(Where, Callee.Reads) && !E.mayBeIn(Where, Callee.Writes);
    }
    walkExpression(&Statement, [&](Instruction &I) {
      for (Use &Operand : I.operands())
        if (usesAsCell(Operand) && E.mayAlias(E.placeOf(Operand), Where))
          Private &= sameExpression(Operand, Link);
    });
  });
  return Private;
}

bool LinkProver::prove(ArrayRef<Node> Body) {
  findDeciders(Body);
  // A variable, or a parameter that is not handed on, differs between
  // activations on one object.
  auto IsSameThroughout = [&](const Value *Owner) {
    auto *Parameter = dyn_cast<Argument>(Owner);
    return Parameter && all_of(SelfCalls, [&](CallInst *Call) {
             return Call->getArgOperand(Parameter->getArgNo()) == Parameter;
           });
  };
  for (CallInst *Call : SelfCalls) {
    if (classify(Call) != Op::Call || !linkOf(*Call))
      return false;
    E.add(linkOf(*Call), Links);
  }
  return !CallsInLoop && all_of(Inputs.Owners, IsSameThroughout) &&
         leavesDecidersAlone(Body, {}) &&
         all_of(Borrowers,
                [&](CallInst *Call) { return isPrivate(linkOf(*Call), Body); });
}

bool rpl::mayBorrowLinks(ArrayRef<CallInst *> Calls, ArrayRef<Node> Body,
                         Effects &E) {
  // A checked program need not end, and must then report a full stack.
  return !hasChecks(*Calls.front()->getModule()) &&
         LinkProver(Calls, E).prove(Body);
}
