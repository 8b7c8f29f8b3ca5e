//===- AnnotateRanges.cpp - Hand the ranges of loads to LLVM --------------===//
//
// LLVM's KnownBits and ConstantRange see nothing through a cell. This puts what
// Facts knows on each load as !range, so that a target can choose cheaper
// arithmetic: `i % 8` is `i & 7` for a counter that is never negative.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Facts.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"

using namespace rpl;

static Remarks Said("ranges", "loads given a range");

PreservedAnalyses AnnotateRangesPass::run(Module &M,
                                          ModuleAnalysisManager &Analyses) {
  const Facts &Known = Analyses.getResult<FactsAnalysis>(M);
  MDBuilder Metadata(M.getContext());
  for (Function &F : M)
    for (Instruction &I : instructions(F)) {
      if (!isa<LoadInst>(I) || !I.getType()->isIntegerTy(32))
        continue;
      ConstantRange Range = Known.rangeOf(&I);
      if (!Range.isFullSet())
        Said.passed(I, "a value that is read here is from " +
                           Twine(Range.getSignedMin().getSExtValue()) + " to " +
                           Twine(Range.getSignedMax().getSExtValue()));
      I.setMetadata(LLVMContext::MD_range,
                    Range.isFullSet() ? nullptr
                                      : Metadata.createRange(Range.getLower(),
                                                             Range.getUpper()));
    }
  return PreservedAnalyses::all();
}
