//===- EntryFacts.h - What holds at every call of a method ------*- C++ -*-===//

#ifndef RPL_ANALYSIS_ENTRYFACTS_H
#define RPL_ANALYSIS_ENTRYFACTS_H

#include "PointState.h"

namespace rpl {

/// The versions of cells on entry to a method, or to a group of methods that
/// call each other, gathered from one call site after another.
class EntryFacts {
public:
  /// Keeps what also holds at \p Call, where \p State stands.
  void meet(PointState &State, CallInst &Call, ArrayRef<Cell> Arguments,
            const Symbol *Receiver);
  /// Keeps what cannot differ between the activations of a recursion.
  void keepInvariants(ArrayRef<Function *> Recursion, Effects &E);
  /// Puts the facts into \p State, at the start of \p F.
  void enter(PointState &State, Function &F) const;

  bool isCalled() const { return Called; }

private:
  /// A symbol if all sites have the same one, and in any case a range.
  struct Content {
    const Symbol *Same = nullptr;
    ConstantRange Range = ConstantRange::getFull(32);

    void meet(const Content &Other);
  };

  bool Called = false;
  Content Self;
  /// Stands for the receiver where the sites do not agree on it. Its fields may
  /// hold the same constants all the same.
  const Symbol *AnyReceiver = nullptr;
  MapVector<const Symbol *, std::pair<Cell, Content>> Cells; ///< By address.
};

} // namespace rpl

#endif
