//===- MergeSteps.cpp - An example of a pass over reversible IR -----------===//
//
//     rplc -fplugin=MergeSteps.so prog.rplpp
//
// Joins neighbouring statements that step one variable by constants:
//
//     x += 5   x -= 2   =>   x += 3
//
// Nothing runs between the two, so nothing sees the value that is skipped, in
// either direction. Arithmetic wraps, so the sum may too.
//
//===----------------------------------------------------------------------===//

#include "rpl/IR/Ops.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/PassPlugin.h"

using namespace rpl;

static Switch UseMergeSteps("merge-steps"); // For -rpl-disable=merge-steps
static Remarks Said("merge-steps", "steps merged"); // For -Rpass=merge-steps

/// Folds \p First into the statement after it, if both step the same cell.
static bool mergeWithNext(CallInst &First) {
  auto *Second = dyn_cast<CallInst>(First.getNextNode());
  if (!Second || !isUpdate(classify(&First)))
    return false;
  Value *Cell = First.getArgOperand(0);
  std::optional<int64_t> FirstStep = constantStep(First, Cell),
                         SecondStep = constantStep(*Second, Cell);
  if (!FirstStep || !SecondStep)
    return false;
  auto Sum = static_cast<int32_t>(*FirstStep + *SecondStep);
  Said.passed(*Second, "merged two steps into one of " + Twine(Sum));
  Second->setCalledFunction(declare(*First.getModule(), Op::Add));
  Second->setArgOperand(
      1, ConstantInt::getSigned(Second->getArgOperand(1)->getType(), Sum));
  First.eraseFromParent();
  return true;
}

namespace {
struct MergeStepsPass : PassInfoMixin<MergeStepsPass> {
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) {
    bool Changed = false;
    for (Function &F : M)
      for (BasicBlock &Block : F)
        for (Instruction &I : make_early_inc_range(Block))
          if (auto *Statement = dyn_cast<CallInst>(&I))
            Changed |= mergeWithNext(*Statement);
    return preservedUnless(Changed);
  }
};
} // namespace

static void registerWith(PassBuilder &Builder) {
  // Run before the optimizer, in rplc and in opt's pipelines such as rpl-O2.
  Builder.registerPipelineStartEPCallback(
      [](ModulePassManager &Passes, OptimizationLevel) {
        if (UseMergeSteps.isOn())
          Passes.addPass(MergeStepsPass());
      });
  // Answer to opt -passes=merge-steps, and to -print-after=merge-steps.
  Builder.registerPipelineParsingCallback(
      [](StringRef Name, ModulePassManager &Passes,
         ArrayRef<PassBuilder::PipelineElement>) {
        if (Name == "merge-steps")
          Passes.addPass(MergeStepsPass());
        return Name == "merge-steps";
      });
  if (auto *Callbacks = Builder.getPassInstrumentationCallbacks())
    Callbacks->addClassToPassName(MergeStepsPass::name(), "merge-steps");
}

extern "C" PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "MergeSteps", "1", registerWith};
}
