//===- Verdicts.h - Which checks cannot fail, and which must ----*- C++ -*-===//
//
// This is the walk of Facts, except that it follows a call into its method as
// if that were inlined, for as long as a budget lasts. So it knows what a call
// leaves behind:
//
//     new Cell c   call c::fill()   delete Cell c      value is 5 at the delete
//
// A method may then be walked several times, once for each way to reach it, and
// only what those walks say about checks is kept.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_VERDICTS_H
#define RPL_ANALYSIS_VERDICTS_H

#include "rpl/Analysis/Effects.h"

namespace rpl {

/// The checks that no run can fail.
SmallVector<CallInst *> findProvedChecks(Module &M, Effects &E);

/// A check that must fail if it is reached by one chain of calls.
struct Failure {
  const CallInst *Check;
  /// What {0} and {1} stand for in its message: a number, a sum such as
  /// "n + 1", a range, or "?".
  std::array<std::string, 2> Values;
  SmallVector<const CallInst *, 2> Calls; ///< The outermost first.
  /// Whether every run gets there, or the check fails however it is reached.
  /// If not, the fault may be in a call that is never made.
  bool IsCertain;
  /// An assertion may fail after one arm only, and then it is that arm which
  /// must not run. This is its last statement.
  const CallInst *EndOfArm = nullptr;
};

/// In the order of the walk, and one for each check at most.
std::vector<Failure> findFailures(Module &M, Effects &E);

} // namespace rpl

#endif
