//===- Signatures.h - Give a routine other parameters -----------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_SIGNATURES_H
#define RPL_TRANSFORMS_SIGNATURES_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// Moves the name and the body of \p F to a new function, whose parameters are
/// those in \p Kept and then \p Added cells. The uses of the others, and the
/// calls, still name \p F, which is left as a declaration.
Function *changeParameters(Function &F, ArrayRef<Argument *> Kept,
                           unsigned Added);

} // namespace rpl

#endif
