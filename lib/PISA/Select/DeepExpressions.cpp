//===- DeepExpressions.cpp - Lines that share an expression ---------------===//

#include "DeepExpressions.h"

using namespace rpl;

/// Shallower expressions are cheap enough to compute again on each line.
constexpr unsigned Deep = 64;

static void findInBlock(BasicBlock &Block,
                        DenseSet<const Instruction *> &Continuations) {
  struct Definition {
    unsigned Depth = 0, Position = 0;
  };
  struct LineStart {
    const Instruction *Statement;
    unsigned PreviousStatement; ///< Its position.
  };
  DenseMap<const Value *, Definition> Definitions;
  SmallVector<LineStart> Starts;
  // OldestDeep is the position of the earliest deep value that the statement
  // in hand uses.
  unsigned Position = 0, Previous = 0, OldestDeep = UINT_MAX;
  for (Instruction &I : Block) {
    Definition Own{1, ++Position};
    for (Value *Operand : I.operand_values()) {
      Definition Used = Definitions.lookup(Operand);
      Own.Depth = std::max(Own.Depth, Used.Depth + 1);
      if (Used.Depth >= Deep)
        OldestDeep = std::min(OldestDeep, Used.Position);
    }
    Definitions[&I] = Own;
    if (!isStatement(classify(&I)))
      continue;
    Starts.push_back({&I, std::exchange(Previous, Position)});
    // No line may start between that value and its use.
    while (!Starts.empty() && OldestDeep < Starts.back().PreviousStatement)
      Continuations.insert(Starts.pop_back_val().Statement);
    OldestDeep = UINT_MAX;
  }
}

DenseSet<const Instruction *> rpl::findContinuationLines(Function &F) {
  DenseSet<const Instruction *> Continuations;
  for (BasicBlock &Block : F)
    if (Block.size() >= Deep)
      findInBlock(Block, Continuations);
  return Continuations;
}
