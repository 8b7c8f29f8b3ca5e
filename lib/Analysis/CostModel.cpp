//===- CostModel.cpp - What code costs, and how often it runs -------------===//

#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/CallOrder.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;
using namespace llvm::PatternMatch;

AnalysisKey FrequencyAnalysis::Key;

static cl::opt<float> ChosenPrice(
    "rpl-word-price",
    cl::desc("The steps of a run that a word must save, whatever the level"));

constexpr StringLiteral CallsAttr = "rpl-calls";

float rpl::wordPrice(const Module &M) {
  // Code that runs once is never copied at this price, while the body of a loop
  // may be. On benchmarks/, half of it costs 4% more words for 1% fewer steps.
  constexpr float Balanced = 4;
  // Not zero, or nothing would stop code from growing for a step in a thousand.
  constexpr float ForSpeed = 0.1F;
  // No count of steps buys a word; steps only break ties.
  constexpr float ForSize = 10 * cost::MostFrequent;
  if (ChosenPrice.getNumOccurrences())
    return ChosenPrice;
  if (optimizesForSize(M))
    return ForSize;
  return getFlag(M, "rpl.opt") >= 3 ? ForSpeed : Balanced;
}

static float recordedCalls(const Function &F) {
  return F.getFnAttributeAsParsedInteger(CallsAttr, 1);
}

float rpl::wordPrice(const Function &F) {
  return wordPrice(*F.getParent()) / recordedCalls(F);
}

unsigned rpl::estimateWords(const Instruction &I) {
  Op Kind = classify(&I);
  if (isCall(Kind) || isAllocation(Kind))
    return 4;
  if (Kind == Op::Field || Kind == Op::Element || isa<BinaryOperator>(I))
    return 2; // Computed and uncomputed.
  return Kind != Op::None && Kind != Op::Local && Kind != Op::Delocal;
}

unsigned rpl::estimateWords(ArrayRef<Node> Nodes) {
  unsigned Words = 0;
  walk(Nodes, [&](CallInst &Statement) {
    walkExpression(&Statement,
                   [&](Instruction &I) { Words += estimateWords(I); });
  });
  return Words;
}

float rpl::estimateSteps(CallInst &Statement) {
  float Steps = 0;
  walkExpression(&Statement, [&](Instruction &I) {
    Op Kind = classify(&I);
    if (isCall(Kind))
      Steps += cost::Call + cost::Argument * argumentsOf(Statement).size();
    else if (isAllocation(Kind))
      Steps += cost::Allocation;
    else if (needsRoutine(I))
      Steps += cost::ArithmeticRoutine;
    else if (Kind == Op::Field || Kind == Op::Element)
      Steps += cost::MemoryAccess;
    else
      Steps += estimateWords(I);
  });
  return Steps;
}

static float bounded(float Frequency) {
  return std::clamp(Frequency, cost::LeastFrequent, cost::MostFrequent);
}

static bool hasLoop(ArrayRef<Node> Nodes) {
  return any_of(Nodes, [](const Node &N) { return N.Kind == Op::From; });
}

static bool callsColdMethod(const Node &N) {
  return isCall(N.Kind) && calleeOf(*N.Open)->hasFnAttribute(Attribute::Cold);
}

static float guessChanceOfThen(const Node &Conditional) {
  if (any_of(Conditional.First, callsColdMethod))
    return cost::Rare;
  if (hasLoop(Conditional.First) && Conditional.Second.empty())
    return cost::Likely;
  Value *Test = conditionOf(*Conditional.Open), *Inner;
  bool Negated = match(Test, m_Not(m_Value(Inner)));
  auto *Compare = dyn_cast<ICmpInst>(Negated ? Inner : Test);
  // A test of some bits, such as `x & 1`, is as likely to go either way.
  if (!Compare || !Compare->isEquality() ||
      !isa<LoadInst>(Compare->getOperand(0)))
    return 0.5F;
  return (Compare->getPredicate() == CmpInst::ICMP_NE) != Negated
             ? cost::Likely
             : 1 - cost::Likely;
}

void Frequencies::visit(ArrayRef<Node> Nodes, float Frequency,
                        const Induction &Loops) {
  for (const Node &N : Nodes) {
    float AtEnds = Frequency;
    if (N.Kind == Op::If) {
      float Chance = Guesses[N.Open] = guessChanceOfThen(N);
      visit(N.First, bounded(Frequency * Chance), Loops);
      visit(N.Second, bounded(Frequency * (1 - Chance)), Loops);
    } else if (N.Kind == Op::From) {
      std::optional<uint32_t> Known = Loops.shapeOf(N).constantTurns();
      float Turns = Guesses[N.Open] = Known ? *Known : cost::UnknownTurns;
      AtEnds = bounded(Frequency * Turns);
      visit(N.First, AtEnds, Loops);
      visit(N.Second, bounded(Frequency * (Turns - 1)), Loops);
    }
    Blocks[N.Open->getParent()] = AtEnds;
    if (N.isCompound())
      Blocks[N.Close->getParent()] = AtEnds;
  }
}

Frequencies::Frequencies(Module &M, Effects &E) {
  CallOrder Order(M);
  for (Function *F : Order.BottomUp) {
    Sequence Body = structureOf(*F);
    visit(Body, 1, Induction(Body, E));
  }
  // The members of a recursion all get the count of the calls into it.
  std::vector<ArrayRef<Function *>> Components = Order.components();
  for (ArrayRef<Function *> Component : reverse(Components)) {
    float Entries = 0;
    for (Function *F : Component) {
      if (!F->hasLocalLinkage())
        Entries += recordedCalls(*F);
      for (User *U : F->users())
        if (auto *Call = dyn_cast<CallInst>(U))
          Entries += perRun(*Call); // Still 0 for a call within the component.
    }
    if (Order.Recursive.contains(Component.front()))
      Entries *= cost::UnknownTurns;
    for (Function *F : Component)
      Calls[F] = bounded(Entries);
  }
}

float Frequencies::perCall(const Instruction &I) const {
  auto Found = Blocks.find(I.getParent());
  return Found == Blocks.end() ? 1 : Found->second;
}

float Frequencies::perRun(const Instruction &I) const {
  return std::min(callsOf(*I.getFunction()) * perCall(I), cost::MostFrequent);
}

void Frequencies::recordCalls(Function &F, float Calls) {
  F.addFnAttr(CallsAttr, utostr(std::clamp(Calls, 1.0F, cost::MostFrequent)));
}

void Frequencies::record(Module &M) const {
  for (Function &F : M)
    if (!F.isDeclaration())
      recordCalls(F, callsOf(F));
}
