//===- CleanUp.cpp - Undo the whole run but for its results (--clean) -----===//
//
// A run leaves the heap's free lists in another order than it found them, and
// that is garbage. Bennett's construction is rid of it at twice the steps:
//
//     body   =>   call body
//                 saved ^= field        for each int field of the main object
//                 uncall body
//                 saved <=> field
//
// The uncall puts every word back as it began, so the fields are the inputs
// again. The swap then leaves the results in the fields, and the inputs in
// data words of their own. Objects and arrays are not copied: the heap ends
// empty, so a field that is a reference ends as it began.
//
// What prints is uncalled through a copy that does not. This pass comes after
// the heap has been linked, so the body includes the heap's `setup`, and no
// later pass can make the two directions ask for different blocks.
//
//===----------------------------------------------------------------------===//

#include "Target/PISALayout.h"
#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Builder.h"
#include "rpl/IR/Structure.h"
#include "rpl/PISA/Passes.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace rpl;

/// A function like \p Body that prints nothing. That is \p Body itself, unless
/// it is among the \p Printing functions.
static Function &silenced(Function &Body, ArrayRef<Function *> Printing) {
  MapVector<Function *, Function *> Copies;
  for (Function *F : Printing) {
    ValueToValueMapTy Values;
    Copies[F] = CloneFunction(F, Values);
    Copies[F]->setName(F->getName() + ".silent");
  }
  for (Function *Copy : make_second_range(Copies)) {
    SmallVector<CallInst *> Output;
    walk(*Copy, [&](CallInst &Statement, Op Kind) {
      if (Kind == Op::Print || Kind == Op::Show)
        Output.push_back(&Statement);
      else if (isCall(Kind) && Copies.contains(calleeOf(Statement)))
        Statement.replaceUsesOfWith(calleeOf(Statement),
                                    Copies.lookup(calleeOf(Statement)));
    });
    for (CallInst *Statement : Output)
      Statement->eraseFromParent();
    eraseDeadExpressions(*Copy);
  }
  return Copies.contains(&Body) ? *Copies.lookup(&Body) : Body;
}

/// Visits each int field of the main object, and the word that saves it.
static void
forEachResult(Builder &B,
              function_ref<void(Value *Field, Value *Saved)> Visit) {
  Module &M = *B.function().getParent();
  ObjectLayout Layout(M);
  Value *Object = M.getOrInsertGlobal(MainObjectName, B.getInt8Ty());
  unsigned Main = Layout.Classes.mainClass();
  uint32_t FirstSaved =
      MemoryMap::MainObject + Layout.Classes[Main].fieldCount();
  for (unsigned Class = Main; Class; Class = Layout.Classes[Class].Base)
    for (auto [Number, Field] : enumerate(Layout.Classes[Class].Fields))
      if (Field.Type == "int")
        Visit(B.op(Op::Field, {Object, B.getInt32(Class), B.getInt32(Number)}),
              B.op(Op::Word,
                   B.getInt32(FirstSaved + Layout.fieldOffset(Class, Number))));
}

PreservedAnalyses CleanUpPass::run(Module &M, ModuleAnalysisManager &Analyses) {
  Function &Body = *M.getFunction(EntryName);
  // After an error, no function has a body.
  if (!getFlag(M, "rpl.clean") || Body.isDeclaration())
    return PreservedAnalyses::all();
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  SmallVector<Function *> Printing;
  for (Function &F : M)
    if (!F.isDeclaration() && E.summaryOf(F).Prints)
      Printing.push_back(&F);

  // As parts of the entry, these two are no further calls in a backtrace.
  Body.setName(EntryName + PartMark + "1");
  Body.setLinkage(Function::InternalLinkage);
  Function &Silent = silenced(Body, Printing);
  if (&Silent != &Body)
    Silent.setName(EntryName + PartMark + "2");

  Function &Entry = *createRoutine(M, EntryName, 0);
  Entry.setAttributes(Body.getAttributes());
  Entry.setLinkage(Function::ExternalLinkage);
  Builder B(Entry);
  B.call(Op::Call, &Body, {});
  forEachResult(B, [&](Value *Field, Value *Saved) {
    B.op(Op::Xor, {Saved, B.read(Field)});
  });
  B.call(Op::Uncall, &Silent, {});
  forEachResult(B, [&](Value *Field, Value *Saved) {
    B.op(Op::Swap, {Saved, Field}, B.getInt32Ty());
  });
  B.finish();
  return PreservedAnalyses::none();
}
