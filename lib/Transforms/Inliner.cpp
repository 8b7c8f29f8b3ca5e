//===- Inliner.cpp - Choose the calls to inline ---------------------------===//
//
// A call is inlined if the steps that this saves in a whole run are worth the
// words that it adds, at the cost model's price. Callees come first, so their
// sizes are final. Three things temper that rule:
//
//   - However often a long method is called, the call is a small part of it.
//   - If every call of a method is inlined, its own words are saved.
//   - A caller that grows is dearer to inline in its turn. So a long, rarely
//     taken side path stays out of a short method that many loops call.
//
// A recursion is never inlined here; see ShrinkCycles and RecursionToLoop.
//
//===----------------------------------------------------------------------===//

#include "rpl/Transforms/Inliner.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static Remarks Said("inline", "calls inlined");

// Sizes are rough counts of PISA words.
static cl::opt<unsigned>
    TrivialSize("rpl-inline-trivial", cl::Hidden,
                cl::desc("Inline any method up to this size"));
static cl::opt<unsigned> MostGrowth(
    "rpl-inline-growth", cl::Hidden, cl::init(UINT_MAX),
    cl::desc("The most that the copies of one method may add to the program"));
/// Bounds the work on a long chain of calls, each of which copies the rest.
constexpr unsigned LargestInlined = 600;
/// Each location in the output lists all the calls that it was inlined through.
constexpr unsigned DeepestInlined = 16;
/// A routine's SWAPBR, NEG and pair of branches.
constexpr unsigned RoutineWords = 4;
/// A call and an uncall of the arithmetic routine, with three arguments each.
constexpr unsigned ArithmeticWords = 2 * (1 + 3 * cost::Argument);

StackUse::StackUse(Function &F) {
  for (Instruction &I : instructions(F)) {
    Pushes |= classify(&I) == Op::StackSlot;
    CallsArithmetic |= needsRoutine(I);
  }
}

InliningCost::InliningCost(Function &F)
    : IsForbidden(F.isDeclaration() || F.hasFnAttribute(Attribute::NoInline)) {
  // Fields that a caller may hold in registers already.
  SmallDenseSet<std::pair<unsigned, unsigned>> NearFields;
  for (Instruction &I : instructions(F)) {
    BodyWords += needsRoutine(I) ? ArithmeticWords : estimateWords(I);
    if (classify(&I) == Op::Field && !isa<Instruction>(I.getOperand(0)))
      NearFields.insert({constantOperand(cast<CallInst>(I), 1),
                         constantOperand(cast<CallInst>(I), 2)});
  }
  auto IsPassed = [](Argument &Parameter) { return !Parameter.use_empty(); };
  float Passing = cost::Argument * float(count_if(F.args(), IsPassed));
  // It does so about half of the time.
  float Fetching = cost::MemoryAccess * float(NearFields.size()) / 2;
  CallWords = 1 + Passing + Fetching;
  SavedSteps = cost::Call + Passing + Fetching;
}

bool InliningCost::isInlinable() const {
  return !IsForbidden && BodyWords <= LargestInlined;
}

namespace {
/// What is known of a function as a callee.
struct Candidate : InliningCost {
  Candidate(Function &F, float Steps, const Frequencies &Often);

  float credited(float Count) const { return creditedRuns(Count, Time); }

  /// The gain, in steps, from inlining a call that runs so often; from all the
  /// calls where that is positive; and from all the calls.
  double gainAt(double Runs, double Price) const {
    return Runs * SavedSteps - Price * (double(BodyWords) - CallWords);
  }
  double gainWherePays(double Price) const;
  double gainEverywhere(double Price) const;
  double bestGain(double Price) const {
    return std::max(gainWherePays(Price), gainEverywhere(Price));
  }

  float Time; ///< The steps of one call.
  /// How often each call runs, the hottest first, and the running totals.
  SmallVector<float> Runs;
  SmallVector<double> Totals{0};
  bool CanBeErased;
  StackUse Stack;
  unsigned Depth = 0, Copies = 0;
};

class Inliner {
public:
  Inliner(Module &M, const Frequencies &Often)
      : Order(M), Often(Often), Price(wordPrice(M)) {}
  bool run(function_ref<bool(Function &)> IsWanted);

private:
  float estimateTime(Function &F);
  StringRef findObstacle(Function &Callee, const Candidate &Caller);
  double gainFrom(CallInst &Call, Candidate &Caller);
  bool inlineInto(Function &F);

  CallOrder Order;
  const Frequencies &Often;
  const double Price;
  DenseMap<const Function *, Candidate> Candidates;
  DenseMap<const Function *, float> Times;
};
} // namespace

Candidate::Candidate(Function &F, float Steps, const Frequencies &Often)
    : InliningCost(F), Time(Steps + SavedSteps),
      CanBeErased(F.hasLocalLinkage()), Stack(F) {
  for (User *Call : F.users())
    Runs.push_back(credited(Often.perRun(*cast<Instruction>(Call))));
  sort(Runs, std::greater<>());
  for (float Count : Runs)
    Totals.push_back(Totals.back() + Count);
}

double Candidate::gainWherePays(double Price) const {
  auto Pays = [&](float Count) { return gainAt(Count, Price) > 0; };
  size_t Paying = partition_point(Runs, Pays) - Runs.begin();
  return Totals[Paying] * SavedSteps + double(Paying) * gainAt(0, Price);
}

double Candidate::gainEverywhere(double Price) const {
  return Totals.back() * SavedSteps + double(Runs.size()) * gainAt(0, Price) +
         (CanBeErased ? Price * (BodyWords + RoutineWords) : 0);
}

