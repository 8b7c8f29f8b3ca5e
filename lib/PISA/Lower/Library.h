//===- Library.h - A part of the run-time library ---------------*- C++ -*-===//

#ifndef RPL_PISA_LOWER_LIBRARY_H
#define RPL_PISA_LOWER_LIBRARY_H

#include "Target/RuntimeABI.h"
#include "rpl/PISA/Passes.h"

namespace rpl {

/// A file in the library dialect.
struct LibrarySource {
  /// lib/Runtime/NAME.rplpp, if there is one.
  static std::optional<LibrarySource> builtIn(StringRef Name);

  std::string Path, Text;
  bool IsBuiltIn;
};

/// Compiles a library for \p M, as routines of this \p Kind. Null after an
/// error.
std::unique_ptr<Module> compileLibrary(const LibraryCompiler &Compiler,
                                       Module &M, const LibrarySource &Source,
                                       StringRef Kind,
                                       ArrayRef<RplConstant> Constants = {});
/// Gives \p F the name, linkage and convention of a routine that code outside
/// its library calls.
void exportRoutine(Function &F, StringRef Name);
bool optimizeAndLink(const LibraryCompiler &Compiler, Module &M,
                     std::unique_ptr<Module> Library);

} // namespace rpl

#endif
