//===- MirrorMatcher.cpp - Whether one statement undoes another -----------===//

#include "MirrorMatcher.h"

using namespace rpl;

const Symbol *MirrorMatcher::fixedSymbol(const Value *V, const Node &Within) {
  if (auto *Number = dyn_cast<ConstantInt>(V))
    return Known.symbols().constant(Number->getZExtValue());
  const Symbol *S = Known.symbolOf(V);
  return S && Known.isFixedDuring(*S, Within) ? S : nullptr;
}

bool MirrorMatcher::matchValues(const Value *A, const Value *B) {
  if (A->getType() != B->getType())
    return false;
  if (isa<AllocaInst>(B)) {
    const Value *Twin = EarlierTwin.lookup(B);
    return IgnoresVariables ? isa<AllocaInst>(A) : A == (Twin ? Twin : B);
  }
  if (const Symbol *S = fixedSymbol(A, Earlier);
      S && S == fixedSymbol(B, Later))
    return true;
  auto *I = dyn_cast<Instruction>(A), *J = dyn_cast<Instruction>(B);
  if (!I || !J)
    return A == B;
  if (!I->isSameOperationAs(J, Instruction::CompareIgnoringAlignment))
    return false;
  // A shared pair that differed would have ended the comparison.
  if (!Compared.insert({A, B}).second)
    return true;
  if (isa<LoadInst>(J))
    Cells.add(J->getOperand(0), Later, Assumed.Reads);
  return all_of(zip(I->operands(), J->operands()), [&](auto Pair) {
    return matchValues(std::get<0>(Pair), std::get<1>(Pair));
  });
}

bool MirrorMatcher::matchStatements(const Node &A, const Node &B) {
  ArrayRef<Use> OfA = argumentsOf(*A.Open), OfB = argumentsOf(*B.Open);
  if (A.Kind == B.Kind && (A.Kind == Op::Add || A.Kind == Op::Sub)) {
    // `x += 1` is also undone by `x += -1`.
    const Symbol *First = fixedSymbol(OfA[1], Earlier),
                 *Second = fixedSymbol(OfB[1], Later);
    return First && Second &&
           Known.symbols().add(First, Second) == Known.symbols().constant(0) &&
           matchValues(OfA[0], OfB[0]);
  }
  if (A.Kind != inverseOf(B.Kind) ||
      (isCall(B.Kind) && calleeOf(*A.Open) != calleeOf(*B.Open)))
    return false;
  if (&B != &Later && (B.Kind == Op::Local || B.Kind == Op::Construct))
    EarlierTwin[OfB[0]] = OfA[0];
  if (isCall(B.Kind))
    Cells.addActions(*B.Open, Later, Assumed);
  auto Match = [&](auto Pair) {
    return matchValues(std::get<0>(Pair), std::get<1>(Pair));
  };
  if (all_of(zip(OfA, OfB), Match))
    return true;
  Compared.clear();
  return B.Kind == Op::Swap && all_of(zip(OfA, reverse(OfB)), Match);
}

bool MirrorMatcher::matchSequences(ArrayRef<Node> A, ArrayRef<Node> B) {
  return std::equal(
      A.rbegin(), A.rend(), B.begin(), B.end(),
      [&](const Node &X, const Node &Y) { return matchNodes(X, Y); });
}

bool MirrorMatcher::matchNodes(const Node &A, const Node &B) {
  if (!A.isCompound() || !B.isCompound())
    return A.isCompound() == B.isCompound() && matchStatements(A, B);
  return A.Kind == B.Kind &&
         matchValues(conditionOf(*A.Close), conditionOf(*B.Open)) &&
         matchSequences(A.First, B.First) &&
         matchSequences(A.Second, B.Second) &&
         matchValues(conditionOf(*A.Open), conditionOf(*B.Close));
}
