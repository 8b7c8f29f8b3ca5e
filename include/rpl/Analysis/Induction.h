//===- Induction.h - The counters of loops, and their turns -----*- C++ -*-===//
//
// In
//
//     from i = 0 do  a[i] += x  x += 2  i += 1  until i = n
//
// `i` and `x` are *counters*, or induction variables: every turn adds a
// constant to each, and nothing else in the loop changes them. Both conditions
// compare a counter with something that the loop does not change, so the number
// of turns is known on entry, from either end. LLVM's ScalarEvolution cannot
// find this, since our variables are cells and not SSA values.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_INDUCTION_H
#define RPL_ANALYSIS_INDUCTION_H

#include "rpl/Analysis/Effects.h"

namespace rpl {

struct Counter {
  Value *Cell; ///< A variable, a parameter, or a path that stays the same.
  int32_t StepInDo = 0, StepInLoop = 0; ///< In each of the loop's two parts.

  int32_t step() const { return uint32_t(StepInDo) + uint32_t(StepInLoop); }
};

/// A condition of the form `counter Predicate Limit`.
struct CounterTest {
  Counter Tested;
  CmpInst::Predicate Predicate;
  Value *Limit; ///< The loop changes nothing that it reads.
};

struct LoopShape {
  PlaceSet Changes; ///< The cells that may differ from turn to turn.
  SmallVector<Counter, 2> Counters;
  std::optional<CounterTest> Entry, Exit; ///< The `from` and the `until`.

  const Counter *counterAt(const Value *Cell) const;
  /// How often the do part runs, if both conditions compare one counter with
  /// constants. It takes the `from` assertion on trust.
  std::optional<uint32_t> constantTurns() const;
};

/// How often a do part runs until `counter Predicate Limit` holds, if the first
/// test sees \p First and each turn adds \p Step. Nothing if the counter would
/// overflow first.
std::optional<uint32_t> countTurns(int32_t First, int32_t Step,
                                   CmpInst::Predicate Predicate, int32_t Limit);

/// The loops of one function.
class Induction {
public:
  Induction(ArrayRef<Node> Body, Effects &E);
  const LoopShape &shapeOf(const Node &Loop) const {
    return Shapes.find(Loop.Open)->second;
  }

private:
  void visit(const Node &N, PlaceSet *Changes);
  void visitLoop(const Node &Loop, PlaceSet *Changes);
  bool isInvariant(Value *Expression, const LoopShape &Shape);
  std::optional<CounterTest> readTest(const CallInst &Control,
                                      const LoopShape &Shape);

  Effects &E;
  DenseMap<const CallInst *, LoopShape> Shapes;
};

} // namespace rpl

#endif
