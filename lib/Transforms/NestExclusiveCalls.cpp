//===- NestExclusiveCalls.cpp - Show that a recursion is linear -----------===//
//
//     if k < key & p then X fi k < key & q       if k < key then
//     if k > key & r then Y fi k > key & s   =>      if p then X fi q
//                                                else
//                                                    if k > key & r then Y ...
//                                                fi k < key
//
// The shared test must be part of both ends of the first conditional, be ruled
// out by both ends of the second, and be left as it was by X and Y. It then has
// one value throughout, and skips a conditional that would have done nothing.
//
//===----------------------------------------------------------------------===//

#include "Literals.h"
#include "Recursion.h"
#include "rpl/IR/Cloner.h"

using namespace rpl;

namespace {
class Nester : public Cloner {
public:
  using Cloner::Cloner;

  struct Pair {
    const Node *Second;
    Literal Shared;
  };
  DenseMap<const Node *, Pair> Pairs;
  SmallPtrSet<const Node *, 4> Nested;

private:
  void cloneNode(const Node &N) override;
  Value *cloneLiteral(Literal L) {
    return L.Holds ? clone(L.Test) : B.CreateNot(clone(L.Test));
  }
  Value *cloneWithout(const CallInst &Control, Literal Known);
};
} // namespace

Value *Nester::cloneWithout(const CallInst &Control, Literal Known) {
  begin(Control);
  Value *Rest = B.getTrue();
  for (Literal Part : literalsOf(Control, true))
    if (!Known.implies(Part))
      Rest = B.CreateAnd(Rest, cloneLiteral(Part));
  return Rest;
}

void Nester::cloneNode(const Node &N) {
  auto Found = Pairs.find(&N);
  if (Found == Pairs.end())
    return Nested.contains(&N) ? void() : Cloner::cloneNode(N);
  const Pair &P = Found->second;
  auto Shared = [&] {
    begin(*N.Open);
    return cloneLiteral(P.Shared);
  };
  auto First = [&] {
    if (literalsOf(*N.Open, true).size() + literalsOf(*N.Close, true).size() ==
        2)
      return cloneSequence(N.First);
    B.conditional([&] { return cloneWithout(*N.Open, P.Shared); },
                  [&] { cloneSequence(N.First); }, [] {},
                  [&] { return cloneWithout(*N.Close, P.Shared); });
  };
  B.conditional(Shared, First, [&] { cloneConditional(*P.Second); }, Shared);
}

static bool guardsSelfCall(const Node &N) {
  bool Calls = false;
  if (N.Kind == Op::If && N.Second.empty())
    walk(N.First, [&](CallInst &Statement) { Calls |= isSelfCall(Statement); });
  return Calls;
}

static std::optional<Literal> findShared(const Node &First, const Node &Second,
                                         Effects &E) {
  auto Implies = [](const CallInst *Control, Literal Wanted) {
    return any_of(literalsOf(*Control, true),
                  [&](Literal Part) { return Part.implies(Wanted); });
  };
  for (Literal Shared : literalsOf(*First.Open, true)) {
    auto IsShared = [&](Literal Part) {
      return Part.implies(Shared) && Shared.implies(Part);
    };
    if (none_of(literalsOf(*First.Close, true), IsShared) ||
        !Implies(Second.Open, Shared.negated()) ||
        !Implies(Second.Close, Shared.negated()))
      continue;
    PlaceSet Inputs;
    E.addReads(Shared.Test, Inputs);
    Footprint Arms;
    for (const Node *N : {&First, &Second})
      walk(N->First, [&](CallInst &Inner) { E.addActions(Inner, Arms); });
    if (!Arms.Writes.overlaps(Inputs))
      return Shared;
  }
  return std::nullopt;
}

bool rpl::nestExclusiveCalls(Function &F, Effects &E) {
  Sequence Body = structureOf(F);
  DenseMap<const Node *, Nester::Pair> Pairs;
  SmallPtrSet<const Node *, 4> Nested;
  SmallVector<ArrayRef<Node>> Work{Body};
  while (!Work.empty()) {
    ArrayRef<Node> Nodes = Work.pop_back_val();
    for (const Node &N : Nodes) {
      if (N.Kind == Op::If)
        Work.append({N.First, N.Second});
      const Node *Next = std::next(&N);
      if (Next == Nodes.end() || Nested.contains(&N) || Next->Kind != Op::If ||
          !guardsSelfCall(N) || !guardsSelfCall(*Next))
        continue;
      if (std::optional<Literal> Shared = findShared(N, *Next, E)) {
        Pairs[&N] = {Next, *Shared};
        Nested.insert(Next);
      }
    }
  }
  if (Pairs.empty())
    return false;
  Builder B(F);
  Nester Rewriter(B);
  Rewriter.Pairs = std::move(Pairs);
  Rewriter.Nested = std::move(Nested);
  Rewriter.cloneSequence(Body);
  B.finish();
  return true;
}
