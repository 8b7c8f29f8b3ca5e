//===- Passes.h - The passes of the PISA target -----------------*- C++ -*-===//

#ifndef RPL_PISA_PASSES_H
#define RPL_PISA_PASSES_H

#include "rpl/Library.h"
#include "rpl/Transforms/Passes.h"

namespace rpl {

#define RPL_PASS RPL_DECLARE_PASS
#include "rpl/PISA/Passes.def"

/// The run-time library is ROOPL++, so linking it takes a front end and an
/// optimizer. The driver lends them to the target.
struct LibraryCompiler {
  /// Null after an error.
  std::unique_ptr<Module> (*Compile)(LLVMContext &Context, StringRef Path,
                                     StringRef Text,
                                     ArrayRef<RplConstant> Constants,
                                     bool Checks);
  void (*Optimize)(Module &Library, unsigned Level);
};

/// These define the routines that the module needs, or else abandon it.
struct LinkHeapPass : PassInfoMixin<LinkHeapPass> {
  explicit LinkHeapPass(LibraryCompiler Compiler) : Compiler(Compiler) {}
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &);
  LibraryCompiler Compiler;
};
struct LinkArithmeticPass : PassInfoMixin<LinkArithmeticPass> {
  explicit LinkArithmeticPass(LibraryCompiler Compiler) : Compiler(Compiler) {}
  PreservedAnalyses run(Module &M, ModuleAnalysisManager &);
  LibraryCompiler Compiler;
};

/// Reports that \p M cannot be compiled. LLVM's pipeline goes on after an
/// error, so this also deletes every body.
void abandon(Module &M);

} // namespace rpl

#endif
