//===- Pricing.h - What holding a term costs, and where ---------*- C++ -*-===//

#ifndef RPL_PISA_SELECT_PRICING_H
#define RPL_PISA_SELECT_PRICING_H

#include "Plan.h"

namespace rpl {

constexpr float Impossible = std::numeric_limits<float>::infinity();

/// The rules for one term, in estimated steps. No item here is a nest, but for
/// the one after a gap.
class Pricing {
public:
  Pricing(const Term &T, const Effects &E, Uncomputation Policy,
          unsigned Registers);

  /// Of holding the term so across \p I.
  float holding(const Item &I, Holding H) const;
  /// A register is never quite free, so a term is held no longer than pays.
  static float tokenRent(const Item &I) { return 0.004F * I.Frequency; }
  /// Of changing its holding in the gap before \p I.
  void priceGap(const Item &I, float (&Cost)[3][3]) const;

  bool accesses(const Item &I) const {
    return is_contained(I.Reads, &T) || is_contained(I.Writes, &T);
  }
  /// Whether a fetch that is safe on one side of \p I may fault on the other.
  bool endangers(const Item &I) const;

private:
  bool changes(const Item &I, const Term &Input) const;
  bool changesInputs(const Item &I, bool OrItself) const;
  bool wouldMiss(const Term &Other, bool OrItself) const;
  bool mayLookInMemory(const Item &I) const;
  bool isBlockedAt(const Item &I) const;
  float rent(const Item &I) const;

  const Term &T;
  const Effects &E;
  Uncomputation Policy;
  unsigned Registers;
  unsigned Line;
};

} // namespace rpl

#endif
