//===- FactFinder.h - The walk that finds facts -----------------*- C++ -*-===//

#ifndef RPL_ANALYSIS_FACTFINDER_H
#define RPL_ANALYSIS_FACTFINDER_H

#include "EntryFacts.h"
#include "rpl/Analysis/Induction.h"

namespace rpl {

class FactFinder {
public:
  FactFinder(Module &M, Effects &E, Facts &Result);
  void run();

private:
  enum Direction { Forwards, Backwards };
  struct Mark {
    size_t Cells, Assumed;
  };
  Mark mark() const { return {State.Cells.mark(), State.Assumed.mark()}; }
  void rollBack(Mark To);

  // Methods.
  void visitComponent(ArrayRef<Function *> Component, bool IsRecursive);
  void visitFunction(Function &F, const EntryFacts &Entry);
  void startProgram();

  // Control flow.
  CallInst &firstOf(const Node &N) const {
    return Way == Forwards ? *N.Open : *N.Close;
  }
  CallInst &lastOf(const Node &N) const {
    return Way == Forwards ? *N.Close : *N.Open;
  }
  const Symbol *observeCondition(CallInst &Control);
  void visitSequence(ArrayRef<Node> Nodes);
  void visitArm(const Node &Conditional, bool IsFirst);
  void visitConditional(const Node &N);
  void startAnyTurn(const LoopShape &Shape);
  void boundTurn(const Symbol *Turn, const Symbol *First, int32_t Step,
                 CmpInst::Predicate Predicate, const Symbol *Limit);
  void visitLoop(const Node &N);

  // Statements.
  void visitStatement(CallInst &Statement, Op Kind);
  const Symbol *updated(Op Kind, const Symbol *Old, const Symbol *Operand);
  void visitUpdate(CallInst &Statement, Op Kind);
  void countCopy(const Symbol *Reference, int Change);
  void visitSwap(CallInst &Statement);
  void visitAllocation(CallInst &Statement, Op Kind);
  void visitCall(CallInst &Call, Op Kind);
  void visitCheck(CallInst &Check);

  Module &M;
  Effects &E;
  Facts &Result;
  SymbolTable &Symbols;
  PointState State;
  Direction Way = Forwards;
  const Induction *Loops = nullptr;
  /// The first function of each one's group of those that call each other.
  DenseMap<const Function *, const Function *> Leaders;
  /// By leader, for each direction in which it is entered.
  DenseMap<const Function *, std::array<EntryFacts, 2>> Entries;
};

} // namespace rpl

#endif
