//===- Library.h - A part of the run-time library ---------------*- C++ -*-===//

#ifndef RPL_PISA_LOWER_LIBRARY_H
#define RPL_PISA_LOWER_LIBRARY_H

#include "Lower.h"
#include "rpl/Library.h"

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
std::unique_ptr<Module> compileLibrary(Module &M, const LibrarySource &Source,
                                       StringRef Kind,
                                       ArrayRef<RplConstant> Constants = {});
/// Gives \p F the name, linkage and convention of a routine that code outside
/// its library calls.
void exportRoutine(Function &F, StringRef Name);
bool optimizeAndLink(Module &M, std::unique_ptr<Module> Library);

/// Runs a library's method now, on \p Inputs and then a zero, and returns what
/// that last parameter becomes. Nothing if the method touches memory, fails or
/// runs for long.
std::optional<int32_t> evaluate(Function &Method, ArrayRef<int32_t> Inputs);

} // namespace rpl

#endif
