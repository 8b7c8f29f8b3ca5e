//===- MirrorMatcher.cpp - Whether one statement undoes another -----------===//

#include "MirrorMatcher.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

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
    // After `destruct o  construct C o`, the same name is another object.
    if (isStorage(B))
      Cells.add(B, Later, Assumed.Reads);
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

/// The value that \p Control compares \p Counter with for equality, or null.
static Value *limitIn(const CallInst &Control, const Value *Counter) {
  ICmpInst::Predicate Predicate;
  Value *Limit;
  bool Compares =
      match(conditionOf(Control),
            m_c_ICmp(Predicate, m_Load(m_Specific(Counter)), m_Value(Limit)));
  return Compares && Predicate == ICmpInst::ICMP_EQ ? Limit : nullptr;
}

/// `for i in (a..b)` steps by `a <= b ? 1 : -1`, and `for i in (b..a)` by
/// `b <= a ? 1 : -1`. Those are opposites unless a = b, and then neither loop
/// takes a step.
bool MirrorMatcher::matchOppositeCounts(const Node &A, const Node &B) {
  if (A.Kind != Op::From || A.Second.size() != 1 || B.Second.size() != 1 ||
      A.Second[0].Kind != Op::Add || B.Second[0].Kind != Op::Add)
    return false;
  const CallInst &Step = *A.Second[0].Open, &StepBack = *B.Second[0].Open;
  Value *Counter = Step.getArgOperand(0);
  Value *From = limitIn(*A.Open, Counter), *To = limitIn(*A.Close, Counter);
  const Symbol *First = From ? fixedSymbol(From, Earlier) : nullptr;
  const Symbol *Last = To ? fixedSymbol(To, Earlier) : nullptr;
  if (!First || !Last || !isa<AllocaInst>(Counter))
    return false;
  bool BodyNamesCounter = false;
  walk(A.First, [&](CallInst &Statement) {
    BodyNamesCounter |= is_contained(Statement.args(), Counter);
  });

  SymbolTable &Symbols = Known.symbols();
  auto Towards = [&](const Symbol *Start, const Symbol *End) {
    return Symbols.apply(Symbol::Select,
                         {Symbols.compare(CmpInst::ICMP_SLE, Start, End),
                          Symbols.constant(1), Symbols.constant(-1)});
  };
  return !BodyNamesCounter &&
         fixedSymbol(Step.getArgOperand(1), Earlier) == Towards(First, Last) &&
         fixedSymbol(StepBack.getArgOperand(1), Later) ==
             Towards(Last, First) &&
         matchValues(Counter, StepBack.getArgOperand(0));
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
         (matchOppositeCounts(A, B) || matchSequences(A.Second, B.Second)) &&
         matchValues(conditionOf(*A.Open), conditionOf(*B.Close));
}
