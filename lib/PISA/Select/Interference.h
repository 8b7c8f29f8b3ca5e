//===- Interference.h - Which items disturb a held term ---------*- C++ -*-===//
//
// A term is cleared by the inverse of what computed it, so its inputs must not
// change while it is open. A cell that has moved to a register reads as zero in
// memory, so nothing may look for it there. These are the questions of aliasing
// that placement asks about one term.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_INTERFERENCE_H
#define RPL_PISA_SELECT_INTERFERENCE_H

#include "Plan.h"

namespace rpl {

/// Takes no item that is a nest, except to ask about the gap before it.
class Interference {
public:
  Interference(const Term &T, const Effects &E) : T(T), E(E) {}

  /// For the term `a[i]`: whether \p I may change `a`, `i` or `a[i]`.
  bool valueMayChange(const Item &I) const;
  /// For the term `a[i]`: whether \p I may change `a` or `i`.
  bool addressMayChange(const Item &I) const {
    return mayChange(I, Part::Address);
  }
  /// Whether \p I may find the zero that the cell leaves in memory when it
  /// moves.
  bool mayBeSoughtInMemory(const Item &I) const;
  /// Whether the term cannot open or close before \p I, because a cell that it
  /// is made from may have moved under another name.
  bool hasMovedInput(const Item &I) const;

private:
  /// The inputs that locate a cell, or those and the cell itself.
  enum class Part { Address, Value };

  bool mayWrite(const Item &I, const Term &Input) const;
  bool mayChange(const Item &I, Part Which) const;
  bool mayReadMovedCell(const Term &Other, Part Which) const;

  const Term &T;
  const Effects &E;
};

} // namespace rpl

#endif
