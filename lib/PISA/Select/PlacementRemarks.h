//===- PlacementRemarks.h - Telling what placement did ----------*- C++ -*-===//

#ifndef RPL_PISA_SELECT_PLACEMENTREMARKS_H
#define RPL_PISA_SELECT_PLACEMENTREMARKS_H

#include "Pricing.h"

namespace rpl {

/// The counters and remarks of `lazy`, `strength`, `known` and `carry`, for one
/// term.
class PlacementRemarks {
public:
  PlacementRemarks(const Term &T, const Interference &Conflicts,
                   const Pricing &Prices, const Function &F)
      : T(T), Conflicts(Conflicts), Prices(Prices), F(F) {}

  /// \p Loop uses the term, which is held so from one turn to the next.
  void heldRound(const Item &Loop, Holding H) const;
  void followed(const Item &Change) const;
  void usedKnownValue(const Item &Transition) const;
  void handedOver(const Item &Change) const;
  static void distrustedAssertions(const Function &F);

private:
  StringRef noun() const;
  void explainClosed(const Item &Loop) const;

  const Term &T;
  const Interference &Conflicts;
  const Pricing &Prices;
  const Function &F;
};

} // namespace rpl

#endif
