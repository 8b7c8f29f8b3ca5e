//===- Cloner.h - Copies a body, forwards or inverted -----------*- C++ -*-===//

#ifndef RPL_IR_CLONER_H
#define RPL_IR_CLONER_H

#include "rpl/IR/Builder.h"
#include "rpl/IR/Structure.h"

namespace rpl {

/// Copies statements into a Builder, simplifying their expressions. A pass
/// that changes control flow overrides the hooks for what it rewrites.
class Cloner {
public:
  explicit Cloner(Builder &B, bool Backward = false)
      : B(B), Backward(Backward) {}
  virtual ~Cloner() = default;

  /// Replaces the body of the builder's function by the copy of \p Source.
  void cloneFunction(Function &Source);
  void cloneSequence(ArrayRef<Node> Nodes);

  /// Marks what is copied as inlined at \p Site. The location's implicit-code
  /// bit records that the method was uncalled.
  void setCallSite(const DebugLoc &Site);

protected:
  virtual void cloneNode(const Node &N);
  virtual void cloneStatement(CallInst &Statement, Op Kind);
  virtual void cloneConditional(const Node &N);
  virtual void cloneLoop(const Node &N);
  virtual Value *cloneLoad(LoadInst &Load);
  virtual Value *cloneArgument(Argument &Parameter);

  /// Starts on the operands of \p Source, at its location.
  void begin(const CallInst &Source);
  Value *clone(Value *V);
  Value *cloneCondition(const CallInst &Control);
  SmallVector<Value *> cloneAll(ArrayRef<Use> Operands);
  /// Copies \p Check, but with \p Claim, which has been built already.
  void cloneCheck(CallInst &Check, Value *Claim);
  /// Gives the variables that live within \p N new copies, before it is copied
  /// once more.
  void renewVariablesOf(const Node &N);
  /// \p Kind as it reads in the direction of copying.
  Op directed(Op Kind) const { return Backward ? inverseOf(Kind) : Kind; }

  Builder &B;
  const bool Backward;

private:
  Value *cloneInstruction(Instruction &I);
  Value *cloneVariable(AllocaInst &Variable);
  void locate(const CallInst &Source);
  DILocation *relocate(DILocation *Location);

  DenseMap<Value *, Value *> Variables, Expressions;
  DenseMap<DILocation *, DILocation *> Locations;
  DILocation *CallSite = nullptr;
  const Instruction *EndOfChecks = nullptr;
  bool Inlined = false;
};

/// A new function with the body of \p F, or with its inverse.
Function *copyRoutine(Function &F, const Twine &Name, bool Backward = false);

/// The function NAME.inverse, which undoes \p F; it is made on first use. The
/// calls of \p F are uncalls in it, and the other way round.
Function *getInverse(Function &F);

} // namespace rpl

#endif
