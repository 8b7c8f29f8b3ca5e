//===- Literals.h - A condition as a conjunction of tests -------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_LITERALS_H
#define RPL_TRANSFORMS_LITERALS_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// An i1 expression, and the value that it has.
struct Literal {
  Value *Test;
  bool Holds;

  Literal negated() const { return {Test, !Holds}; }
  /// Whether \p Other follows, if the cells that both read are the same.
  bool implies(Literal Other) const;
  /// The cell that this says is nil, or says is not; else null.
  Value *cellThatIs(bool Nil) const;
};

/// What follows if the condition of \p Control is \p Holds. For `a < b && c`
/// that is `a < b` and `c` if it is true, and only itself if it is false.
SmallVector<Literal, 2> literalsOf(const CallInst &Control, bool Holds);

} // namespace rpl

#endif
