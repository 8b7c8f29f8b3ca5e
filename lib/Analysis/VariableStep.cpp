//===- VariableStep.cpp - A counter that steps by a variable --------------===//

#include "rpl/Analysis/VariableStep.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

LoopShape VariableStep::addTo(LoopShape Shape, int32_t Step) const {
  Counter Own{Stepping->getArgOperand(0), InDo ? Step : 0, InDo ? 0 : Step};
  Shape.Counters.push_back(Own);
  Shape.Entry = {Own, CmpInst::ICMP_EQ, First};
  Shape.Exit = {Own, CmpInst::ICMP_EQ, Last};
  return Shape;
}

/// Whether nothing in \p Loop but \p Stepping changes the variable that it
/// steps. This looks at the variable's uses, since a loop may be huge.
static bool isOnlyChange(CallInst &Stepping, const Node &Loop, Effects &E) {
  const BasicBlock *Exit =
      Loop.Close->getParent()->getTerminator()->getSuccessor(0);
  unsigned Lives = 0;
  for (const Use &U : Stepping.getArgOperand(0)->uses()) {
    auto *Call = dyn_cast<CallInst>(U.getUser());
    Op Kind = classify(U.getUser());
    Lives += Kind == Op::Local;
    if (!Call || Call == &Stepping || Call->getParent() == Exit ||
        Kind == Op::Local || Kind == Op::Delocal)
      continue;
    if (!isCall(Kind) ||
        E.isChanged(*calleeOf(*Call)->getArg(&U - argumentsOf(*Call).begin())))
      return false;
  }
  return Lives == 1;
}

std::optional<VariableStep>
rpl::findVariableStep(const Node &Loop, const LoopShape &Shape, Effects &E) {
  const Sequence &Part = Loop.Second.empty() ? Loop.First : Loop.Second;
  if (Shape.Entry || Part.empty() || Part.back().Kind != Op::Add)
    return std::nullopt;
  VariableStep Found{Part.back().Open, Loop.Second.empty(), nullptr, nullptr};
  Value *Variable = Found.Stepping->getArgOperand(0);
  auto ComparesWith = [&](const CallInst &Control, Value *&Limit) {
    ICmpInst::Predicate Predicate;
    return match(conditionOf(Control),
                 m_c_ICmp(Predicate, m_Load(m_Specific(Variable)),
                          m_Value(Limit))) &&
           Predicate == CmpInst::ICMP_EQ;
  };
  if (!isa<AllocaInst>(Variable) || !ComparesWith(*Loop.Open, Found.First) ||
      !ComparesWith(*Loop.Close, Found.Last))
    return std::nullopt;
  PlaceSet Reads;
  for (Value *Fixed : {Found.amount(), Found.First, Found.Last})
    E.addReads(Fixed, Reads);
  if (Reads.overlaps(Shape.Changes) || !isOnlyChange(*Found.Stepping, Loop, E))
    return std::nullopt;
  return Found;
}
