//===- Verifier.h - The contract of reversible IR ---------------*- C++ -*-===//

#ifndef RPL_IR_VERIFIER_H
#define RPL_IR_VERIFIER_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// Writes each breach of the contract in docs/ir.md to \p Errors, and returns
/// whether there was none. \p M must be valid LLVM IR.
bool verifyReversible(Module &M, raw_ostream &Errors);
/// Likewise, whether a verified module is a whole program that no target has
/// begun to lower.
bool verifyEntry(Module &M, raw_ostream &Errors);

} // namespace rpl

#endif
