//===- Pricing.h - What holding a term costs, and where ---------*- C++ -*-===//

#ifndef RPL_PISA_SELECT_PRICING_H
#define RPL_PISA_SELECT_PRICING_H

#include "Interference.h"

namespace rpl {

/// The price of what would be miscompiled.
constexpr float Impossible = std::numeric_limits<float>::infinity();

/// A price for each holding before something, and each holding after it.
using PriceMatrix = float[HoldingCount][HoldingCount];

/// The prices for one term, in estimated steps. Takes no item that is a nest,
/// except to ask about the gap before it.
class Pricing {
public:
  Pricing(const Term &T, const Interference &Conflicts, Uncomputation Policy,
          unsigned Registers);

  /// Of holding the term so across \p I.
  float holding(const Item &I, Holding H) const;
  /// Of changing its holding in the gap before \p I.
  void priceGap(const Item &I, PriceMatrix &Cost) const;
  /// Of a register that nothing else wants. It only breaks ties, so that a term
  /// is held no longer than pays.
  static float idleRent(const Item &I) { return 0.004F * I.Frequency; }

private:
  float rent(const Item &I) const;

  const Term &T;
  const Interference &Conflicts;
  Uncomputation Policy;
  unsigned Registers;
  unsigned Line; ///< Of its first user.
};

} // namespace rpl

#endif
