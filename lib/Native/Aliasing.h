//===- Aliasing.h - Tells LLVM which cells cannot be one --------*- C++ -*-===//
//
// Every argument is passed by address, so LLVM must assume that a store through
// one parameter changes all else. This puts what Effects knows into LLVM's
// terms: `noalias` on a parameter, and a type-based alias tag for each field.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_NATIVE_ALIASING_H
#define RPL_NATIVE_ALIASING_H

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/ClassTable.h"

namespace rpl::native {

class Aliasing {
public:
  Aliasing(Module &M, const ClassTable &Classes)
      : Context(M.getContext()), Classes(Classes), E(M) {}

  /// Whether a call of \p F can use the heap, and so start a collection.
  bool allocates(const Function &F) const { return E.summaryOf(F).Allocates; }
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
  LLVMContext &Context;
  const ClassTable &Classes;
  Effects E;
};

} // namespace rpl::native

#endif
