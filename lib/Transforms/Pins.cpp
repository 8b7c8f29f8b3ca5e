//===- Pins.cpp - Keep a call's arguments where they are ------------------===//

#include "Pins.h"

using namespace rpl;

Value *Pins::pinValue(Value *V) {
  if (isa<Constant, Argument, AllocaInst>(V))
    return V;
  AllocaInst *Pin = B.variable(V->getType(), "pin");
  B.bound(Op::Local, Pin, copyExpression(V, B));
  Held.push_back({Pin, V});
  return B.CreateLoad(V->getType(), Pin);
}

Value *Pins::pin(const Argument &Parameter, Value *Operand) {
  if (isReceiver(Parameter))
    return pinValue(Operand);
  auto *Address = dyn_cast<CallInst>(Operand);
  if (!Address)
    return Operand;
  SmallVector<Value *> Parts(
      map_range(Address->args(), [&](Value *V) { return pinValue(V); }));
  return B.CreateCall(Address->getCalledFunction(), Parts);
}

void Pins::release() {
  for (auto [Pin, V] : reverse(Held))
    B.bound(Op::Delocal, Pin, copyExpression(V, B));
  Held.clear();
}
