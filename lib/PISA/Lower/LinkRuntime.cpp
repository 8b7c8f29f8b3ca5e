//===- LinkRuntime.cpp - Compile and link the run-time library ------------===//
//
// The library is ROOPL++, compiled here by the front end and optimized on its
// own, without checks unless it is the user's.
//
//===----------------------------------------------------------------------===//

#include "Library.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/IR/Structure.h"
#include "rpl/Transforms/Inliner.h"
#include "llvm/Linker/Linker.h"

using namespace rpl;

std::optional<LibrarySource> LibrarySource::builtIn(StringRef Name) {
  const char *Text = rpl_runtime_source(Name.str().c_str());
  if (!Text)
    return std::nullopt;
  return LibrarySource{(RuntimeFolder + Name + ".rplpp").str(), Text, true};
}

/// Copies each method whose name starts with `inline_` into its callers. So a
/// library can share the text of a hot path without paying for calls.
static void inlineMarkedMethods(Module &Library) {
  CallOrder Order(Library);
  for (Function *F : Order.BottomUp) {
    CallSet Marked;
    walk(*F, [&](CallInst &Call, Op Kind) {
      if (isCall(Kind) && calleeOf(Call)->getName().starts_with("inline_") &&
          !Order.Recursive.contains(calleeOf(Call)) &&
          InliningCost(*calleeOf(Call)).isInlinable())
        Marked.insert(&Call);
    });
    if (!Marked.empty())
      inlineCalls(*F, Marked);
  }
}

std::unique_ptr<Module> rpl::compileLibrary(const LibraryCompiler &Compiler,
                                            Module &M,
                                            const LibrarySource &Source,
                                            StringRef Kind,
                                            ArrayRef<RplConstant> Constants) {
  std::unique_ptr<Module> Library =
      Compiler.Compile(M.getContext(), Source.Path, Source.Text, Constants,
                       !Source.IsBuiltIn && hasChecks(M));
  if (!Library)
    return nullptr;
  Library->setDataLayout(M.getDataLayout());
  Library->setTargetTriple(M.getTargetTriple());
  if (!Source.IsBuiltIn && hasChecks(M))
    setFlag(*Library, "rpl.checks", 1);
  for (Function &F : *Library)
    if (!F.isDeclaration()) {
      F.addFnAttr(RuntimeAttr, Kind);
      F.setLinkage(Function::InternalLinkage);
      if (F.getName() == EntryName)
        F.setName(EntryName + ".runtime");
    }
  if (getFlag(M, "rpl.opt") && !getFlag(M, "rpl.no-inline"))
    inlineMarkedMethods(*Library);
  return Library;
}

void rpl::exportRoutine(Function &F, StringRef Name) {
  F.setName(Name);
  F.setLinkage(Function::ExternalLinkage);
  for (Argument &Parameter : F.args())
    Parameter.addAttr(Attribute::InReg);
}

bool rpl::optimizeAndLink(const LibraryCompiler &Compiler, Module &M,
                          std::unique_ptr<Module> Library) {
  if (getFlag(M, "rpl.no-inline"))
    Library->addModuleFlag(Module::Error, "rpl.no-inline", 1);
  Compiler.Optimize(*Library, getFlag(M, "rpl.opt"));
  Library->getModuleFlagsMetadata()->eraseFromParent();
  // A part has its routine's attributes, but it is the whole that takes a
  // block.
  for (Function &F : *Library)
    if (isPart(F))
      F.removeFnAttr(AllocatesAttr);
  // A user's method may have any name; the library's exports must keep theirs.
  for (Function &F : *Library)
    if (Function *Own = M.getFunction(F.getName());
        Own && !F.isDeclaration() && !Own->isDeclaration())
      F.hasLocalLinkage() ? F.setName(F.getName() + ".runtime")
                          : Own->setName(Own->getName() + ".user");
  return !Linker::linkModules(M, std::move(Library));
}
