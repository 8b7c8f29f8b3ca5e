//===- CallFollower.h - A walk that enters the methods it calls -*- C++ -*-===//

#ifndef RPL_ANALYSIS_CALLFOLLOWER_H
#define RPL_ANALYSIS_CALLFOLLOWER_H

#include "FactFinder.h"
#include "rpl/Analysis/Retracing.h"

namespace rpl {

/// Derive from it, and override visitCheck. It records no facts.
class CallFollower : public FactFinder {
public:
  /// Followed calls may add up to \p Effort times the program's size.
  CallFollower(Module &M, Effects &E, Facts &Scratch, unsigned Effort);

protected:
  /// The calls that have been followed to get here, the outermost first.
  SmallVector<const CallInst *, 8> Calls;
  /// The function that the first of them stands in.
  const Function *Root = nullptr;

private:
  struct Body {
    Body(Function &F, Effects &E) : Nodes(structureOf(F)), Loops(Nodes, E) {}
    Sequence Nodes;
    Induction Loops;
  };

  void visitFunction(Function &F, const EntryFacts &Entry) override;
  void visitCall(CallInst &Call, Op Kind) override;
  const Body &bodyOf(Function &F);
  bool canAfford(const Function &Callee);
  void follow(CallInst &Call, Op Kind);
  SmallVector<Cell> cellsPassedTo(CallInst &Call);
  void remember(CallInst &Call);

  DenseMap<const Function *, std::unique_ptr<Body>> Bodies;
  DenseMap<const Function *, size_t> Sizes;
  size_t Budget = 0;
  Retraces Pairs;
  /// What a call that will be retraced may change, as it was before.
  DenseMap<const CallInst *, SmallVector<std::pair<Cell, const Symbol *>, 0>>
      Remembered;
};

} // namespace rpl

#endif
