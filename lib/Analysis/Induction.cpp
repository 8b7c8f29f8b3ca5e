//===- Induction.cpp - The counters of loops, and their turns -------------===//

#include "rpl/Analysis/Induction.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

/// Counters are compared in pairs; a loop with more has no use for the rest.
constexpr size_t MostCounters = 16;

const Counter *LoopShape::counterAt(const Value *Cell) const {
  const auto *Found = find_if(
      Counters, [&](const Counter &C) { return sameExpression(C.Cell, Cell); });
  return Found == Counters.end() ? nullptr : Found;
}

std::optional<uint32_t> rpl::countTurns(int32_t First, int32_t Step,
                                        CmpInst::Predicate Predicate,
                                        int32_t Limit) {
  if (ICmpInst::compare(APInt(32, First, true), APInt(32, Limit, true),
                        Predicate))
    return 1;
  int64_t Stride = std::abs(int64_t(Step)), Distance = int64_t(Limit) - First;
  if (Step < 0) {
    Distance = -Distance;
    Predicate = CmpInst::getSwappedPredicate(Predicate);
  }
  Distance += Predicate == CmpInst::ICMP_SGT;
  bool MayOvershoot =
      Predicate == CmpInst::ICMP_SGT || Predicate == CmpInst::ICMP_SGE;
  if (!Stride || Distance <= 0 ||
      !(MayOvershoot ||
        (Predicate == CmpInst::ICMP_EQ && Distance % Stride == 0)))
    return std::nullopt;
  int64_t Steps = (Distance + Stride - 1) / Stride;
  if (!isInt<32>(First + Steps * Step) || !isUInt<32>(Steps + 1))
    return std::nullopt;
  return Steps + 1;
}

std::optional<uint32_t> LoopShape::constantTurns() const {
  const APInt *First, *Last;
  if (!Entry || !Exit || Entry->Tested.Cell != Exit->Tested.Cell ||
      Entry->Predicate != CmpInst::ICMP_EQ ||
      !match(Entry->Limit, m_APInt(First)) ||
      !match(Exit->Limit, m_APInt(Last)))
    return std::nullopt;
  return countTurns(uint32_t(First->getZExtValue()) + Exit->Tested.StepInDo,
                    Exit->Tested.step(), Exit->Predicate, Last->getSExtValue());
}

Induction::Induction(ArrayRef<Node> Body, Effects &E) : E(E) {
  for (const Node &N : Body)
    visit(N, nullptr);
}

/// \p Changes is null outside all loops.
void Induction::visit(const Node &N, PlaceSet *Changes) {
  if (N.Kind == Op::From)
    return visitLoop(N, Changes);
  for (const Node &Inner : concat<const Node>(N.First, N.Second))
    visit(Inner, Changes);
  if (Changes && !N.isCompound())
    E.addChanges(*N.Open, *Changes);
}

bool Induction::isInvariant(Value *Expression, const LoopShape &Shape) {
  PlaceSet Reads;
  E.addReads(Expression, Reads);
  return !Reads.overlaps(Shape.Changes);
}

std::optional<CounterTest> Induction::readTest(const CallInst &Control,
                                               const LoopShape &Shape) {
  Value *Condition = conditionOf(Control);
  bool Negated = match(Condition, m_Not(m_Value(Condition)));
  auto *Compare =
      dyn_cast<ICmpInst>(Negated ? Condition : conditionOf(Control));
  if (!Compare)
    return std::nullopt;
  CmpInst::Predicate Predicate =
      Negated ? Compare->getInversePredicate() : Compare->getPredicate();
  for (unsigned Side : {0, 1}) {
    auto *Read = dyn_cast<LoadInst>(Compare->getOperand(Side));
    const Counter *Tested = Read && Read->getType()->isIntegerTy(32)
                                ? Shape.counterAt(Read->getPointerOperand())
                                : nullptr;
    if (Value *Limit = Compare->getOperand(1 - Side);
        Tested && isInvariant(Limit, Shape))
      return CounterTest{
          *Tested, Side ? CmpInst::getSwappedPredicate(Predicate) : Predicate,
          Limit};
  }
  return std::nullopt;
}

/// Records \p N in \p Shape if it is a constant step.
static bool noteStep(const Node &N, bool InDo, LoopShape &Shape) {
  if (N.Kind != Op::Add && N.Kind != Op::Sub)
    return false;
  Value *Cell = N.Open->getArgOperand(0);
  std::optional<int64_t> Step = constantStep(*N.Open, Cell);
  auto *Known = const_cast<Counter *>(Shape.counterAt(Cell));
  if (!Step || (!Known && Shape.Counters.size() == MostCounters))
    return false;
  Counter &C = Known ? *Known : Shape.Counters.emplace_back(Counter{Cell});
  int32_t &Sum = InDo ? C.StepInDo : C.StepInLoop;
  Sum = uint32_t(Sum) + uint32_t(*Step);
  return true;
}

void Induction::visitLoop(const Node &Loop, PlaceSet *Changes) {
  LoopShape Shape;
  for (const Sequence *Part : {&Loop.First, &Loop.Second})
    for (const Node &N : *Part)
      if (!noteStep(N, Part == &Loop.First, Shape))
        visit(N, &Shape.Changes);

  // So far Changes has all but the steps themselves.
  SmallVector<Counter, 2> Stepped = std::exchange(Shape.Counters, {});
  for (const Counter &C : Stepped) {
    Place Own = E.placeOf(C.Cell);
    if (!E.mayBeIn(Own, Shape.Changes) &&
        none_of(Stepped, [&](const Counter &Other) {
          return &Other != &C && E.mayAlias(Own, E.placeOf(Other.Cell));
        }))
      Shape.Counters.push_back(C);
  }
  for (const Counter &C : Stepped)
    E.add(C.Cell, Shape.Changes);
  erase_if(Shape.Counters, [&](const Counter &C) {
    return isa<CallInst>(C.Cell) && !isInvariant(C.Cell, Shape);
  });

  Shape.Entry = readTest(*Loop.Open, Shape);
  Shape.Exit = readTest(*Loop.Close, Shape);
  if (Changes)
    Changes->add(Shape.Changes);
  Shapes[Loop.Open] = std::move(Shape);
}
