//===- MirrorMatcher.h - Whether one statement undoes another ---*- C++ -*-===//

#ifndef RPL_TRANSFORMS_MIRRORMATCHER_H
#define RPL_TRANSFORMS_MIRRORMATCHER_H

#include "rpl/Analysis/Dependence.h"

namespace rpl {

/// Compares a node with a later one of the same sequence. They are mirror
/// images if the later one is the inverse statement by statement, up to the
/// names of the variables that live inside them.
class MirrorMatcher {
public:
  MirrorMatcher(const Node &Earlier, const Node &Later, Facts &Known,
                Dependence &Cells)
      : Earlier(Earlier), Later(Later), Known(Known), Cells(Cells) {}

  bool matches() { return matchNodes(Earlier, Later); }
  /// Whether two statements have the same value for operand \p Number.
  bool matchOperands(unsigned Number) {
    return matchValues(Earlier.Open->getArgOperand(Number),
                       Later.Open->getArgOperand(Number));
  }
  /// Whether they would match if every variable could stand for any other.
  bool resemble() {
    IgnoresVariables = true;
    return matches();
  }
  /// The cells that must not change between the two. An operand with the same
  /// value number on both sides adds none.
  const CellSet &inputs() const { return Assumed.Reads; }

private:
  bool matchNodes(const Node &A, const Node &B);
  bool matchSequences(ArrayRef<Node> A, ArrayRef<Node> B);
  bool matchOppositeCounts(const Node &A, const Node &B);
  bool matchStatements(const Node &A, const Node &B);
  bool matchValues(const Value *A, const Value *B);
  /// The symbol of \p V, if it has one value throughout \p Within.
  const Symbol *fixedSymbol(const Value *V, const Node &Within);

  const Node &Earlier, &Later;
  Facts &Known;
  Dependence &Cells;
  bool IgnoresVariables = false;
  Accesses Assumed;
  SmallDenseMap<const Value *, const Value *> EarlierTwin;
  SmallDenseSet<std::pair<const Value *, const Value *>, 8> Compared;
};

} // namespace rpl

#endif
