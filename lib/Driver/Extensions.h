//===- Extensions.h - Where other people's passes run -----------*- C++ -*-===//
//
// A plugin registers its passes with a PassBuilder, as it would for clang. That
// class refers to every pass in LLVM, and linking them would slow rplc's start.
// So the pipeline knows only this interface, and `extendFrom` is linked only
// where LLVM is a shared library.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_DRIVER_EXTENSIONS_H
#define RPL_DRIVER_EXTENSIONS_H

#include "rpl/IR/Ops.h"
#include "llvm/IR/PassManager.h"
#include <map>

namespace llvm {
class FunctionPass;
class PassBuilder;
} // namespace llvm

namespace rpl {

struct Extensions {
  virtual ~Extensions() = default;

  /// These add what is to run before and after our optimizer.
  virtual void addFirst(ModulePassManager &, unsigned /*Level*/,
                        bool /*ForSize*/) {}
  virtual void addLast(ModulePassManager &, unsigned /*Level*/,
                       bool /*ForSize*/) {}
  /// Runs passes with every analysis that they may ask for.
  virtual void run(ModulePassManager &Passes, Module &M);
};

/// What the plugins add, which at first is nothing.
std::unique_ptr<Extensions> &extensions();
/// From now on, the pipeline takes what plugins register with \p Builder.
void extendFrom(PassBuilder &Builder);

/// Our optimizer with the plugins' passes around it. Those see the user's
/// program only, and not the run-time library.
void addExtendedOptimization(ModulePassManager &Passes, unsigned Level,
                             bool ForSize);

/// The register allocators that plugins have brought, by name.
using AllocatorFactory = FunctionPass *(*)();
std::map<std::string, AllocatorFactory> &pluginAllocators();

} // namespace rpl

#endif
