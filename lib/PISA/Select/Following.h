//===- Following.h - Updating a term along with its input -------*- C++ -*-===//
//
// A term must be closed while an input changes, unless it can *follow*: if it
// is linear in that input, a step or two keep its register right.
//
//     term        after `i += 1`     after `i += k`
//     a + i       ADDI r 1           ADD r k          (the address of a[i])
//     j - i       ADDI r -1          SUB r k
//     i * n + j   ADD r n            ADD r (k * n)    (if k seldom changes)
//
// This is strength reduction. Placement prices it like any other way to hold a
// term, so it needs no notion of a loop or of an induction variable. Words
// wrap, and these identities hold modulo 2^32.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_FOLLOWING_H
#define RPL_PISA_SELECT_FOLLOWING_H

#include "TermTable.h"

namespace rpl {

/// The steps that take the register of \p T from its value before \p I to its
/// value after it, if there are such. Their operands are yet to be placed, or
/// are read by \p I.
std::optional<Recipe> stepsToFollow(const Term &T, const Item &I,
                                    TermTable &Terms, const Effects &E);

enum class Renaming { Before, After };
/// In a loop that uses a[i] and a[i + 1], `i += 1` turns the second into the
/// first, so the cell can be *carried* to the next turn in its register. This
/// finds the name that \p Cell has on that side of \p I, if the arm of \p I
/// uses that name and it is yet to be placed.
Term *findRenaming(const Term &Cell, const Item &I, Renaming Side,
                   const TermTable &Terms, const Effects &E);
/// The renamings of \p Cell that should be placed before it. Of two names, the
/// first to be placed offers the handover, so it must be the one that a turn
/// surely uses: the old name if the step comes last, and else the new one.
SmallVector<Term *, 2>
findLeadingNames(const Term &Cell, const TermTable &Terms, const Effects &E);

} // namespace rpl

#endif
