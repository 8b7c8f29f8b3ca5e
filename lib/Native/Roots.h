//===- Roots.h - Shows a function's references to a collector ---*- C++ -*-===//

#ifndef RPL_NATIVE_ROOTS_PASS_H
#define RPL_NATIVE_ROOTS_PASS_H

#include "rpl/IR/Ops.h"
#include "llvm/IR/IRBuilder.h"

namespace rpl::native {

/// The llvm.gcroot slots of a function during which blocks may move.
class Roots {
public:
  /// \p Tag is the TBAA tag of the slots that are no variables.
  Roots(Function &F, MDNode *Tag);

  void addVariable(AllocaInst &Variable);
  /// Makes each use of \p Parameter read it afresh from a root.
  void addParameter(Argument &Parameter);
  /// Makes the fields of \p Object roots from here on, or no longer.
  void setConstructed(IRBuilderBase &B, Value *Object, bool Alive);
  /// Returns where \p Cell is after the code that \p Allocate emits.
  Value *keepAcross(IRBuilderBase &B, Value *Cell,
                    function_ref<void()> Allocate);

  /// Declares the slots. The function must be lowered but for this.
  void finish();

private:
  struct Slot {
    AllocaInst *Address;
    Value *Initial;
    bool HoldsObject;
  };

  AllocaInst *addSlot(const Twine &Name, Value *Initial, bool HoldsObject);
  Value *load(IRBuilderBase &B, AllocaInst *Root);
  void store(IRBuilderBase &B, Value *V, AllocaInst *Root);

  Function &F;
  MDNode *Tag;
  Constant *Nil;
  SmallVector<Slot> Slots;
  DenseMap<Value *, AllocaInst *> Objects;
  AllocaInst *Operand = nullptr;
};

/// Turns the roots of a module into frames of LLVM's shadow stack.
void lowerRoots(Module &M);

} // namespace rpl::native

#endif
