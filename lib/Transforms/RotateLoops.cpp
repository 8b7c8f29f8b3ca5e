//===- RotateLoops.cpp - Test a loop at its bottom ------------------------===//
//
//     from a loop S until t
//         =>   if !t then  from a do S until t  fi !a
//     from a do S loop i += s until i = n
//         =>   from a do S  i += s until i = n + s   i -= s
//
// A turn then takes two branches instead of three, and all of the body surely
// runs, so what it reads can be fetched ahead of the loop. The assertion and
// the test decide as they did before, turn by turn, so either end is a valid
// entry.
//
//===----------------------------------------------------------------------===//

#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

namespace {
class LoopRotator : public Cloner {
  using Cloner::Cloner;

  void cloneLoop(const Node &N) override;
  void guardLoop(const Node &N);
  void stepBeforeTest(const Node &N, Value *Bound);
};
} // namespace

void LoopRotator::guardLoop(const Node &N) {
  auto Assertion = [&] { return cloneCondition(*N.Open); };
  auto Test = [&] { return cloneCondition(*N.Close); };
  B.conditional(
      [&] { return B.CreateNot(Test()); },
      [&] { B.loop(Assertion, [&] { cloneSequence(N.Second); }, [] {}, Test); },
      [] {}, [&] { return B.CreateNot(Assertion()); });
}

void LoopRotator::stepBeforeTest(const Node &N, Value *Bound) {
  const Node &Step = N.Second.front();
  B.loop([&] { return cloneCondition(*N.Open); },
         [&] {
           cloneSequence(N.First);
           cloneNode(Step);
         },
         [] {},
         [&] {
           begin(*N.Close);
           SmallVector<Value *> Operands = cloneAll(argumentsOf(*Step.Open));
           Value *Beyond = B.CreateBinOp(
               Step.Kind == Op::Add ? Instruction::Add : Instruction::Sub,
               clone(Bound), Operands[1]);
           return B.CreateICmpEQ(B.read(Operands[0]), Beyond);
         });
  begin(*Step.Open);
  cloneStatement(*Step.Open, inverseOf(Step.Kind));
}

/// The `n` of a loop that has the second form, or null.
static Value *boundOfSteppedLoop(const Node &N) {
  if (N.Second.size() != 1 ||
      (N.Second[0].Kind != Op::Add && N.Second[0].Kind != Op::Sub))
    return nullptr;
  Value *Counter = N.Second[0].Open->getArgOperand(0), *Bound;
  Value *Amount = N.Second[0].Open->getArgOperand(1);
  // The step is taken once more, so its amount must be safe to read.
  auto *Read = dyn_cast<LoadInst>(Amount);
  ICmpInst::Predicate Test;
  bool Fits =
      isUnguardedVariable(Counter) &&
      (Read ? isa<AllocaInst>(Read->getPointerOperand())
            : isa<Constant>(Amount)) &&
      match(conditionOf(*N.Close),
            m_c_ICmp(Test, m_Load(m_Specific(Counter)), m_Value(Bound))) &&
      Test == ICmpInst::ICMP_EQ && Bound->getType() == Amount->getType() &&
      !readsCell(Bound, Counter);
  return Fits ? Bound : nullptr;
}

void LoopRotator::cloneLoop(const Node &N) {
  if (N.First.empty() && !N.Second.empty())
    guardLoop(N);
  else if (Value *Bound = boundOfSteppedLoop(N))
    stepBeforeTest(N, Bound);
  else
    Cloner::cloneLoop(N);
}

PreservedAnalyses RotateLoopsPass::run(Module &M, ModuleAnalysisManager &) {
  SmallPtrSet<Function *, 16> WithLoops;
  for (User *Loop : declare(M, Op::From)->users())
    WithLoops.insert(cast<Instruction>(Loop)->getFunction());
  for (Function &F : M)
    if (WithLoops.contains(&F)) {
      Builder B(F);
      LoopRotator(B).cloneFunction(F);
    }
  return preservedUnless(!WithLoops.empty());
}
