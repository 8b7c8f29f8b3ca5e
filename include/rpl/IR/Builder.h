//===- Builder.h - Writes the body of a reversible function -----*- C++ -*-===//

#ifndef RPL_IR_BUILDER_H
#define RPL_IR_BUILDER_H

#include "rpl/IR/Ops.h"
#include "llvm/Analysis/InstSimplifyFolder.h"
#include "llvm/IR/IRBuilder.h"

namespace rpl {

/// Builds a new body for a function. The old one, if any, stays readable until
/// finish() replaces it.
class Builder : public IRBuilder<InstSimplifyFolder> {
public:
  /// Conditions are callbacks, as each must be built in its own block.
  using Condition = function_ref<Value *()>;
  using Arm = function_ref<void()>;

  explicit Builder(Function &F);
  void finish();

  Function &function() const { return F; }
  AllocaInst *variable(Type *Content, const Twine &Name);
  Value *read(Value *Cell) { return CreateLoad(getInt32Ty(), Cell); }

  /// Any operation but a call. One that yields a value may fold.
  Value *op(Op O, ArrayRef<Value *> Operands, Type *Content = nullptr);
  void call(Op Direction, Function *Callee, ArrayRef<Value *> Arguments);
  /// A Local or Delocal.
  void bound(Op O, Value *Variable, Value *V) {
    op(O, {Variable, V}, V->getType());
  }
  void conditional(Condition Test, Arm Then, Arm Else, Condition Assertion);
  void loop(Condition Assertion, Arm Do, Arm Again, Condition Test);

private:
  Value *fold(Op O, ArrayRef<Value *> Operands);
  BasicBlock *newBlock(const Twine &Name);
  void enter(BasicBlock *Block);

  Function &F;
  SmallVector<BasicBlock *> OldBlocks;
  BasicBlock *Entry;
  AllocaInst *LastVariable = nullptr;
};

/// Inserts a copy of an expression of the same function.
Value *copyExpression(Value *V, IRBuilderBase &B);

/// A new internal reversible function whose parameters are \p Cells cells.
Function *createRoutine(Module &M, const Twine &Name, unsigned Cells);

} // namespace rpl

#endif
