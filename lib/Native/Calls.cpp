//===- Calls.cpp - Makes every call an ordinary one -----------------------===//
// The host cannot run code backwards, so an uncalled method gets an inverted
// copy:
//     call void (ptr, ...) @rpl.uncall(ptr @f, ptr %x)
//  => call void @f.inverse(ptr %x, i64 %stack, ptr @site)
//===----------------------------------------------------------------------===//

#include "Calls.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/IR/Cloner.h"
#include "llvm/ADT/SetVector.h"

using namespace rpl;
using namespace rpl::native;

static void redirect(CallInst &Call, Function &Callee,
                     ArrayRef<Value *> Arguments) {
  IRBuilder<>(&Call).CreateCall(&Callee, Arguments);
  Call.eraseFromParent();
}

static void eraseAllBut(Module &M, const SetVector<Function *> &Kept) {
  SmallVector<Function *> Unused;
  for (Function &F : M)
    if (classifyCallee(F) == Op::Call && !Kept.contains(&F))
      Unused.push_back(&F);
  for (Function *F : Unused)
    F->dropAllReferences();
  for (Function *F : Unused)
    F->eraseFromParent();
}

void native::resolveUncalls(Function &Entry) {
  // Every inverse is derived from an unchanged method, before any is rewritten.
  SetVector<Function *> Reached;
  SmallVector<std::pair<CallInst *, Function *>> Uncalls;
  Reached.insert(&Entry);
  for (size_t I = 0; I < Reached.size(); ++I)
    walk(*Reached[I], [&](CallInst &Call, Op Kind) {
      if (!isCall(Kind))
        return;
      Function *Callee = calleeOf(Call);
      if (Kind == Op::Uncall) {
        Callee = getInverse(*Callee);
        Uncalls.emplace_back(&Call, Callee);
      }
      Reached.insert(Callee);
    });
  for (auto [Uncall, Inverse] : Uncalls)
    redirect(*Uncall, *Inverse, SmallVector<Value *>(argumentsOf(*Uncall)));
  eraseAllBut(*Entry.getParent(), Reached);
}

static void addContextParametersTo(Function &Old) {
  LLVMContext &Context = Old.getContext();
  Type *Added[] = {Type::getInt64Ty(Context), PointerType::getUnqual(Context)};
  SmallVector<Type *> Parameters(Old.getFunctionType()->params());
  append_range(Parameters, Added);
  Function *New = Function::Create(
      FunctionType::get(Old.getReturnType(), Parameters, false),
      Function::InternalLinkage);
  Old.getParent()->getFunctionList().insert(Old.getIterator(), New);
  New->takeName(&Old);
  New->setAttributes(Old.getAttributes());
  New->setSubprogram(Old.getSubprogram());
  New->setIsNewDbgInfoFormat(Old.IsNewDbgInfoFormat);
  New->splice(New->end(), &Old);
  for (auto [From, To] : zip(Old.args(), New->args())) {
    From.replaceAllUsesWith(&To);
    To.takeName(&From);
  }
  New->getArg(stackParameter(*New))->setName("stack");
  New->getArg(siteParameter(*New))->setName("caller");

  for (User *Caller : make_early_inc_range(Old.users())) {
    auto &Call = cast<CallInst>(*Caller);
    SmallVector<Value *> Arguments(Call.args());
    for (Type *T : Added)
      Arguments.push_back(PoisonValue::get(T));
    redirect(Call, *New, Arguments);
  }
  Old.eraseFromParent();
}

void native::addContextParameters(Module &M) {
  for (Function &F : make_early_inc_range(M))
    if (!F.isDeclaration())
      addContextParametersTo(F);
}

unsigned native::constructedClass(const AllocaInst &Storage,
                                  const ClassTable &Classes) {
  unsigned Largest = 0;
  for (const User *U : Storage.users()) {
    if (classify(U) != Op::Construct)
      continue;
    unsigned Class = constantOperand(cast<CallInst>(*U), 1);
    if (!Largest || Classes[Class].fieldCount() > Classes[Largest].fieldCount())
      Largest = Class;
  }
  return Largest;
}

static uint64_t countFrameWords(const Function &F, const ClassTable &Classes) {
  uint64_t Words = isPart(F) ? 0 : 1;
  for (const Instruction &I : F.getEntryBlock())
    if (auto *Slot = dyn_cast<AllocaInst>(&I)) {
      unsigned Class = constructedClass(*Slot, Classes);
      Words += Class ? Classes[Class].fieldCount()
                     : Slot->hasMetadata(VariableMetadata);
    }
  return Words;
}

StackModel::StackModel(const CallOrder &Order, const ClassTable &Classes)
    : Recursive(Order.Recursive) {
  for (Function *F : Order.BottomUp) {
    uint64_t Below = 0;
    walk(*F, [&](CallInst &Call, Op Kind) {
      if (Kind == Op::Call && !isRecursive(*calleeOf(Call)))
        Below = std::max(Below, reachWords(*calleeOf(Call)));
    });
    Frames[F] = countFrameWords(*F, Classes);
    Reaches[F] = frameWords(*F) + Below;
  }
}
