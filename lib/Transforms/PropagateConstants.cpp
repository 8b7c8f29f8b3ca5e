//===- PropagateConstants.cpp - Fold what Facts has decided ---------------===//
//
// An expression that has one value wherever it is evaluated becomes that
// constant, be it a variable, a field, a parameter, a comparison or an object's
// class. A branch that always goes one way keeps that arm, and a check that
// always holds goes:
//
//     new Grid g   g.width += 8   if g.width > 2 then x += g.width fi ...
//         =>   new Grid g   g.width += 8   x += 8
//
// Updates stay, so no value is dropped. Facts.h says why its facts hold in
// every direction in which the code can run.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Facts.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Support/KnownBits.h"

using namespace rpl;
using namespace llvm::PatternMatch;

static Remarks Folded("constants", "expressions folded");
static Remarks Decided("constants", "branches and loops decided");

namespace {
/// Copies a function without what Facts has shown to be needless.
class Pruner : public Cloner {
public:
  Pruner(Builder &B, const Facts &Known) : Cloner(B), Known(Known) {}

private:
  void cloneNode(const Node &N) override;

  const Facts &Known;
};
} // namespace

static bool isNeedless(const Node &N, const Facts &Known) {
  if (N.Kind == Op::Check)
    return Known.outcomeOf(N) == true;
  if (N.Kind == Op::Swap) {
    ConstantRange First = Known.contentOf(N.Open->getArgOperandUse(0));
    return First.isSingleElement() &&
           First == Known.contentOf(N.Open->getArgOperandUse(1));
  }
  return N.Kind == Op::If && N.First.empty() && N.Second.empty();
}

/// The only arm that runs, and that just once; or null.
static const Sequence *onlyArmOf(const Node &N, const Facts &Known) {
  std::optional<bool> Outcome =
      N.isCompound() ? Known.outcomeOf(N) : std::nullopt;
  if (Outcome == true)
    return &N.First;
  return Outcome && N.Kind == Op::If ? &N.Second : nullptr;
}

void Pruner::cloneNode(const Node &N) {
  if (isNeedless(N, Known))
    return;
  const Sequence *Arm = onlyArmOf(N, Known);
  if (!Arm)
    return Cloner::cloneNode(N);
  Decided.passed(*N.Open, N.Kind == Op::From ? "the loop never comes round"
                          : Arm == &N.First  ? "the test is always true"
                                             : "the test is always false");
  cloneSequence(*Arm);
}

static bool canPrune(ArrayRef<Node> Nodes, const Facts &Known) {
  return any_of(Nodes, [&](const Node &N) {
    return isNeedless(N, Known) || onlyArmOf(N, Known) ||
           canPrune(N.First, Known) || canPrune(N.Second, Known);
  });
}

/// The constant of \p Content that \p Range has as its only value, or null.
static Constant *constantIn(const ConstantRange &Range, Type *Content) {
  const APInt *Only = Range.getSingleElement();
  if (!Only || Content->isPointerTy())
    return Only && Only->isZero() ? Constant::getNullValue(Content) : nullptr;
  return ConstantInt::get(Content, Only->getZExtValue());
}

/// Something simpler that has the value of \p I, or null.
static Value *simplerThan(Instruction &I, const Facts &Known) {
  if (I.getType()->isVoidTy() || isControl(classify(&I)))
    return nullptr;
  if (Constant *Only = constantIn(Known.rangeOf(&I), I.getType()))
    return Only;
  const APInt *By;
  if (I.getNumOperands() < 2 || !I.getType()->isIntegerTy(32) ||
      !match(I.getOperand(1), m_APInt(By)))
    return nullptr;
  // `i & 15` and `i % 16` are `i`, if it is from 0 to 15.
  ConstantRange Range = Known.rangeOf(I.getOperand(0));
  bool ChangesNothing = I.getOpcode() == Instruction::And
                            ? (Range.toKnownBits().Zero | *By).isAllOnes()
                            : classify(&I) == Op::Rem &&
                                  By->isStrictlyPositive() &&
                                  Range.getUnsignedMax().ult(*By);
  return ChangesNothing ? I.getOperand(0) : nullptr;
}

static bool foldExpressions(Function &F, const Facts &Known) {
  bool Changed = false;
  // Users first, so that only the outermost of what folds is reported.
  for (BasicBlock &Block : F)
    for (Instruction &I : reverse(Block)) {
      if (classify(&I) == Op::Delocal && !isa<Constant>(I.getOperand(1)))
        if (Constant *Final = constantIn(Known.targetBefore(cast<CallInst>(I)),
                                         I.getOperand(1)->getType())) {
          I.setOperand(1, Final);
          Changed = true;
        }
      Value *Simpler = I.use_empty() ? nullptr : simplerThan(I, Known);
      if (!Simpler)
        continue;
      if (auto *Number = dyn_cast<ConstantInt>(Simpler);
          Number && isa<LoadInst>(I))
        Folded.passed(I, "a value that is read here is always " +
                             Twine(Number->getSExtValue()));
      I.replaceAllUsesWith(Simpler);
      Changed = true;
    }
  return Changed;
}

PreservedAnalyses PropagateConstantsPass::run(Module &M,
                                              ModuleAnalysisManager &Analyses) {
  const Facts &Known = Analyses.getResult<FactsAnalysis>(M);
  bool Changed = false;
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    Sequence Body = structureOf(F);
    if (!foldExpressions(F, Known) && !canPrune(Body, Known))
      continue;
    Builder B(F);
    Pruner(B, Known).cloneSequence(Body);
    B.finish();
    Changed = true;
  }
  return preservedUnless(Changed);
}
