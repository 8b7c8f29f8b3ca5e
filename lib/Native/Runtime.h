//===- Runtime.h - The run-time library, as IR sees it ----------*- C++ -*-===//

#ifndef RPL_NATIVE_RUNTIME_H
#define RPL_NATIVE_RUNTIME_H

#include "../Runtime/native/ABI.h"
#include "rpl/IR/ClassTable.h"
#include "rpl/Native.h"
#include "llvm/IR/IRBuilder.h"

namespace rpl::native {

/// Declares what lib/Runtime/native/ABI.h declares, and defines what it needs.
class Runtime {
public:
  Runtime(Module &M, const ClassTable &Classes,
          const RplNativeOptions &Options);

  /// Whether `delete` only drops a reference.
  bool isAutomatic() const { return Options.collector != RPL_GC_NONE; }
  /// Whether the manager finds garbage from the roots.
  bool traces() const { return Options.collector >= RPL_GC_MARK_SWEEP; }
  bool hasBarrier() const {
    return traces() && Options.collector != RPL_GC_COPYING;
  }
  bool counts() const { return Counts; }
  unsigned headerWords() const { return 1 + Counts; }
  /// The bytes from the start of a block to its first cell.
  int headerBytes() const { return headerWords() * sizeof(abi::Word); }

  /// The place of \p Statement, or null if it has none in the user's source.
  Constant *placeOf(const Instruction &Statement);
  /// A site with no callers.
  Constant *siteAt(Constant *Place);
  /// Defines the main object and the description of the program.
  void describeProgram(Function &Entry);

  Function *New, *Delete, *Count, *Barrier, *OnHeap, *Print, *Show, *Fail,
      *StackFull;
  Constant *StackPeak, *StackLimit;
  Constant *Zero; ///< A cell that a guarded load may always read.

private:
  Function *declare(StringRef Name, Type *Result, ArrayRef<Type *> Parameters,
                    MemoryEffects Memory);
  Constant *define(Constant *Value, const Twine &Name);
  Constant *intern(Constant *Value, const Twine &Name);
  Constant *text(StringRef Text);
  Constant *number(uint32_t Value) const;
  Constant *part(StringRef Choices, unsigned Index);
  Constant *defineMainObject();
  Constant *describeClass(unsigned Class);

  Module &M;
  const ClassTable &Classes;
  const RplNativeOptions &Options;
  const bool Counts;
  DenseMap<Constant *, Constant *> Interned;
};

} // namespace rpl::native

#endif
