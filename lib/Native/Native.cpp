//===- Native.cpp - The native target's pipeline --------------------------===//
// It ends in plain IR, which the driver hands to clang. Linking LLVM's
// optimizer and the host's back end into rplc would slow every start of it, for
// PISA too.
//===----------------------------------------------------------------------===//

#include "rpl/Native.h"
#include "InliningLimits.h"
#include "Lowering.h"
#include "Roots.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/IR/Messages.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Verifier.h"

using namespace rpl;
using namespace rpl::native;

static bool refuse(const Module &M, const Twine &Reason) {
  messages() << M.getSourceFileName() << ": error: " << Reason << '\n';
  return false;
}

static bool isSupported(Module &M, const ClassTable &Classes) {
  const Function *Entry = M.getFunction(EntryName);
  if (!Entry || Entry->isDeclaration() || !Classes.mainClass())
    return refuse(M, "the native target needs a program with a main method");
  if (Classes.size() >= abi::SHAPE_REF_ARRAY)
    return refuse(M, "the native target takes at most " +
                         Twine(abi::SHAPE_REF_ARRAY - 1) + " classes");
  for (const Function &F : M) {
    Op Kind = classifyCallee(F);
    bool Missing =
        is_contained({Op::Word, Op::StackTop, Op::StackSlot}, Kind) ||
        (Kind == Op::Call && F.isDeclaration()) ||
        (!hasChecks(M) && (Kind == Op::Length || Kind == Op::Copies));
    if (Missing && !F.use_empty())
      return refuse(M, "the native target has no '" + F.getName() + "'");
  }
  return true;
}

/// Removes what only reversible IR and its source locations needed.
static void tidy(Module &M, bool KeepsLines) {
  if (!KeepsLines)
    StripDebugInfo(M);
  for (Function &F : make_early_inc_range(M))
    if (F.isDeclaration() && F.use_empty())
      F.eraseFromParent();
  for (NamedMDNode &Node : make_early_inc_range(M.named_metadata()))
    if (Node.getName() != "llvm.dbg.cu")
      M.eraseNamedMetadata(&Node);
}

/// LLVM inlines a call only if it has a location. Those that lowering added get
/// line 0, which tells a debugger that the compiler wrote them.
static void completeLineTables(Module &M) {
  M.addModuleFlag(Module::Warning, "Debug Info Version",
                  DEBUG_METADATA_VERSION);
  for (Function &F : M)
    if (DISubprogram *Scope = F.getSubprogram())
      for (Instruction &I : instructions(F))
        if (isa<CallInst>(I) && !I.getDebugLoc())
          I.setDebugLoc(DILocation::get(M.getContext(), 0, 0, Scope));
}

bool rpl_lower_native(LLVMModuleRef ModuleRef,
                      const RplNativeOptions *Options) {
  Module &M = *unwrap(ModuleRef);
  ClassTable Classes(M);
  if (!isSupported(M, Classes))
    return false;
  M.setTargetTriple("");
  M.setDataLayout("");
  resolveUncalls(*M.getFunction(EntryName));
  addContextParameters(M);
  Function &Entry = *M.getFunction(EntryName);
  Entry.setName("program.entry");

  CallOrder Order(M);
  StackModel Stack(Order, Classes);
  Aliasing Cells(M, Classes);
  Runtime Library(M, Classes, *Options);
  Program Whole{Classes, Stack, Cells, Library, Entry, hasChecks(M)};
  for (Function *F : Order.BottomUp) {
    lowerFunction(Whole, *F);
    if (Options->no_inline)
      F->addFnAttr(Attribute::NoInline);
  }
  limitInlining(Order);
  Library.describeProgram(Entry);
  if (Library.traces())
    lowerRoots(M);
  tidy(M, Options->line_tables);
  if (Options->line_tables)
    completeLineTables(M);
  assert(!verifyModule(M, &messages()) && "lowering made invalid IR");
  return true;
}
