//===- Aliasing.h - Which cells each method can reach ------------*- C++ -*===//

#ifndef RPL_NATIVE_ALIASING_H
#define RPL_NATIVE_ALIASING_H

#include "rpl/Analysis/CallOrder.h"
#include "rpl/IR/ClassTable.h"
#include "llvm/ADT/BitVector.h"

namespace rpl::native {

/// A whole-program analysis that sorts cells into places: int variables,
/// reference variables, the elements of either type, and each field. It tells
/// LLVM what the language guarantees and ordinary IR would hide.
class Aliasing {
public:
  Aliasing(Module &M, const CallOrder &Order, const ClassTable &Classes);

  /// Whether a call of \p F can allocate, and so start a collection.
  bool allocates(const Function &F) const { return Allocating.contains(&F); }
  /// Whether \p Cell is surely a variable, and so outside the heap.
  bool isVariable(const Value *Cell) const;
  /// Whether the cell \p Parameter is reached by no other way during the call.
  /// If \p Collects, a collector is such a way to everything but an int
  /// variable.
  bool isUnaliased(const Argument &Parameter, bool Collects) const;

  /// The TBAA tag for an access to \p Cell, which holds a \p Content.
  MDNode *tagFor(const Value *Cell, Type *Content) const;
  /// The tag of something that is no cell.
  MDNode *tagFor(StringRef Name) const;

private:
  enum Place { IntVariable, RefVariable, IntElement, RefElement, FirstField };

  BitVector placesOf(const Value *Cell) const;
  bool passArguments(Function &Caller);
  bool summarize(Function &F);

  LLVMContext &Context;
  std::vector<std::string> PlaceNames;
  std::vector<unsigned> FirstFieldOf; ///< By class.
  DenseMap<const Value *, BitVector> Parameters;
  /// What a function and its callees reach other than through its parameters.
  DenseMap<const Function *, BitVector> Touched;
  DenseSet<const Function *> Allocating;
};

} // namespace rpl::native

#endif
