//===- InliningLimits.cpp - Keeps clang's inlining in proportion ----------===//
//
// LLVM inlines a function that has one caller almost whatever its size, and
// then optimizes the caller. In a chain m0 -> m1 -> ... -> m999, the body of
// m999 thus goes through InstCombine a thousand times. Inlining can also build
// the very long functions and deep nests of loops that the outliner has cut,
// on which LICM, scalar evolution and the register allocator are not linear.
//
// So we work out, callees first, what each function would be with its calls
// inlined, and forbid the calls that would take it past a limit. The limits are
// far beyond ordinary code, where clang decides as it would for C.
//
//===----------------------------------------------------------------------===//

#include "InliningLimits.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"

using namespace rpl;

constexpr unsigned DeepestCalls = 16, DeepestLoops = 16;
constexpr unsigned MostInstructions = 10000;
/// A body this small adds little more to its caller than the call did.
constexpr unsigned FewInstructions = 50;

namespace {
/// A function, with all that may be inlined into it.
struct Expansion {
  unsigned Instructions = 0, CallDepth = 0, LoopDepth = 0;
};
using Expansions = DenseMap<const Function *, Expansion>;
} // namespace

/// Adds \p Callee to \p Caller, unless that would pass a limit. \p Loops are
/// those around the call.
static bool absorb(Expansion &Caller, Expansion Callee, unsigned Loops) {
  if (Callee.CallDepth == DeepestCalls ||
      (Callee.LoopDepth && Loops + Callee.LoopDepth > DeepestLoops) ||
      (Callee.Instructions > FewInstructions &&
       Caller.Instructions + Callee.Instructions > MostInstructions))
    return false;
  Caller.Instructions += Callee.Instructions;
  Caller.CallDepth = std::max(Caller.CallDepth, Callee.CallDepth + 1);
  Caller.LoopDepth = std::max(Caller.LoopDepth, Loops + Callee.LoopDepth);
  return true;
}

static Expansion limitCallsIn(Function &F, const Expansions &Known) {
  DominatorTree Dominators(F);
  LoopInfo Loops(Dominators);
  Expansion Own{F.getInstructionCount()};
  for (BasicBlock &Block : F) {
    unsigned Depth = Loops.getLoopDepth(&Block);
    Own.LoopDepth = std::max(Own.LoopDepth, Depth);
    for (Instruction &I : Block) {
      auto *Call = dyn_cast<CallInst>(&I);
      if (!Call || Call->isNoInline() ||
          !Known.contains(Call->getCalledFunction()))
        continue;
      Expansion Callee = Known.lookup(Call->getCalledFunction());
      // With several callers, LLVM inlines only what simplifies to very little.
      if (!Call->getCalledFunction()->hasOneUse())
        Callee.Instructions = std::min(Callee.Instructions, FewInstructions);
      if (!absorb(Own, Callee, Depth))
        Call->setIsNoInline();
    }
  }
  return Own;
}

void native::limitInlining(const CallOrder &Order) {
  Expansions Known;
  for (Function *F : Order.BottomUp)
    Known.insert({F, limitCallsIn(*F, Known)});
}