/// The steps of one call of \p F, with those of its callees.
float Inliner::estimateTime(Function &F) {
  float Steps = 0;
  for (Instruction &I : instructions(F)) {
    Op Kind = classify(&I);
    auto Own = float(estimateWords(I));
    if (isCall(Kind))
      Own += Times.lookup(calleeOf(cast<CallInst>(I)));
    else if (isAllocation(Kind))
      Own = cost::Allocation;
    else if (needsRoutine(I))
      Own = cost::ArithmeticRoutine;
    Steps += Own * Often.perCall(I);
  }
  if (Order.Recursive.contains(&F))
    Steps *= cost::UnknownTurns;
  return Times[&F] = std::min(Steps, cost::MostFrequent);
}

/// Why \p Callee cannot be inlined whatever the gain, if it cannot.
StringRef Inliner::findObstacle(Function &Callee, const Candidate &Caller) {
  if (Order.Recursive.contains(&Callee))
    return "it is recursive";
  const Candidate &Facts = Candidates.at(&Callee);
  if (!Facts.isInlinable())
    return "it is too long to copy";
  if (Facts.Depth == DeepestInlined)
    return "calls are already inlined in it to the greatest depth";
  if (uint64_t(Facts.Copies) * Facts.BodyWords > MostGrowth &&
      Facts.BodyWords > TrivialSize)
    return "it has been copied as often as -rpl-inline-growth allows";
  if (Facts.Stack.conflictsWith(Caller.Stack))
    return "arithmetic would be called while a recursion's loop uses the stack";
  return "";
}

/// In steps of a whole run, less the price of the words.
double Inliner::gainFrom(CallInst &Call, Candidate &Caller) {
  const Candidate &Callee = Candidates.at(calleeOf(Call));
  double Gain = Callee.gainAt(Callee.credited(Often.perRun(Call)), Price);
  // Calls that do not pay by themselves share what erasing the callee gains.
  double Surplus = Callee.gainEverywhere(Price) - Callee.gainWherePays(Price);
  if (Surplus >= 0)
    Gain = std::max(Gain, 0.0) + Surplus / double(Callee.Runs.size());
  if (Order.Recursive.contains(Call.getFunction()) || !Caller.isInlinable() ||
      float(Callee.BodyWords) <= Callee.CallWords)
    return Gain;
  double Before = Caller.bestGain(Price);
  unsigned Growth = Callee.BodyWords - unsigned(Callee.CallWords);
  Caller.BodyWords += Growth;
  Gain -= std::max(Before - Caller.bestGain(Price), 0.0);
  Caller.BodyWords -= Growth;
  return Gain;
}

bool Inliner::inlineInto(Function &F) {
  Candidate Own(F, estimateTime(F), Often);
  CallSet Chosen;
  SmallSetVector<Function *, 8> Callees;
  walk(F, [&](CallInst &Call, Op Kind) {
    Function *Callee = isCall(Kind) ? calleeOf(Call) : nullptr;
    if (!Candidates.contains(Callee) && !Order.Recursive.contains(Callee))
      return;
    StringRef Obstacle = findObstacle(*Callee, Own);
    if (Obstacle.empty() && Candidates.at(Callee).BodyWords > TrivialSize &&
        gainFrom(Call, Own) < 0)
      Obstacle = "the steps saved are not worth the words";
    if (!Obstacle.empty())
      return Said.missed(Call, "'" + Callee->getName() +
                                   "' is not inlined: " + Obstacle);
    Said.passed(Call, "inlined '" + Callee->getName() + "'");
    Chosen.insert(&Call);
    Callees.insert(Callee);
    Candidate &Inlined = Candidates.find(Callee)->second;
    ++Inlined.Copies;
    Own.BodyWords += Inlined.BodyWords;
    Own.Depth = std::max(Own.Depth, Inlined.Depth + 1);
    Own.Stack.add(Inlined.Stack);
  });
  if (!Chosen.empty()) {
    inlineCalls(F, Chosen);
    static_cast<InliningCost &>(Own) = InliningCost(F);
  }
  Candidates.insert({&F, std::move(Own)});
  for (Function *Callee : Callees)
    if (Callee->use_empty() && Callee->hasLocalLinkage())
      Callee->eraseFromParent();
  return !Chosen.empty();
}

bool Inliner::run(function_ref<bool(Function &)> IsWanted) {
  bool Changed = false;
  for (Function *F : Order.BottomUp) {
    Changed |= inlineInto(*F);
    if (!IsWanted(*F))
      Candidates.erase(F);
  }
  return Changed;
}

void rpl::inlineWherePays(ArrayRef<Function *> Callees,
                          ModuleAnalysisManager &Analyses) {
  Module &M = *Callees.front()->getParent();
  if (getFlag(M, "rpl.no-inline"))
    return;
  SmallPtrSet<Function *, 8> Wanted(Callees.begin(), Callees.end());
  Inliner(M, Analyses.getResult<FrequencyAnalysis>(M)).run([&](Function &F) {
    return Wanted.contains(&F);
  });
}

PreservedAnalyses InlineCallsPass::run(Module &M,
                                       ModuleAnalysisManager &Analyses) {
  if (getFlag(M, "rpl.no-inline"))
    return PreservedAnalyses::all();
  Inliner Chooser(M, Analyses.getResult<FrequencyAnalysis>(M));
  return preservedUnless(Chooser.run([](Function &) { return true; }));
}
