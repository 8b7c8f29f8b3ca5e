//===- Lowering.h - Turns reversible IR into plain IR -----------*- C++ -*-===//

#ifndef RPL_NATIVE_LOWERING_H
#define RPL_NATIVE_LOWERING_H

#include "Aliasing.h"
#include "Calls.h"
#include "Runtime.h"

namespace rpl::native {

/// What is known of the whole program.
struct Program {
  const ClassTable &Classes;
  const StackModel &Stack;
  const Aliasing &Cells;
  Runtime &Library;
  const Function &Entry;
  bool Checks;
};

/// Leaves no rpl.* operation in \p F, which has no uncall.
void lowerFunction(const Program &Whole, Function &F);

} // namespace rpl::native

#endif
