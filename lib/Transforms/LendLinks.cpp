//===- LendLinks.cpp - Move a link to the call that follows it ------------===//
//
//     if left != nil then              local child = nil   child <=> left
//         call left::f()        =>     if child != nil then call child::f() ...
//     fi left != nil                   child <=> left   delocal child = nil
//
// The receiver is then fetched by one exchange, instead of being copied and put
// back. The field is nil meanwhile, which nobody sees where ReverseLinks.cpp
// says so.
//
//===----------------------------------------------------------------------===//

#include "Literals.h"
#include "Recursion.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Remarks.h"
#include "rpl/Transforms/Switch.h"

using namespace rpl;

static Switch Lends("links");
static Remarks Said("links", "links moved to the calls that follow them");

namespace {
class Lender : public LinkCloner {
public:
  Lender(Builder &B, const LinkLoans &Loans) : LinkCloner(B), Loans(Loans) {}

private:
  void cloneConditional(const Node &N) override;

  const LinkLoans &Loans;
};
} // namespace

Value *LinkCloner::cloneLoad(LoadInst &Load) {
  if (Link && sameExpression(Load.getPointerOperand(), Link))
    return B.CreateLoad(B.getPtrTy(), StandIn);
  return Cloner::cloneLoad(Load);
}

void LinkCloner::cloneStatement(CallInst &Statement, Op Kind) {
  auto IsLink = [&](Value *V) { return Link && sameExpression(V, Link); };
  if (none_of(argumentsOf(Statement), IsLink))
    return Cloner::cloneStatement(Statement, Kind);
  SmallVector<Value *> Operands(
      map_range(argumentsOf(Statement),
                [&](Value *V) { return IsLink(V) ? StandIn : clone(V); }));
  if (isCall(Kind))
    B.call(Kind, calleeOf(Statement), Operands);
  else
    B.op(Kind, Operands, contentType(*Statement.getCalledFunction()));
}

void Lender::cloneConditional(const Node &N) {
  CallInst *Call = Loans.lookup(N.Open);
  if (!Call || Link)
    return Cloner::cloneConditional(N);
  Said.passed(*Call, "the link is moved to the call, and not copied");
  Value *Nil = Constant::getNullValue(B.getPtrTy());
  auto Swap = [&] {
    begin(*Call);
    B.op(Op::Swap, {StandIn, clone(Link)}, B.getPtrTy());
  };
  Link = linkOf(*Call);
  StandIn = B.variable(B.getPtrTy(), "child");
  begin(*Call);
  B.bound(Op::Local, StandIn, Nil);
  Swap();
  Cloner::cloneConditional(N);
  Swap();
  B.bound(Op::Delocal, StandIn, Nil);
  Link = nullptr;
}

static bool testsLinkOf(const CallInst &Control, bool InThen,
                        const CallInst &Call) {
  return any_of(literalsOf(Control, InThen), [&](Literal Guard) {
    Value *Cell = Guard.cellThatIs(/*Nil=*/false);
    return Cell && linkOf(Call) && sameExpression(Cell, linkOf(Call));
  });
}

static void findTestedCalls(ArrayRef<Node> Nodes, LinkLoans &Loans) {
  for (const Node &N : Nodes)
    for (const Sequence *Arm : {&N.First, &N.Second}) {
      findTestedCalls(*Arm, Loans);
      for (const Node &Inner : *Arm)
        if (N.Kind == Op::If && isSelfCall(*Inner.Open) &&
            testsLinkOf(*N.Open, Arm == &N.First, *Inner.Open))
          Loans[N.Open] = Inner.Open;
    }
}

LinkLoans rpl::findLinkLoans(Function &F, ArrayRef<Node> Body, Effects &E) {
  LinkLoans Loans;
  if (Lends.isOn() && !F.arg_empty() && isReceiver(*F.getArg(0)))
    findTestedCalls(Body, Loans);
  SmallVector<CallInst *> Calls(make_second_range(Loans));
  if (!Loans.empty() && !mayBorrowLinks(Calls, Body, E)) {
    Said.missed(F, headerLocation(F),
                "links are copied: a call might come round to one, and look");
    Loans.clear();
  }
  return Loans;
}

void rpl::lendLinks(Function &F, const LinkLoans &Loans) {
  Builder B(F);
  Lender(B, Loans).cloneFunction(F);
}
