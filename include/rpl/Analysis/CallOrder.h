//===- CallOrder.h - Callees before their callers ---------------*- C++ -*-===//

#ifndef RPL_ANALYSIS_CALLORDER_H
#define RPL_ANALYSIS_CALLORDER_H

#include "rpl/IR/Structure.h"

namespace rpl {

/// The defined functions of a module by strongly connected component of the
/// call graph, callees first. Unlike LLVM's CallGraph it follows uncalls.
struct CallOrder {
  explicit CallOrder(Module &M);

  /// BottomUp, cut into the groups of functions that call each other.
  std::vector<ArrayRef<Function *>> components() const;

  std::vector<Function *> BottomUp;
  DenseSet<const Function *> Recursive;

private:
  std::vector<size_t> ComponentEnds;
};

/// The statements and functions that a loop or a recursion may run many times.
DenseSet<const Value *> findRepeated(const CallOrder &Order);

} // namespace rpl

#endif
