//===- InlineCall.cpp - Replace calls and uncalls by their bodies ---------===//
//
// An uncall is replaced by the inverted body. The body may change the inputs of
// an argument for a while, so the arguments are pinned (see Pins.h). Which
// calls to replace is for Inliner.cpp and others to say.
//
//===----------------------------------------------------------------------===//

#include "Pins.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Inliner.h"

using namespace rpl;

namespace {
/// Copies a callee, with expressions of the caller for its parameters.
class BodyCloner : public Cloner {
public:
  BodyCloner(Builder &B, bool Backward, ArrayRef<Value *> Bindings)
      : Cloner(B, Backward), Bindings(Bindings) {}

private:
  Value *cloneArgument(Argument &Parameter) override {
    return copyExpression(Bindings[Parameter.getArgNo()], B);
  }

  ArrayRef<Value *> Bindings;
};

/// Copies a caller, expanding the chosen calls.
class CallerCloner : public Cloner {
public:
  CallerCloner(Builder &B, const CallSet &Chosen) : Cloner(B), Chosen(Chosen) {}

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;

  const CallSet &Chosen;
};
} // namespace

void CallerCloner::cloneStatement(CallInst &Statement, Op Kind) {
  if (!Chosen.contains(&Statement))
    return Cloner::cloneStatement(Statement, Kind);
  Function &Callee = *calleeOf(Statement);
  SmallVector<Value *> Bindings = cloneAll(argumentsOf(Statement));
  Pins Pinned(B);
  for (auto [Parameter, Binding] : zip(Callee.args(), Bindings))
    if (!Parameter.use_empty())
      Binding = Pinned.pin(Parameter, Binding);

  DebugLoc Site = B.getCurrentDebugLocation();
  BodyCloner Body(B, Kind == Op::Uncall, Bindings);
  Body.setCallSite(Site);
  Body.cloneSequence(structureOf(Callee));
  B.SetCurrentDebugLocation(Site);
  Pinned.release();
}

void rpl::inlineCalls(Function &Caller, const CallSet &Calls) {
  Builder B(Caller);
  CallerCloner(B, Calls).cloneFunction(Caller);
}

void rpl::inlineCall(CallInst &Call) {
  inlineCalls(*Call.getFunction(), {&Call});
}
