//===- Facts.h - What is known of each value in a program -------*- C++ -*-===//
//
// One walk over the program, callers first, gives every expression a symbol
// (see Symbols.h) and a range. It keeps the versions of cells and what the path
// implies as it goes. A method starts from what holds at all of its calls, so
// constants reach it through parameters and fields. The int fields of the main
// object are inputs, and start unknown.
//
// Without checks a program is assumed valid. Then the walk goes forwards only,
// since a valid uncall retraces some valid call, and it takes assertions on
// trust: after `until i = n`, and also after `from i = 0`, it knows `i`.
//
// With checks, a faulty uncall can reach states that no call does:
//
//     local int t = 0   y += t   delocal int t = z
//
// Forwards, t is 0. Uncalled, it is z until a check stops the program. So each
// method is walked in every direction in which it can run, a fact must hold in
// all of those, and only tests and checks are believed. The program as a whole
// runs forwards, so a method that nothing uncalls does too.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_FACTS_H
#define RPL_ANALYSIS_FACTS_H

#include "rpl/Analysis/Versions.h"

namespace rpl {

class Facts {
public:
  Facts(Module &M, Effects &E);
  /// Knows nothing yet, for a walk of one's own.
  Facts() = default;

  /// The values that the expression \p V can have, as 32 bits.
  ConstantRange rangeOf(const Value *V) const;
  /// Its value number, or the address that it names. Null if it is never
  /// reached, or is walked in both directions.
  const Symbol *symbolOf(const Value *V) const { return Numbers.lookup(V); }

  bool isReached(const CallInst &Statement) const {
    return Clock.contains(&Statement);
  }
  /// The same answer each time, if there is one: whether a check holds, whether
  /// a conditional takes its first arm, or whether a loop's test ends it.
  std::optional<bool> outcomeOf(const Node &N) const;
  /// What the target of an update holds before it, or after it.
  ConstantRange targetBefore(const CallInst &Update) const {
    return rangeOf(&Update);
  }
  const Symbol *versionAfter(const CallInst &Update) const {
    return symbolOf(&Update);
  }
  /// What the cell that is passed for a parameter holds at a call.
  ConstantRange contentOf(const Use &Argument) const;

  /// Whether \p S has one value throughout a run of \p N. Each turn of a loop
  /// gives the symbols that are made in it a new one.
  bool isFixedDuring(const Symbol &S, const Node &N) const {
    return (!N.isCompound() && isReached(*N.Open)) ||
           S.Newest < Clock.lookup(N.Open);
  }
  SymbolTable &symbols() { return *Symbols; }

private:
  friend class FactFinder;
  friend class PointState;

  /// Each walk adds the values that it sees.
  void addRange(const void *Subject, const ConstantRange &Range);
  ConstantRange lookUpRange(const void *Subject) const;

  std::unique_ptr<SymbolTable> Symbols = std::make_unique<SymbolTable>();
  DenseMap<const void *, ConstantRange> Ranges;
  DenseMap<const Value *, const Symbol *> Numbers;
  /// The number of the first symbol that was made in each statement or nest.
  DenseMap<const CallInst *, unsigned> Clock;
};

class FactsAnalysis : public AnalysisInfoMixin<FactsAnalysis> {
  friend AnalysisInfoMixin<FactsAnalysis>;
  static AnalysisKey Key;

public:
  using Result = Facts;
  Facts run(Module &M, ModuleAnalysisManager &Analyses) {
    return Facts(M, Analyses.getResult<EffectsAnalysis>(M));
  }
};

} // namespace rpl

#endif
