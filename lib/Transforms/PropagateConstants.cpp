//===- PropagateConstants.cpp - Fold variables of known value -------------===//
//
// Reads of a variable that holds a constant become that constant, and a branch
// whose test is then constant keeps one arm:
//
//     local n = 4   if n > 2 then x += n fi ...   =>   local n = 4   x += 4
//
// Updates stay, so no value is dropped. A valid uncall retraces a valid call,
// so what holds forwards holds backwards. A faulty one does not, and the checks
// that would catch it look trivially true; a module with checks is left alone.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

namespace {
class ConstantPropagator : public Cloner {
public:
  ConstantPropagator(Builder &B, Effects &E) : Cloner(B), E(E) {}

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;
  void cloneConditional(const Node &N) override;
  void cloneLoop(const Node &N) override;
  Value *cloneLoad(LoadInst &Load) override;

  Constant *valueAfter(CallInst &Statement, Op Kind);
  void forgetWrites(CallInst &Statement);

  Effects &E;
  DenseMap<const Value *, Constant *> Known;
};
} // namespace

Value *ConstantPropagator::cloneLoad(LoadInst &Load) {
  Constant *Content = Known.lookup(Load.getPointerOperand());
  return Content && Content->getType() == Load.getType()
             ? Content
             : Cloner::cloneLoad(Load);
}

void ConstantPropagator::forgetWrites(CallInst &Statement) {
  if (Known.empty())
    return;
  bool Calls = isCall(classify(&Statement));
  for (auto [Number, Operand] : enumerate(argumentsOf(Statement)))
    if (!Calls || E.isWritten(*calleeOf(Statement)->getArg(Number)))
      Known.erase(Operand);
}

/// What the target of an update holds afterwards, or null.
Constant *ConstantPropagator::valueAfter(CallInst &Statement, Op Kind) {
  auto *Operand = dyn_cast<Constant>(clone(Statement.getArgOperand(1)));
  if (Kind == Op::Local || !Operand)
    return Operand;
  auto *Before =
      dyn_cast_or_null<ConstantInt>(Known.lookup(Statement.getArgOperand(0)));
  auto *By = dyn_cast<ConstantInt>(Operand);
  if (!Before || !By)
    return nullptr;
  switch (Kind) {
  case Op::Add:
    return B.getInt(Before->getValue() + By->getValue());
  case Op::Sub:
    return B.getInt(Before->getValue() - By->getValue());
  case Op::Xor:
    return B.getInt(Before->getValue() ^ By->getValue());
  default:
    return nullptr;
  }
}

void ConstantPropagator::cloneStatement(CallInst &Statement, Op Kind) {
  Value *Variable = isUpdate(Kind) ? Statement.getArgOperand(0) : nullptr;
  Constant *After = nullptr;
  if (isa_and_nonnull<AllocaInst>(Variable))
    After = valueAfter(Statement, Kind);
  if (Constant *Final = Kind == Op::Delocal ? Known.lookup(Variable) : nullptr)
    B.bound(Op::Delocal, clone(Variable), Final);
  else
    Cloner::cloneStatement(Statement, Kind);
  forgetWrites(Statement);
  if (After)
    Known[Variable] = After;
}

void ConstantPropagator::cloneConditional(const Node &N) {
  if (N.First.empty() && N.Second.empty())
    return;
  Value *Test = cloneCondition(*N.Open);
  if (isa<ConstantInt>(Test))
    return cloneSequence(match(Test, m_One()) ? N.First : N.Second);

  auto OtherArm = Known;
  B.conditional([&] { return Test; }, [&] { cloneSequence(N.First); },
                [&] {
                  std::swap(Known, OtherArm);
                  cloneSequence(N.Second);
                },
                [&] {
                  for (auto [Variable, Content] : make_early_inc_range(Known))
                    if (OtherArm.lookup(Variable) != Content)
                      Known.erase(Variable);
                  return cloneCondition(*N.Close);
                });
}

void ConstantPropagator::cloneLoop(const Node &N) {
  if (N.First.empty() && match(cloneCondition(*N.Close), m_One()))
    return;
  walk(N, [&](CallInst &Statement) { forgetWrites(Statement); });
  auto Invariant = Known;
  Cloner::cloneLoop(N);
  Known = std::move(Invariant);
}

PreservedAnalyses PropagateConstantsPass::run(Module &M,
                                              ModuleAnalysisManager &Analyses) {
  if (hasChecks(M))
    return PreservedAnalyses::all();
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    Builder B(F);
    ConstantPropagator(B, E).cloneFunction(F);
  }
  return PreservedAnalyses::none();
}
