//===- CostModel.h - What code costs, and how often it runs -----*- C++ -*-===//
//
// Every choice between two ways to compile something minimizes one sum:
//
//     the steps that the whole run is expected to take + wordPrice * its words
//
// -O2, -O3 and -Os differ only in the price of a word. A wrong estimate makes
// code slower or larger, but never incorrect.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_COSTMODEL_H
#define RPL_ANALYSIS_COSTMODEL_H

#include "rpl/Analysis/Induction.h"

namespace rpl {

/// Steps, unless a name says otherwise.
namespace cost {
/// The branch to a routine and back, SWAPBR on entry and exit, NEG, and the
/// pair of branches that closes the routine's cycle.
constexpr float Call = 7;
/// A value that changes register for a call and back, by two XORs each time,
/// which about every second argument does.
constexpr float Argument = 2;
/// A conditional's test and assertion; or a loop's, in each turn.
constexpr float BranchPair = 2;
/// The BRA that one of two arms needs, when neither is empty.
constexpr float SecondArm = 1;
/// A cell goes to a register and back, and its address is built and undone.
constexpr float MemoryAccess = 4;
/// Likewise a register goes to the frame and back.
constexpr float Spill = 4;
/// Two registers trade contents by three XORs.
constexpr float RegisterSwap = 3;
/// A product or quotient of unknown operands of about eight bits.
constexpr float ArithmeticRoutine = 100;
/// A request to the heap, averaged over those that split a block.
constexpr float Allocation = 40;

/// The turns of a loop, or the activations of a recursion, about which nothing
/// is known. Shorter ones matter little, so this errs on the long side.
constexpr float UnknownTurns = 16;
/// The chance of a branch that a heuristic calls likely: a loop is entered, a
/// reference is not nil, two numbers differ. Ball and Larus measured from 0.6
/// to 0.9 for such rules in C programs.
constexpr float Likely = 0.75F;
/// The chance of an arm that calls a `cold` method. A vector that is filled
/// needs a page for one element in so many.
constexpr float Rare = 1.F / 64;
/// Frequencies stay within these, so that sums of them keep their precision.
constexpr float MostFrequent = 1e6F, LeastFrequent = 1e-2F;
} // namespace cost

/// -Os is level 2 with this module flag.
constexpr StringLiteral SizeFlag = "rpl.opt-size";
inline bool optimizesForSize(const Module &M) { return getFlag(M, SizeFlag); }

/// The steps of a whole run that a word of code must save to be worth it.
float wordPrice(const Module &M);
/// The same in steps of one call of \p F, for passes that see one routine. It
/// relies on Frequencies::record.
float wordPrice(const Function &F);

/// Roughly, the PISA words that \p I takes, its operands aside.
unsigned estimateWords(const Instruction &I);
/// Likewise of statements, with their expressions.
unsigned estimateWords(ArrayRef<Node> Nodes);
/// Roughly, the steps of one run of a statement or condition, with its
/// expressions but without what a callee does.
float estimateSteps(CallInst &Statement);

/// How often code is expected to run, from the counts of loops that Induction
/// finds and from guesses about the rest.
class Frequencies {
public:
  Frequencies(Module &M, Effects &E);

  /// The calls and uncalls of \p F in a whole run.
  float callsOf(const Function &F) const { return Calls.lookup(&F); }
  /// The runs of an instruction in one call of its function, and in a whole
  /// run.
  float perCall(const Instruction &I) const;
  float perRun(const Instruction &I) const;
  /// How often the do part of \p Loop runs, each time that it is entered.
  float turnsOf(const Node &Loop) const { return Guesses.lookup(Loop.Open); }
  float chanceOfThen(const Node &Conditional) const {
    return Guesses.lookup(Conditional.Open);
  }

  /// Notes callsOf on each function, for wordPrice and for when the function's
  /// callers are out of sight: a library is compiled apart from its users.
  void record(Module &M) const;
  static void recordCalls(Function &F, float Calls);

private:
  void visit(ArrayRef<Node> Nodes, float Frequency, const Induction &Loops);

  DenseMap<const Function *, float> Calls;
  DenseMap<const BasicBlock *, float> Blocks;
  DenseMap<const CallInst *, float> Guesses;
};

class FrequencyAnalysis : public AnalysisInfoMixin<FrequencyAnalysis> {
  friend AnalysisInfoMixin<FrequencyAnalysis>;
  static AnalysisKey Key;

public:
  using Result = Frequencies;
  Frequencies run(Module &M, ModuleAnalysisManager &Analyses) {
    return Frequencies(M, Analyses.getResult<EffectsAnalysis>(M));
  }
};

} // namespace rpl

#endif
