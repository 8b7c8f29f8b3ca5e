//===- Checks.h - The directions in which a check can fail ------*- C++ -*-===//
//
// The front end writes each check twice: before its statement for a run that
// goes forwards, and after it for one that goes backwards. A run that has got
// past the first always passes the second, so each is marked with the only
// direction in which it can fail.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_IR_CHECKS_H
#define RPL_IR_CHECKS_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// A set of directions in which code runs, relative to how it is written.
enum Ways : unsigned { NoWay, WayForwards, WayBackwards, BothWays };

inline Ways operator|(Ways A, Ways B) { return Ways(unsigned(A) | B); }
inline Ways operator&(Ways A, Ways B) { return Ways(unsigned(A) & B); }
inline Ways opposite(Ways Set) {
  return Set == NoWay || Set == BothWays ? Set : Ways(BothWays - Set);
}

/// Both, unless the check is marked.
Ways failingWays(const CallInst &Check);
void setFailingWays(CallInst &Check, Ways Set);

/// Whether \p M has checks and an entry, unlike a library.
inline bool isCheckedProgram(const Module &M) {
  return hasChecks(M) && getFlag(M, "rpl.main") && M.getFunction(EntryName);
}

/// Whether a check reads how many copies a reference has. If none does, it
/// makes no difference whether a reference counts as one.
inline bool readsCounts(const Module &M) {
  const Function *Count = M.getFunction("rpl.copies");
  return Count && !Count->use_empty();
}

/// Module flags: how many checks the front end wrote, and how many of those the
/// optimizer has left.
constexpr StringLiteral ChecksWrittenFlag = "rpl.checks-written",
                        ChecksLeftFlag = "rpl.checks-left";
constexpr StringLiteral NoChecksLeft =
    "no check is left: the program is proved free of run-time errors, other "
    "than a full heap or stack";

/// The message of the checks that only a lack of room can fail.
constexpr StringLiteral StackIsFull = "the stack is full";

/// Every check of \p M.
SmallVector<CallInst *> checksOf(Module &M);
/// Erases checks, and the expressions that only they used.
void eraseChecks(ArrayRef<CallInst *> Checks);

} // namespace rpl

#endif
