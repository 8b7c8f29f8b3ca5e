//===- FactFinder.h - The walk that finds facts -----------------*- C++ -*-===//

#ifndef RPL_ANALYSIS_FACTFINDER_H
#define RPL_ANALYSIS_FACTFINDER_H

#include "EntryFacts.h"
#include "rpl/Analysis/Induction.h"

namespace rpl {

class FactFinder {
public:
  FactFinder(Module &M, Effects &E, Facts &Result);
  virtual ~FactFinder() = default;
  void run();

protected:
  enum Direction { Forwards, Backwards };
  struct Mark {
    size_t Cells, Assumed;
  };
  Mark mark() const { return {State.Cells.mark(), State.Assumed.mark()}; }
  void rollBack(Mark To);

  /// The turn of a loop that the walk stands for, counted from 0, and the last
  /// one if that is known on entry.
  struct Turns {
    const Symbol *Now = nullptr, *Last = nullptr;
  };
  /// An arm, or a part of a loop, that the walk is in.
  struct Nesting {
    const Node *Compound;
    bool IsFirst;
    bool IsSure; ///< Whether it runs each time that its statement does.
    Turns Counted;

    ArrayRef<Node> nodes() const {
      return IsFirst ? Compound->First : Compound->Second;
    }
  };

  // Methods.
  void visitComponent(ArrayRef<Function *> Component, bool IsRecursive);
  virtual void visitFunction(Function &F, const EntryFacts &Entry);
  void visitBody(Function &F, const EntryFacts &Entry, ArrayRef<Node> Body);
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
  virtual void visitPart(const Nesting &Part);
  void visitArm(const Node &Conditional, bool IsFirst, bool IsSure);
  void visitConditional(const Node &N);
  virtual void visitLoop(const Node &N);

  // The turns of loops.
  std::optional<LoopShape> withKnownStep(const Node &Loop);
  Turns startAnyTurn(const Node &Loop);
  const Symbol *findLastTurn(const Symbol *First, int32_t Step,
                             CmpInst::Predicate Predicate, const Symbol *Limit);
  void boundCounter(const Symbol *Turn, const Symbol *First, int32_t Step,
                    CmpInst::Predicate Predicate, const Symbol *Limit);
  void assumeUpTo(Turns Counted, uint32_t Most);

  // Statements.
  void visitStatement(CallInst &Statement, Op Kind);
  const Symbol *updated(Op Kind, const Symbol *Old, const Symbol *Operand);
  void visitUpdate(CallInst &Statement, Op Kind);
  void countCopy(const Symbol *Reference, int Change);
  void visitSwap(CallInst &Statement);
  void visitAllocation(CallInst &Statement, Op Kind);
  void forgetChangesBy(const Function &Callee, ArrayRef<Cell> Arguments);
  virtual void visitCall(CallInst &Call, Op Kind);
  bool canFailThisWay(const CallInst &Check) const;
  virtual void visitCheck(CallInst &Check);

  Module &M;
  Effects &E;
  Facts &Result;
  SymbolTable &Symbols;
  PointState State;
  Direction Way = Forwards;
  const Induction *Loops = nullptr;
  SmallVector<Nesting> Path; ///< The outermost first.
  /// The first function of each one's group of those that call each other.
  DenseMap<const Function *, const Function *> Leaders;
  DenseSet<const Function *> Recursive;
  /// By leader, for each direction in which it is entered.
  DenseMap<const Function *, std::array<EntryFacts, 2>> Entries;
};

} // namespace rpl

#endif
