//===- Effects.h - Which cells a statement may read or write ----*- C++ -*-===//
//
// This is the alias and mod/ref analysis. It knows a cell by its *place*:
// either the variable or parameter that it is, or else its class in PointsTo.
//
// Two places may be the same cell if they are equal, or if one is a parameter
// and some call passes it a cell of the other's class:
//
//     method f(int x)   x += 1   y += total
//     call f(total)                            ; so x may be `total`
//
// Two parameters are never the same cell, for the language forbids that, and a
// method cannot reach its caller's variables except as parameters.
//
// Nothing here depends on the order of statements, so it holds under an uncall
// too. Facts tells more cells apart, by their indices at one point.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_EFFECTS_H
#define RPL_ANALYSIS_EFFECTS_H

#include "rpl/Analysis/PointsTo.h"
#include "rpl/IR/Structure.h"
#include "llvm/ADT/SparseBitVector.h"
#include "llvm/IR/PassManager.h"

namespace rpl {

using CellClasses = SparseBitVector<>;

struct Place {
  const Value *Owner = nullptr; ///< The variable or parameter, if it is one.
  unsigned Class = 0;           ///< Otherwise its cell class.
};

/// A set of cells, as one activation sees them.
struct PlaceSet {
  SmallPtrSet<const Value *, 4> Owners;
  CellClasses Classes;
  CellClasses BehindParameters; ///< What the parameters in Owners may be.

  void add(const PlaceSet &Other);
  bool overlaps(const PlaceSet &Other) const;
};

/// What a statement, or a nest of them, may do.
struct Footprint {
  PlaceSet Reads, Writes;
  bool Prints = false;
  bool MayHalt = false;   ///< By a failed check or a full heap.
  bool Allocates = false; ///< Or frees, which allocates under an uncall.

  bool commutesWith(const Footprint &Other) const {
    return !Writes.overlaps(Other.Reads) && !Writes.overlaps(Other.Writes) &&
           !Reads.overlaps(Other.Writes);
  }
};

class Effects {
public:
  /// What a call may do, besides using the cells that it is passed.
  struct Summary {
    CellClasses Reads, Writes;
    bool Prints = false, MayHalt = false, Allocates = false;
  };

  explicit Effects(Module &M);

  PointsTo &pointsTo() { return Sets; }
  Place placeOf(const Value *Cell);
  bool mayAlias(Place A, Place B) const;
  bool mayBeIn(Place P, const CellClasses &Classes) const;
  bool mayBeIn(Place P, const PlaceSet &Set) const;
  /// Whether \p Parameter is only ever passed variables, and no field or
  /// element.
  bool isAlwaysVariable(const Argument &Parameter) const;
  const Summary &summaryOf(const Function &F) const;
  bool isWritten(const Argument &Parameter) const {
    return WrittenParameters.contains(&Parameter);
  }
  /// Whether a call may leave it different. `k -= 1  call f(k)  k += 1` writes
  /// k, but does not change it.
  bool isChanged(const Argument &Parameter) const {
    return ChangedParameters.contains(&Parameter);
  }

  void add(const Value *Cell, PlaceSet &Set);
  void addReads(Value *Expression, PlaceSet &Reads);
  void addFootprint(CallInst &Statement, Footprint &Result);
  /// The footprint, without what the operands read.
  void addActions(CallInst &Statement, Footprint &Result);
  /// The cells that may be different after the statement.
  void addChanges(CallInst &Statement, PlaceSet &Changes);

private:
  bool propagateArguments(CallInst &Call);
  bool summarize(Function &F, const Footprint &Body);
  bool findChangedParameters(ArrayRef<Node> Nodes);

  PointsTo Sets;
  /// The classes of the cells that each parameter is passed.
  DenseMap<const Value *, CellClasses> PassedFor;
  DenseSet<const Argument *> WrittenParameters, ChangedParameters;
  DenseMap<const Function *, Summary> Summaries;
};

class EffectsAnalysis : public AnalysisInfoMixin<EffectsAnalysis> {
  friend AnalysisInfoMixin<EffectsAnalysis>;
  static AnalysisKey Key;

public:
  using Result = Effects;
  Effects run(Module &M, ModuleAnalysisManager &) { return Effects(M); }
};

} // namespace rpl

#endif
