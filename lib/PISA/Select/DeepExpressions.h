//===- DeepExpressions.h - Lines that share an expression -------*- C++ -*-===//
//
// Eager uncomputation closes every term at the end of its source line. But the
// checks within one expression are statements, each on its operator's line:
//
//     %1 = ...   check(%1 != 0)   ; line 1
//     %2 = x / %1   check(%2 != 0)   ; line 2
//     %3 = y / %2   check(%3 != 0)   ; line 3
//
// Each line would compute the chain again from %1, which takes quadratic time.
// So where the chain is deep, its statements count as one line.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_DEEPEXPRESSIONS_H
#define RPL_PISA_SELECT_DEEPEXPRESSIONS_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// The statements that count as part of the line before them.
DenseSet<const Instruction *> findContinuationLines(Function &F);

} // namespace rpl

#endif
