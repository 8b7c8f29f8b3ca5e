//===- PromoteArguments.cpp - Pass cells in registers ---------------------===//
//
// A parameter marked `inreg` is passed by moving the cell's content into a
// register and back, or as a copy if the method only reads it. That is the same
// as passing its address provided the method cannot tell, in either direction:
// it does not reach the cell another way while one of the two ways writes, and
// it has no use for the address.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("arguments", "parameters passed in registers");

static bool isExclusive(Argument &Parameter, Effects &E) {
  const Effects::Summary &Others = E.summaryOf(*Parameter.getParent());
  Place Cell{&Parameter};
  return !E.mayBeIn(Cell, Others.Writes) &&
         !(E.isWritten(Parameter) && E.mayBeIn(Cell, Others.Reads));
}

static bool needsAddress(const Use &U) {
  return !usesAsCell(U) || classify(U.getUser()) == Op::Guard;
}

PreservedAnalyses PromoteArgumentsPass::run(Module &M,
                                            ModuleAnalysisManager &Analyses) {
  SetVector<Argument *> ByAddress;
  DenseMap<Argument *, SmallVector<Argument *, 2>> ForwardedFrom;
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    for (Argument &Parameter : F.args()) {
      if (isReceiver(Parameter) || F.hasOptNone() ||
          !isExclusive(Parameter, Analyses.getResult<EffectsAnalysis>(M)) ||
          any_of(Parameter.uses(), needsAddress)) {
        ByAddress.insert(&Parameter);
        continue;
      }
      for (Use &U : Parameter.uses())
        if (auto *Call = dyn_cast<CallInst>(U.getUser());
            Call && isCall(classify(Call)))
          ForwardedFrom[calleeOf(*Call)->getArg(&U -
                                                argumentsOf(*Call).begin())]
              .push_back(&Parameter);
    }
  }
  for (size_t I = 0; I < ByAddress.size(); ++I)
    for (Argument *Outer : ForwardedFrom.lookup(ByAddress[I]))
      ByAddress.insert(Outer);

  for (Function &F : M)
    for (Argument &Parameter : F.args()) {
      if (F.isDeclaration() || isReceiver(Parameter) || F.hasOptNone())
        continue;
      if (ByAddress.contains(&Parameter)) {
        Said.missed(F, {},
                    "'" + Parameter.getName() +
                        "' is passed by address: its cell may be reached in "
                        "another way meanwhile, or its address is needed");
        continue;
      }
      Parameter.addAttr(Attribute::InReg);
      Said.passed(F, {},
                  "'" + Parameter.getName() + "' is passed in a register");
    }
  return PreservedAnalyses::all();
}
