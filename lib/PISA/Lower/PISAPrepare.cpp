//===- PISAPrepare.cpp - Make a module a whole PISA program ---------------===//
//
// Lowers what the IR leaves abstract, links the run-time library, and orders
// the functions so that a callee's registers are known when its callers are
// compiled.
//
//===----------------------------------------------------------------------===//

#include "Lower.h"
#include "Target/PISA.h"
#include "rpl/IR/Structure.h"
#include "rpl/PISA/Target.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"

using namespace rpl;

namespace {
/// For llc. rplc has verified what it hands over, and leaves this out.
struct PISAVerifyInput : ModulePass {
  static char ID;
  PISAVerifyInput() : ModulePass(ID) {}
  bool runOnModule(Module &M) override;
};

struct PISAPrepare : ModulePass {
  static char ID;
  PISAPrepare() : ModulePass(ID) {}
  bool runOnModule(Module &M) override;
};
} // namespace

DEFINE_PISA_PASS(VerifyInput, "pisa-verify-input", "PISA verify the module")
DEFINE_PISA_PASS(Prepare, "pisa-prepare", "PISA prepare the module")

template <class Pass>
static bool addIfNamed(ModulePassManager &Passes, StringRef Name) {
  if (Name == Pass::Name)
    Passes.addPass(Pass());
  return Name == Pass::Name;
}

bool rpl::addPISAPass(ModulePassManager &Passes, StringRef Name) {
  return addIfNamed<OrderFieldsPass>(Passes, Name) ||
         addIfNamed<RecursionToLoopPass>(Passes, Name) ||
         addIfNamed<ReuseBlocksPass>(Passes, Name) ||
         addIfNamed<UnrollLoopsPass>(Passes, Name) ||
         addIfNamed<ExpandDivisionPass>(Passes, Name) ||
         addIfNamed<LowerObjectsPass>(Passes, Name);
}

static void lowerProgram(Module &M) {
  unsigned Level = getFlag(M, "rpl.opt");
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    // What a file says of these is not taken on trust.
    F.setAttributes(F.getAttributes().removeFnAttributes(M.getContext()));
    F.addFnAttr(ReversibleAttr);
    for (Argument &Parameter : F.args())
      Parameter.removeAttr(Attribute::InReg);
    F.setLinkage(F.getName() == EntryName ? Function::ExternalLinkage
                                          : Function::InternalLinkage);
    if (Level == 0) {
      F.addFnAttr(Attribute::NoInline);
      F.addFnAttr(Attribute::OptimizeNone);
    }
  }

  ModulePassManager Passes;
  Passes.addPass(DevirtualizePass());
  Passes.addPass(InvertOutputPass());
  Passes.addPass(GlobalDCEPass());
  if (Level >= 1)
    addOptional<OrderFieldsPass>(Passes);
  if (Level >= 2) {
    addOptional<RecursionToLoopPass>(Passes);
    addOptional<ReuseBlocksPass>(Passes);
    addOptional<UnrollLoopsPass>(Passes);
  }
  Passes.addPass(LowerObjectsPass());
  runPasses(Passes, M);
}

static void orderCalleesFirst(Module &M) {
  // Selection calls the arithmetic routines, though no statement does.
  std::vector<Function *> Order = CallOrder(M).BottomUp;
  std::stable_partition(Order.begin(), Order.end(),
                        [](Function *F) { return isArithmeticRoutine(*F); });
  for (Function *F : Order)
    M.getFunctionList().splice(M.end(), M.getFunctionList(), F->getIterator());
}

static bool prepare(Module &M) {
  lowerProgram(M);
  if (!linkHeap(M))
    return false;

  ModulePassManager Division, Arguments;
  if (getFlag(M, "rpl.opt") >= 1)
    addOptional<ExpandDivisionPass>(Division);
  runPasses(Division, M);
  if (!linkArithmetic(M))
    return false;
  addOptional<PromoteArgumentsPass>(Arguments);
  runPasses(Arguments, M);
  orderCalleesFirst(M);
  return true;
}

/// The pipeline goes on after an error, so this leaves it nothing to compile.
static void abandon(Module &M) {
  for (Function &F : M)
    F.deleteBody();
  M.getContext().emitError("the module cannot be compiled");
}

bool PISAVerifyInput::runOnModule(Module &M) {
  if (verifyReversible(M, errs()) && verifyEntry(M, errs()))
    return false;
  abandon(M);
  return true;
}

bool PISAPrepare::runOnModule(Module &M) {
  if (all_of(M, [](Function &F) { return F.isDeclaration(); }))
    return false;
  if (!prepare(M))
    abandon(M);
  return true;
}
