//===- PointsTo.h - Which objects a reference may name ----------*- C++ -*-===//
//
// Objects and arrays are sorted into sets by the statements that make them. Two
// allocation sites fall into one set if their objects can ever meet in a cell:
//
//     new Node a   new Node b   new Node c   a <=> b      sets: {a, b} and {c}
//
// Each field of a set, and the elements of a set, form a *cell class*. Cells of
// different classes are never the same: a.next and c.next above cannot be,
// while a.next and b.next may.
//
// Sets are found by unification, as in Steensgaard's analysis. That usually
// loses precision because it lets an assignment flow both ways; but a swap does
// flow both ways, and so does a copy once it is uncalled. For the same reason
// the result holds in either direction.
//
// It describes the module as it was. A variable that a pass has made since is
// in no set, so ask only about values that existed then.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_POINTSTO_H
#define RPL_ANALYSIS_POINTSTO_H

#include "rpl/IR/Ops.h"
#include "llvm/IR/ConstantRange.h"

namespace rpl {

/// The module flag of a target that has turned `new` into calls of its heap.
constexpr StringLiteral LoweredFlag = "rpl.lowered";

class PointsTo {
public:
  /// The cell classes that belong to no set of objects.
  enum : unsigned { RawMemory, ClassHeader, LengthHeader, CopiesHeader };

  explicit PointsTo(Module &M);

  /// The class of the cell that the expression \p Cell names.
  unsigned cellClassOf(const Value *Cell);
  /// The set that a reference, or the content of a cell, belongs to.
  unsigned objectsOf(const Value *Reference);
  unsigned objectsIn(const Value *Cell);
  /// The class of the cells at field number \p Field of the class \p Declarer.
  unsigned fieldOf(unsigned Objects, unsigned Declarer, unsigned Field);
  unsigned elementsOf(unsigned Arrays);

  /// The numbers of the classes that objects of the set can have. Nothing if
  /// the run-time library makes some of them.
  std::optional<SmallVector<unsigned, 4>> classesOf(unsigned Objects);
  /// The lengths that arrays of the set can have.
  ConstantRange lengthsOf(unsigned Arrays);
  /// The statements that make or end its members.
  ArrayRef<const CallInst *> sitesOf(unsigned Objects) {
    return Nodes[find(Objects)].Sites;
  }

private:
  /// A set of objects has an edge to the class of each of its fields, or of its
  /// elements. A class of cells has one to the set that they refer to.
  using Label = std::pair<unsigned, unsigned>;
  static constexpr Label Content{0, 0}, Elements{0, 1};
  struct Node {
    unsigned Parent = 0;
    SmallDenseMap<Label, unsigned, 2> Edges;
    SmallVector<const CallInst *, 1> Sites;
    bool HasOtherSites = false;
  };

  unsigned newNode();
  unsigned nodeOf(const Value *V);
  unsigned follow(unsigned From, Label Edge);
  unsigned find(unsigned Number);
  void unify(unsigned A, unsigned B);
  void visitCall(const CallInst &Call);
  void visit(const Instruction &I);

  std::vector<Node> Nodes;
  DenseMap<const Value *, unsigned> NodeOf;
  const Value *MainObject;
  unsigned MainClass;
};

} // namespace rpl

#endif
