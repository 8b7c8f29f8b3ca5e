//===- Structure.h - A function as a nest of statements ---------*- C++ -*-===//

#ifndef RPL_IR_STRUCTURE_H
#define RPL_IR_STRUCTURE_H

#include "rpl/IR/Ops.h"

namespace rpl {

struct Node;
using Sequence = std::vector<Node>;

/// A statement, a conditional or a loop. It points into the function, and is
/// stale once what it points to is erased.
struct Node {
  Op Kind;                   ///< If, From, or that of the statement.
  CallInst *Open;            ///< The statement, rpl.if or rpl.from.
  CallInst *Close = nullptr; ///< rpl.fi or rpl.until.
  Sequence First = {};       ///< The then or do part.
  Sequence Second = {};      ///< The else or loop part.

  bool isCompound() const { return Close; }
};

/// Where and why control flow does not nest.
struct StructureError {
  const Instruction *At = nullptr;
  StringRef Message;
};

/// Reads unverified IR, and sets \p Error if it is not a nest.
Sequence structureOf(Function &F, StructureError &Error);
/// Reads verified IR.
Sequence structureOf(Function &F);

/// Visits every statement and control operation, in source order.
void walk(ArrayRef<Node> Nodes, function_ref<void(CallInst &)> Visit);
/// Visits every statement and control operation, in block order.
void walk(Function &F, function_ref<void(CallInst &, Op)> Visit);

} // namespace rpl

#endif
