//===- HeapInterface.h - What a heap must and may provide -------*- C++ -*-===//
// See docs/heaps.md.
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_LOWER_HEAPINTERFACE_H
#define RPL_PISA_LOWER_HEAPINTERFACE_H

#include "Library.h"

namespace rpl {

/// What a heap is told of the program that it serves.
struct HeapDemand {
  unsigned LargestObject = 0;
  bool SizesVary = false; ///< Whether `allocate` sees a size at run time.
  /// Whether it does so often enough to spend words on.
  bool SizesVaryOften = false;
};

/// A compiled heap that has the interface's methods in their right forms.
class HeapInterface {
public:
  /// Compiles the heap that \p M names. If the regions that it needs do not
  /// fit, lowers the heap size of \p M. Nothing after an error.
  static std::optional<HeapInterface> load(LibraryCompiler Compiler, Module &M,
                                           HeapDemand Demand);

  /// The words that a request really takes. Nothing after an error.
  std::optional<uint32_t> capacityFor(int32_t Size, int32_t Kind) const;

  LibrarySource Source;
  std::unique_ptr<Module> Code;
  Function *Allocate = nullptr;
  // These may be null.
  Function *AllocateFixed = nullptr, *Setup = nullptr;

private:
  bool compile(Module &M, HeapDemand Demand);
  bool findMethod(Function *&Method, StringRef Signature) const;
  bool hasNoOutput() const;
  bool fitRegions(Module &M, HeapDemand Demand);
  std::optional<int32_t> ask(Function &Method, ArrayRef<int32_t> Inputs) const;
  /// These print an error, and return false.
  bool refuse(unsigned Line, unsigned Column, const Twine &Message) const;
  bool refuse(const Function &Method, const Twine &Message) const;

  LibraryCompiler Compiler;
  Function *Capacity = nullptr, *Regions = nullptr;
};

/// What a heap without `capacity` is taken to grant.
inline uint32_t powerOfTwoFor(uint32_t Size) {
  return std::max(bit_ceil(Size), 2U);
}

} // namespace rpl

#endif
