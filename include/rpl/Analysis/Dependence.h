//===- Dependence.h - Whether two statements touch one cell -----*- C++ -*-===//
//
// Effects knows a cell only by its class, so to it `a[0]` may be `a[1]`. This
// adds the address that Facts has for each access, which tells apart
//
//     a[i] and a[i + 1]      by the difference of the indices,
//     a[i] and a[9]          if i is known to run from 0 to 8, and
//     p.x and q.x            if q was made after p got its value.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_DEPENDENCE_H
#define RPL_ANALYSIS_DEPENDENCE_H

#include "rpl/Analysis/Facts.h"

namespace rpl {

/// The cells that some statements read, or write.
class CellSet {
  friend class Dependence;

  struct Access {
    Place Where;
    const Symbol *Address; ///< Null if it differs from turn to turn.
    ConstantRange Index;   ///< Full, unless it is an element.
  };
  PlaceSet All;
  PlaceSet Unlisted; ///< The part of All that Listed does not describe.
  SmallVector<Access, 2> Listed;
};

/// What a statement or a nest does, taken as a whole: a cell that a call
/// changes and restores counts as read.
struct Accesses {
  CellSet Reads, Writes;
  bool Prints = false, MayHalt = false;
};

/// Compare only nodes of one sequence. A symbol stands for one turn of a loop,
/// so it says nothing of `a[i]` in this turn and `a[i + 1]` in another.
class Dependence {
public:
  Dependence(Effects &E, Facts &Known) : E(E), Known(Known) {}

  Accesses accessesOf(const Node &N);
  /// Adds \p Cell, as it is named somewhere in \p Within.
  void add(const Value *Cell, const Node &Within, CellSet &Set);
  /// Adds what a statement does besides evaluating its operands.
  void addActions(CallInst &Statement, const Node &Within, Accesses &Result);
  bool mayOverlap(const CellSet &A, const CellSet &B);
  bool shareObjects(const Value *A, const Value *B) {
    return E.pointsTo().objectsIn(A) == E.pointsTo().objectsIn(B);
  }

private:
  Effects &E;
  Facts &Known;
};

} // namespace rpl

#endif
