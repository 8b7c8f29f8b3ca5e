//===- SpecialiseMethods.cpp - Copy a method for constant arguments -------===//
//
// Facts carries a constant into a method only if every call passes it. Where
// calls differ, those that agree get a copy of their own, which rpl-constants
// can then fold:
//
//     local k = 10   call scale(x, k)   ...   call scale(y, n)
//         =>   local k = 10   call scale.const(x, k)   ...   call scale(y, n)
//
// The copy does just what the method does, so this is right whatever is passed,
// and in both directions. The cost model decides whether it is worth its words.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/Facts.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include <map>

using namespace rpl;

static Remarks Specialised("clone", "methods copied for constant arguments");

/// Bounds the growth, and the time, for a method with very many callers.
constexpr unsigned MostCopies = 4;

/// For some parameters, by number, the constant that a call passes.
using Signature = SmallVector<std::pair<unsigned, int32_t>, 2>;

namespace {
class Specialiser {
public:
  Specialiser(Module &M, ModuleAnalysisManager &Analyses)
      : M(M), Analyses(Analyses) {}
  /// Chooses groups of calls of \p F, which is recursive by itself at most.
  void plan(Function &F);
  bool apply();

private:
  float savingOf(Argument &Parameter);

  Module &M;
  ModuleAnalysisManager &Analyses;
  std::vector<SmallVector<CallInst *>> Groups;
};
} // namespace

static SmallVector<CallInst *> callsOf(Function &F, bool FromItself) {
  SmallVector<CallInst *> Calls;
  for (User *U : F.users())
    if (auto *Call = cast<CallInst>(U);
        (Call->getFunction() == &F) == FromItself)
      Calls.push_back(Call);
  return Calls;
}

/// The steps of one call that are saved if \p Parameter is a constant.
float Specialiser::savingOf(Argument &Parameter) {
  if (isReceiver(Parameter) ||
      Analyses.getResult<EffectsAnalysis>(M).isWritten(Parameter) ||
      any_of(callsOf(*Parameter.getParent(), /*FromItself=*/true),
             [&](CallInst *Call) {
               return argumentsOf(*Call)[Parameter.getArgNo()] != &Parameter;
             }))
    return 0;
  const Frequencies &Counts = Analyses.getResult<FrequencyAnalysis>(M);
  float Saving = 0;
  for (User *Read : Parameter.users())
    for (User *U : Read->users()) {
      auto &Use = cast<Instruction>(*U);
      // Shifts and adds then do the routine's work in a fraction of its steps.
      if (needsRoutine(Use))
        Saving += Counts.perCall(Use) * cost::ArithmeticRoutine * 3 / 4;
      else if (isa<ICmpInst>(Use) &&
               any_of(Use.operand_values(), IsaPred<Constant>))
        Saving +=
            Counts.perCall(Use) * (cost::BranchPair + cost::SecondArm) / 2;
    }
  return Saving;
}

void Specialiser::plan(Function &F) {
  SmallVector<CallInst *> Calls = callsOf(F, /*FromItself=*/false);
  if (Calls.size() < 2 || F.hasFnAttribute(RuntimeAttr))
    return;
  SmallVector<float> Savings(
      map_range(F.args(), [&](Argument &P) { return savingOf(P); }));
  if (all_of(Savings, [](float Saving) { return Saving == 0; }))
    return;

  const Facts &Known = Analyses.getResult<FactsAnalysis>(M);
  std::map<Signature, SmallVector<CallInst *>> ByConstants;
  for (CallInst *Call : Calls) {
    Signature Constants;
    for (auto [Number, Argument] : enumerate(argumentsOf(*Call)))
      if (ConstantRange Passed = Known.contentOf(Argument);
          Savings[Number] > 0 && Passed.isSingleElement())
        Constants.push_back({Number, Passed.getLower().getSExtValue()});
    ByConstants[Constants].push_back(Call);
  }

  const Frequencies &Counts = Analyses.getResult<FrequencyAnalysis>(M);
  float Price = estimateWords(structureOf(F)) * wordPrice(M);
  float Activations = Calls.size() == F.getNumUses() ? 1 : cost::UnknownTurns;
  unsigned Copies = 0;
  for (auto &[Constants, Group] : ByConstants) {
    // The last group keeps the method itself.
    if (Constants.empty() || Copies == MostCopies ||
        Copies + 1 == ByConstants.size())
      continue;
    float Runs = 0, Saving = 0;
    for (CallInst *Call : Group)
      Runs += Counts.perRun(*Call) * Activations;
    for (auto [Number, Constant] : Constants)
      Saving += Savings[Number];
    bool Pays = Runs * Saving > Price;
    for (CallInst *Call : Group)
      if (Pays)
        Specialised.passed(*Call, "calls a copy of '" + F.getName() +
                                      "' for its constant arguments");
      else
        Specialised.missed(
            *Call,
            "a copy of '" + F.getName() +
                "' for its constant arguments would not pay for its words");
    if (Pays) {
      Groups.push_back(Group);
      ++Copies;
    }
  }
}

bool Specialiser::apply() {
  // Callees first, so that a caller's copy calls the copies too.
  for (ArrayRef<CallInst *> Group : Groups) {
    Function &Original = *calleeOf(*Group.front());
    Function &Copy = *copyRoutine(Original, Original.getName() + ".const");
    for (CallInst *Call : Group)
      Call->replaceUsesOfWith(&Original, &Copy);
    Original.replaceUsesWithIf(&Copy, [&](Use &U) {
      return cast<CallInst>(U.getUser())->getFunction() == &Copy;
    });
  }
  return !Groups.empty();
}

PreservedAnalyses SpecialiseMethodsPass::run(Module &M,
                                             ModuleAnalysisManager &Analyses) {
  // --no-inline promises one routine for each method.
  if (getFlag(M, "rpl.no-inline"))
    return PreservedAnalyses::all();
  Specialiser Work(M, Analyses);
  CallOrder Order(M);
  for (ArrayRef<Function *> Component : Order.components())
    if (Component.size() == 1)
      Work.plan(*Component.front());
  return preservedUnless(Work.apply());
}
