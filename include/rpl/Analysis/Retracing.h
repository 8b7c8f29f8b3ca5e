//===- Retracing.h - Calls that undo another call ---------------*- C++ -*-===//
//
//     call f(x, y)   z += y   uncall f(x, y)
//
// Nothing that f touches has changed since the call, so the uncall *retraces*
// it: it passes through the same states in the opposite order. It can fail no
// check, and it puts back what the call changed. A call can retrace an uncall
// in the same way.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_RETRACING_H
#define RPL_ANALYSIS_RETRACING_H

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Checks.h"

namespace rpl {

struct Retrace {
  const CallInst *Partner = nullptr;
  /// The direction in which the partner comes first, and this one retraces it.
  Ways When = NoWay;
};
using Retraces = DenseMap<const CallInst *, Retrace>;

/// Adds both statements of each such pair in \p Nodes.
void findRetraces(ArrayRef<Node> Nodes, Effects &E, Retraces &Found);

} // namespace rpl

#endif
