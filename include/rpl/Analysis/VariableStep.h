//===- VariableStep.h - A counter that steps by a variable ------*- C++ -*-===//
//
// `for i in (a..b)` counts up or down, so it adds a hidden variable that is 1
// or -1. Induction sees no counter there. A client that knows the step, or
// tests it, can get the loop's shape with one.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_VARIABLESTEP_H
#define RPL_ANALYSIS_VARIABLESTEP_H

#include "rpl/Analysis/Induction.h"

namespace rpl {

struct VariableStep {
  CallInst *Stepping; ///< The last statement of a turn.
  bool InDo;
  Value *First, *Last; ///< What the two conditions compare the counter with.

  /// The loop changes nothing that this reads.
  Value *amount() const { return Stepping->getArgOperand(1); }
  /// \p Shape, with the counter that the loop has if the amount is \p Step.
  LoopShape addTo(LoopShape Shape, int32_t Step) const;
};

std::optional<VariableStep>
findVariableStep(const Node &Loop, const LoopShape &Shape, Effects &E);

} // namespace rpl

#endif
