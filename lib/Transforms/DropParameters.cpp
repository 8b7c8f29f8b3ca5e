//===- DropParameters.cpp - Drop parameters that are only handed on -------===//
//
// A recursion that hands a parameter to itself and has no other use for it
// would still keep it in a register, and its callers would fetch it. That is
// what is left of `this` once PromoteCells has taken its fields. Evaluating an
// argument changes nothing, so leaving it out is safe in either direction.
//
//===----------------------------------------------------------------------===//

#include "Signatures.h"
#include "rpl/IR/Builder.h"
#include "rpl/IR/Structure.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("parameters", "parameters dropped");

using ParameterSet = SetVector<const Value *>;

static ParameterSet findNeeded(Module &M) {
  ParameterSet Needed;
  // The caller's parameters that are needed if this one of the callee is.
  DenseMap<const Value *, SmallVector<const Value *, 2>> PassedFor;
  for (Function &F : M) {
    if (F.isDeclaration() || !F.hasLocalLinkage())
      Needed.insert(pointer_iterator(F.arg_begin()),
                    pointer_iterator(F.arg_end()));
    SeenExpressions Seen;
    walk(F, [&](CallInst &Statement, Op Kind) {
      if (!isCall(Kind))
        return walkVariables(Statement, Seen, [&](Value &Named) {
          if (isa<Argument>(Named))
            Needed.insert(&Named);
        });
      for (auto [Parameter, Operand] :
           zip(calleeOf(Statement)->args(), argumentsOf(Statement))) {
        auto Note = [&Sources = PassedFor[&Parameter]](const Value *V) {
          if (isa<Argument>(V))
            Sources.push_back(V);
        };
        Note(Operand);
        walkExpression(Operand, [&](Instruction &I) {
          for_each(I.operand_values(), Note);
        });
      }
    });
  }
  for (size_t I = 0; I < Needed.size(); ++I)
    for (const Value *Source : PassedFor.lookup(Needed[I]))
      Needed.insert(Source);
  return Needed;
}

/// Replaces \p Call by one of \p Callee, with the arguments for \p Kept only.
static void narrowCall(CallInst &Call, Function &Callee,
                       ArrayRef<unsigned> Kept) {
  bool Uncalls = classify(&Call) == Op::Uncall;
  SmallVector<Value *> Operands(Uncalls, &Callee);
  for (unsigned Number : Kept)
    Operands.push_back(argumentsOf(Call)[Number]);
  IRBuilder<>(&Call).CreateCall(Uncalls ? Call.getCalledFunction() : &Callee,
                                Operands);
  Call.eraseFromParent();
}

PreservedAnalyses DropParametersPass::run(Module &M, ModuleAnalysisManager &) {
  ParameterSet Needed = findNeeded(M);
  SmallVector<Function *> Narrowed;
  for (Function &F : M)
    if (any_of(F.args(), [&](Argument &A) { return !Needed.contains(&A); }))
      Narrowed.push_back(&F);

  for (Function *F : Narrowed) {
    SmallVector<Argument *> Kept;
    SmallVector<unsigned> Numbers;
    for (Argument &Parameter : F->args())
      if (Needed.contains(&Parameter)) {
        Kept.push_back(&Parameter);
        Numbers.push_back(Parameter.getArgNo());
      } else {
        Said.passed(*F, {},
                    "'" + Parameter.getName() +
                        "' is only handed on, and is dropped");
      }
    Function *Narrow = changeParameters(*F, Kept, 0);
    for (User *Call : make_early_inc_range(F->users()))
      narrowCall(cast<CallInst>(*Call), *Narrow, Numbers);
  }
  if (Narrowed.empty())
    return PreservedAnalyses::all();
  // With the arguments go the last uses of the dropped parameters.
  for_each(M, eraseDeadExpressions);
  for (Function *F : Narrowed)
    F->eraseFromParent();
  return PreservedAnalyses::none();
}
