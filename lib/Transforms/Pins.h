//===- Pins.h - Keep a call's arguments where they are ----------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_PINS_H
#define RPL_TRANSFORMS_PINS_H

#include "rpl/IR/Builder.h"

namespace rpl {

/// An argument is an expression. When a call becomes several statements, they
/// may change its inputs for a while, so what locates it is kept in variables:
///
///     call p::f(a[i])   =>   local r = p   local s = a   local j = i
///                                ... r for p, and s[j] for a[i] ...
///                            delocal j = i   delocal s = a   delocal r = p
///
/// The delocals hold because a call leaves its operands as it found them, in
/// either direction. SubstituteVariables removes the pins that are needless.
class Pins {
public:
  explicit Pins(Builder &B) : B(B) {}

  /// Returns what stands for \p Operand until release(). Each statement that
  /// uses it needs its own copyExpression().
  Value *pin(const Argument &Parameter, Value *Operand);
  void release();

private:
  Value *pinValue(Value *V);

  Builder &B;
  SmallVector<std::pair<AllocaInst *, Value *>> Held;
};

} // namespace rpl

#endif
