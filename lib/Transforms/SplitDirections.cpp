//===- SplitDirections.cpp - Keep only the checks that a call needs -------===//
//
// A method has one set of checks for being called and another for being
// uncalled, and runs through both either way. Where that costs more steps than
// a copy costs words, each direction gets a copy with its own set alone.
//
// An uncall that retraces a call needs neither set (see Retracing.h), so a
// method may get a third copy with no checks.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/Retracing.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace rpl;

static Remarks Retraced("directions", "calls that retrace another");
static Remarks Copied("directions", "methods copied for a direction");

namespace {
class Splitter {
public:
  Splitter(Module &M, Effects &E) : M(M), E(E), Order(M) {}
  void run(const Frequencies &Often);

private:
  /// A function, and the directions in which its checks are needed.
  using Variant = std::pair<Function *, unsigned>;

  void chooseWhatToCopy(const Frequencies &Often);
  Variant calledBy(CallInst &Call, Ways InCaller) const;
  SmallSetVector<Variant, 16> findVariants();
  void specialise(Variant Wanted, ValueToValueMapTy *Copies);

  Module &M;
  Effects &E;
  CallOrder Order;
  Retraces Pairs;
  DenseSet<const Function *> WorthCopying;
  /// Any other function has one variant, which must serve all its calls.
  DenseMap<const Function *, Ways> Merged;
  DenseMap<Variant, Function *> Made;
  SmallVector<std::pair<CallInst *, Function *>> Redirected;
  SmallVector<CallInst *> Needless;
};
} // namespace

/// A copy saves about half of the steps that checks take. It may also be worth
/// making so that it can call the copy of another method.
void Splitter::chooseWhatToCopy(const Frequencies &Often) {
  DenseMap<const Function *, float> Gains;
  for (ArrayRef<Function *> Component : Order.components()) {
    float Gain = 0;
    SmallPtrSet<const Function *, 8> Callees;
    for (Function *F : Component) {
      Gain -= wordPrice(M) * estimateWords(structureOf(*F)) / 2;
      walk(*F, [&](CallInst &Statement, Op Kind) {
        if (Kind == Op::Check)
          Gain += Often.perRun(Statement) * estimateSteps(Statement) / 2;
        else if (isCall(Kind) && Callees.insert(calleeOf(Statement)).second)
          Gain += Gains.lookup(calleeOf(Statement));
      });
    }
    if (Gain <= 0)
      continue;
    for (Function *F : Component) {
      Gains[F] = std::min(Gain, cost::MostFrequent);
      if (F->hasLocalLinkage())
        WorthCopying.insert(F);
    }
  }
}

Splitter::Variant Splitter::calledBy(CallInst &Call, Ways InCaller) const {
  Function *Callee = calleeOf(Call);
  Ways Needed = InCaller & Ways(BothWays - Pairs.lookup(&Call).When);
  if (classify(&Call) == Op::Uncall)
    Needed = opposite(Needed);
  if (!WorthCopying.contains(Callee))
    Needed = Needed | Merged.lookup(Callee);
  return {Callee, Needed};
}

/// Those that the entry reaches. It adds to Merged as it goes, so the answer is
/// final only once that has stopped growing.
SmallSetVector<Splitter::Variant, 16> Splitter::findVariants() {
  SmallSetVector<Variant, 16> Reached;
  Reached.insert({M.getFunction(EntryName), WayForwards});
  for (size_t I = 0; I < Reached.size(); ++I) {
    Variant Caller = Reached[I];
    walk(*Caller.first, [&](CallInst &Call, Op Kind) {
      if (!isCall(Kind))
        return;
      Variant Callee = calledBy(Call, Ways(Caller.second));
      Merged[Callee.first] = Merged.lookup(Callee.first) | Ways(Callee.second);
      Reached.insert(Callee);
    });
  }
  return Reached;
}

/// Notes how the variant differs from its function. \p Copies maps that
/// function's statements to those of the variant, unless they are the same.
void Splitter::specialise(Variant Wanted, ValueToValueMapTy *Copies) {
  Ways Needed = Ways(Wanted.second);
  walk(*Wanted.first, [&](CallInst &Statement, Op Kind) {
    auto *Own = Copies ? cast<CallInst>((*Copies)[&Statement]) : &Statement;
    // An unmarked check stands for a fault of any run that gets there.
    if (Kind == Op::Check && failingWays(Statement) != BothWays &&
        !(failingWays(Statement) & Needed))
      Needless.push_back(Own);
    if (!isCall(Kind))
      return;
    Variant Callee = calledBy(Statement, Needed);
    Redirected.push_back({Own, Made.lookup(Callee)});
    if (Needed != NoWay && Callee.second == NoWay)
      Retraced.passed(Statement, "this retraces what has been checked, and "
                                 "runs without checks");
  });
}

void Splitter::run(const Frequencies &Often) {
  for (Function *F : Order.BottomUp)
    findRetraces(structureOf(*F), E, Pairs);
  if (getFlag(M, "rpl.opt") >= 2 && !getFlag(M, "rpl.no-inline"))
    chooseWhatToCopy(Often);
  findVariants();
  SmallSetVector<Variant, 16> Variants = findVariants();

  // The first variant of a function is that function.
  DenseMap<Variant, std::unique_ptr<ValueToValueMapTy>> Copies;
  DenseMap<Function *, unsigned> Counts;
  for (Variant Wanted : Variants) {
    Function *F = Made[Wanted] = Wanted.first;
    if (unsigned Number = Counts[F]++) {
      auto &Map = Copies[Wanted] = std::make_unique<ValueToValueMapTy>();
      Made[Wanted] = CloneFunction(F, *Map);
      Made[Wanted]->setName(F->getName() + "$copy" + Twine(Number));
      Copied.passed(*F, {}, "copied, so that each use has only its own checks");
    }
  }
  for (Variant Wanted : Variants)
    specialise(Wanted, Copies[Wanted].get());
  for (auto [Call, Callee] : Redirected)
    Call->replaceUsesOfWith(calleeOf(*Call), Callee);
  eraseChecks(Needless);
}

PreservedAnalyses SplitDirectionsPass::run(Module &M,
                                           ModuleAnalysisManager &Analyses) {
  if (!isCheckedProgram(M) || !usesAny(M, Op::Uncall))
    return PreservedAnalyses::all();
  const Frequencies &Often = Analyses.getResult<FrequencyAnalysis>(M);
  Splitter(M, Analyses.getResult<EffectsAnalysis>(M)).run(Often);
  return PreservedAnalyses::none();
}
