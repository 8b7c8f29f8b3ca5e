//===- PointState.h - Expressions as symbols, at one point ------*- C++ -*-===//

#ifndef RPL_ANALYSIS_POINTSTATE_H
#define RPL_ANALYSIS_POINTSTATE_H

#include "rpl/Analysis/Facts.h"
#include "rpl/IR/ClassTable.h"

namespace rpl {

/// What the walk of Facts knows at the point that it has reached.
class PointState {
public:
  PointState(Module &M, Effects &E, Facts &Result);

  /// The symbol of an expression here. `observe` also records it and its parts
  /// in the result, so it must be called just where the program evaluates it.
  const Symbol *peek(Value *V);
  const Symbol *observe(Value *V);
  Cell peekCell(Value *V);
  Cell observeCell(Value *V);
  /// Records the parts of \p Statement's indices and receiver as they are after
  /// it, when a target evaluates them again. An index must stay the same, but
  /// its parts need not: `call f(i, a[i % 2])` may add 2 to `i`.
  void observeAfter(CallInst &Statement);
  /// Says that the program reads or writes \p C, which must therefore exist.
  void access(Cell C);
  /// Starts afresh, once a statement has changed what expressions yield.
  void forgetExpressions() { Observed.shrink_and_clear(); }

  void assume(const Symbol *S, const ConstantRange &Range) {
    IsReached = IsReached && Assumed.assume(S, Range);
  }
  void assume(Value *Condition, bool Holds);
  /// A new object, or array of the set \p Arrays, with everything zero.
  const Symbol *makeObject(unsigned Class, unsigned Objects);
  const Symbol *makeArray(const Symbol *Length, unsigned Arrays);
  Cell fieldOf(const Symbol *Object, unsigned Objects, unsigned Class,
               unsigned Field);
  Cell copiesOf(const Symbol *Reference);

  Effects &E;
  Facts &Result;
  SymbolTable &Symbols;
  const ClassTable Classes;
  Assumptions Assumed;
  Versions Cells;
  /// The receiver, the main object, and each constructed object.
  DenseMap<const Value *, const Symbol *> Objects;
  /// Whether the program is assumed valid, as it is without checks.
  const bool Trusts;
  bool IsReached = true;
  bool RecordsSymbols = true, RecordsRanges = true;

private:
  using Memo = SmallDenseMap<const Value *, const Symbol *, 16>;
  const Symbol *evaluate(Value *V, Memo &Known);
  const Symbol *evaluateLoad(LoadInst &Load, Memo &Known);
  const Symbol *evaluateInstruction(Instruction &I, Memo &Known);
  void observePartsOf(Value *Whole, Memo &After);
  Cell evaluateCell(Value *V, Memo &Known);
  const Symbol *headerOf(CallInst &Access, Memo &Known, bool MayBeIdle);
  bool isAlwaysZero(LoadInst &Load, Value *Source);
  bool differ(ICmpInst &Compare, const Symbol &A, const Symbol &B);
  void equate(Value *Read, Value *Other);

  Memo Observed;
  /// The sets of objects that have copies, while `copy` keeps their counts.
  std::optional<DenseSet<unsigned>> Copied;
};

} // namespace rpl

#endif
