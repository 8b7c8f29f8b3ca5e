//===- Precondition.h - What makes a loop's checks needless -----*- C++ -*-===//

#ifndef RPL_TRANSFORMS_PRECONDITION_H
#define RPL_TRANSFORMS_PRECONDITION_H

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Builder.h"
#include "rpl/IR/ClassTable.h"

namespace rpl {

/// A constant plus or minus some expressions.
struct AffineSum {
  struct Term {
    Value *Expression;
    bool IsNegated;
  };
  SmallVector<Term, 2> Terms;
  uint32_t Constant = 0;

  /// Adds or subtracts \p V, looking through its own sums.
  void add(Value *V, bool IsNegated, unsigned Depth = 3);
  void add(const AffineSum &Other, bool IsNegated);
  bool hasSameTerms(const AffineSum &Other) const;
};

/// The indices from Low to High, both included, are not negative and lie below
/// Length.
struct IndexRange {
  AffineSum Low, High;
  Value *Length;
  /// How much wider it is than the narrowest range that was merged into it. If
  /// that one ended before it began, its counter would wrap round.
  uint32_t Widened = 0;
};

struct Comparison {
  Value *Number;
  CmpInst::Predicate Predicate;
  uint32_t Constant;
};

/// A conjunction that can be tested before a loop and after it.
class Precondition {
public:
  /// Whether \p Expression can be evaluated anywhere, once each reference and
  /// index in it has been tested.
  static bool canEvaluate(Value *Expression, PointsTo &Sets,
                          const ClassTable &Classes);

  void require(Value *Claim);
  void require(const IndexRange &Range);
  void require(const Comparison &Wanted);

  /// Roughly, the steps of one evaluation.
  float steps() const;
  /// \p Leaf gives the copy of a variable, a parameter or a constant.
  Value *build(Builder &B, function_ref<Value *(Value *)> Leaf) const;

private:
  SmallVector<Value *, 4> Claims;
  SmallVector<IndexRange, 2> Ranges;
  SmallVector<Comparison, 1> Comparisons;
};

} // namespace rpl

#endif
