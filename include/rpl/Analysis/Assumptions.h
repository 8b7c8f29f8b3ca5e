//===- Assumptions.h - The ranges of symbols at one point -------*- C++ -*-===//
//
// A symbol's value never changes, but what is known of it depends on the path:
// inside `if i < n then`, `n - i` is not zero and `i` is not the largest
// number. A walk over a function records such facts here as it enters an arm,
// and takes them back as it leaves.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_ASSUMPTIONS_H
#define RPL_ANALYSIS_ASSUMPTIONS_H

#include "rpl/Analysis/Symbols.h"

namespace rpl {

class Assumptions {
public:
  explicit Assumptions(SymbolTable &Symbols) : Symbols(Symbols) {}

  ConstantRange rangeOf(const Symbol *S) { return rangeOf(S, MostDepth); }
  /// Records that \p S lies in \p Range, and what follows for its parts. False
  /// if that contradicts what is known, so that the point cannot be reached.
  bool assume(const Symbol *S, const ConstantRange &Range) {
    return assume(S, Range, MostDepth);
  }

  /// After `a || b`, learning that `a` is false tells that `b` is true. This
  /// draws such conclusions. False if they contradict what is known.
  bool settleAlternatives();

  size_t mark() const { return Log.size(); }
  /// Forgets what was assumed since \p Mark.
  void rollBack(size_t Mark);

private:
  /// How far into an expression each question looks, which bounds its time.
  static constexpr unsigned MostDepth = 4;

  ConstantRange rangeOf(const Symbol *S, unsigned Depth);
  ConstantRange orderByDifference(const Symbol &Compare, unsigned Depth);
  bool assume(const Symbol *S, const ConstantRange &Range, unsigned Depth);
  bool assumeOfParts(const Symbol &S, const ConstantRange &Range,
                     unsigned Depth);
  bool assumeOrder(const Symbol &Compare, bool Holds, unsigned Depth);

  SymbolTable &Symbols;
  DenseMap<const Symbol *, ConstantRange> Known; ///< Of stems.
  std::vector<std::pair<const Symbol *, ConstantRange>> Log;
  /// Each Or that is true and And that is false, and the Log's size since then.
  SmallVector<std::pair<const Symbol *, size_t>> Alternatives;
};

} // namespace rpl

#endif
