//===- Inliner.h - Inlining, for the passes that need it --------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_INLINER_H
#define RPL_TRANSFORMS_INLINER_H

#include "rpl/Transforms/Passes.h"

namespace rpl {

using CallSet = DenseSet<CallInst *>;

/// Replaces \p Calls, which are calls or uncalls of other functions in
/// \p Caller, by their bodies. It takes time for all of the caller.
void inlineCalls(Function &Caller, const CallSet &Calls);

/// Inlines those calls of \p Callees that pay, and erases a callee that is left
/// with none.
void inlineWherePays(ArrayRef<Function *> Callees,
                     ModuleAnalysisManager &Analyses);

/// How many of the expected \p Runs of code that takes \p Steps may count
/// towards copying it. However often a long method is called, the call is a
/// small part of it.
inline float creditedRuns(float Runs, float Steps) {
  // At -O2 a word must then save a thousandth of the time spent in that code.
  constexpr float CreditedSteps = 4000;
  return std::min(Runs, CreditedSteps / Steps);
}

/// What a function does with the words just above its frame. The loops of a
/// recursion push there, and an arithmetic routine has its own frame there.
/// Later passes may move a product anywhere in its function, even between those
/// loops, so inlining must never bring the two together.
struct StackUse {
  explicit StackUse(Function &F);

  bool conflictsWith(const StackUse &Other) const {
    return (Pushes && Other.CallsArithmetic) ||
           (CallsArithmetic && Other.Pushes);
  }
  void add(const StackUse &Inlined) {
    Pushes |= Inlined.Pushes;
    CallsArithmetic |= Inlined.CallsArithmetic;
  }

private:
  bool Pushes = false, CallsArithmetic = false;
};

/// What it saves and costs to inline one call of a function.
struct InliningCost {
  explicit InliningCost(Function &F);

  unsigned BodyWords = 0;
  float CallWords; ///< Of the call that the body replaces.
  float SavedSteps;
  /// Whether it may be copied at all.
  bool isInlinable() const;

private:
  bool IsForbidden;
};

} // namespace rpl

#endif
