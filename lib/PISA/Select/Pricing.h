//===- Pricing.h - What holding a term costs, and where ---------*- C++ -*-===//

#ifndef RPL_PISA_SELECT_PRICING_H
#define RPL_PISA_SELECT_PRICING_H

#include "Following.h"
#include "Interference.h"

namespace rpl {

/// Under -Os a word outweighs a million steps, which must still break ties.
using Price = double;
/// The price of what would be miscompiled.
constexpr Price Impossible = std::numeric_limits<Price>::infinity();

/// A price for each holding before something, and each holding after it.
using PriceMatrix = Price[HoldingCount][HoldingCount];

/// The prices for one term, in estimated steps of one call of the routine.
/// Takes no item that is a nest, except to ask about the gap before it.
class Pricing {
public:
  Pricing(const Term &T, const Interference &Conflicts, const Plan &P,
          TermTable &Terms, const Effects &E);

  /// Of holding the term across \p I. Fills in only what is possible.
  void priceItem(const Item &I, PriceMatrix &Cost) const;
  /// Of changing its holding in the gap before \p I.
  void priceGap(const Item &I, PriceMatrix &Cost) const;
  /// Of a register that nothing else wants. It only breaks ties, so that a term
  /// is held no longer than pays.
  static Price idleRent(const Item &I) {
    // Far less than a step for each use, across a long loop.
    constexpr Price ItemsPerStep = 256;
    return I.Frequency / ItemsPerStep;
  }

  /// The steps by which a copy of the term can follow \p I.
  std::optional<Recipe> following(const Item &I) const;
  /// The steps that open the term in the gap before \p I, if what is known
  /// there makes them simpler than usual.
  std::optional<Recipe> shortcut(const Item &I, Holding From, Holding To) const;
  /// The term that names the same cell on that side of \p I, if the cell could
  /// be handed over between the two.
  Term *partner(const Item &I, Renaming Side) const;
  /// Whether another term names the same cell on either side of \p I.
  bool isRenamedBy(const Item &I) const {
    return findRenaming(T, I, Renaming::Before, Terms, E) ||
           findRenaming(T, I, Renaming::After, Terms, E);
  }

private:
  /// Of an instruction at \p I: its runs, and its word.
  Price weight(const Item &I) const { return Price(I.Frequency) + P.WordPrice; }
  Price holding(const Item &I, Holding H) const;
  Price rent(const Item &I) const;
  Price doingWithout(const Item &I) const;
  Price swapping(const Item &I, Holding H) const;

  const Term &T;
  const Interference &Conflicts;
  const Plan &P;
  TermTable &Terms;
  const Effects &E;
  unsigned Line; ///< Of its first user.
};

} // namespace rpl

#endif
