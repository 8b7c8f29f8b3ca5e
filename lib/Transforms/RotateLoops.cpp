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

#include "CountedLoop.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

static Remarks Rotated("rotate", "loops given their test at the bottom");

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

static bool canRotate(const Node &Loop) {
  return !Loop.Second.empty() &&
         (Loop.First.empty() || boundOfSteppedLoop(Loop));
}

void LoopRotator::cloneLoop(const Node &N) {
  if (!canRotate(N))
    Cloner::cloneLoop(N);
  else if (N.First.empty())
    guardLoop(N);
  else
    stepBeforeTest(N, boundOfSteppedLoop(N));
}

PreservedAnalyses RotateLoopsPass::run(Module &M, ModuleAnalysisManager &) {
  bool Changed = false;
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    Sequence Body = structureOf(F);
    bool Rotates = false;
    forEachLoop(Body, [&](const Node &Loop) {
      if (canRotate(Loop)) {
        Rotated.passed(*Loop.Open, "the loop is tested at its bottom");
        Rotates = true;
      } else if (!Loop.Second.empty()) {
        Rotated.missed(
            *Loop.Open,
            "its loop part does more than step the counter that ends it");
      }
    });
    if (!Rotates)
      continue;
    Builder B(F);
    LoopRotator(B).cloneSequence(Body);
    B.finish();
    Changed = true;
  }
  return preservedUnless(Changed);
}
