//===- Effects.h - Alias and mod/ref analysis of cells ----------*- C++ -*-===//
//
// Cells that several activations can reach fall into classes: one for each
// field, one for each set of arrays that ever share a variable (found by
// unification, as in Steensgaard's analysis), and one for raw memory. A
// parameter is any cell of the classes passed for it, but never the cell of
// another parameter or of a local variable.
//
// The facts say nothing about direction, so they hold for an uncall too.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_EFFECTS_H
#define RPL_ANALYSIS_EFFECTS_H

#include "rpl/IR/Ops.h"
#include "llvm/ADT/SparseBitVector.h"
#include "llvm/IR/PassManager.h"

namespace rpl {

using CellClasses = SparseBitVector<>;

/// What is known of one cell.
struct Place {
  const Value *Owner = nullptr; ///< Its variable or parameter, or else
  unsigned Class = 0;           ///< its class.
};

/// A set of cells, as one activation sees them.
struct PlaceSet {
  SmallPtrSet<const Value *, 4> Owners;
  CellClasses Classes;
  CellClasses BehindParameters; ///< What the parameters in Owners may be.

  bool overlaps(const PlaceSet &Other) const;
};

/// What a statement, or a nest of them, may do.
struct Footprint {
  PlaceSet Reads, Writes;
  bool Prints = false;
  bool MayHalt = false; ///< By a failed check or a full heap.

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
    bool Prints = false, MayHalt = false;
  };

  explicit Effects(Module &M);

  Place placeOf(const Value *Cell);
  bool mayAlias(Place A, Place B) const;
  bool mayBeIn(Place P, const CellClasses &Classes) const;
  const Summary &summaryOf(const Function &F) const;
  bool isWritten(const Argument &Parameter) const {
    return WrittenParameters.contains(&Parameter);
  }

  void addReads(Value *Expression, PlaceSet &Reads);
  void addFootprint(CallInst &Statement, Footprint &Result);
  /// The footprint, without what the operands read.
  void addActions(CallInst &Statement, Footprint &Result);

private:
  enum : unsigned { RawMemory, ClassHeader, LengthHeader, CopiesHeader };

  unsigned newNode();
  unsigned find(unsigned Node);
  void unify(unsigned A, unsigned B);
  unsigned classOf(const Value *Cell);
  unsigned contentOf(const Value *Cell);
  unsigned arraysOf(const Value *Reference);
  void unifyReferences(CallInst &Statement, Op Kind);
  bool propagateArguments(CallInst &Call);
  bool summarize(Function &F, const Footprint &Body);
  void add(const Value *Cell, PlaceSet &Set);

  /// A node stands for a set of arrays; its number is their elements' class.
  struct ArraySet {
    unsigned Parent;
    unsigned Content = 0; ///< The arrays that the elements refer to.
  };
  std::vector<ArraySet> Nodes;
  DenseMap<const Value *, unsigned> NodeOf;
  DenseMap<std::pair<unsigned, unsigned>, unsigned> FieldClasses;

  DenseMap<const Value *, CellClasses> PassedFor;
  DenseSet<const Argument *> WrittenParameters;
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
