//===- PISALayout.h - Where things lie in memory ----------------*- C++ -*-===//
// See docs/pal-format.md.
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_TARGET_PISALAYOUT_H
#define RPL_PISA_TARGET_PISALAYOUT_H

#include "rpl/IR/ClassTable.h"

namespace rpl {

/// The module flag for -mcpu.
constexpr StringLiteral ProcessorFlag = "rpl.cpu";

/// The address space. Memory is sparse, so only what is touched costs anything.
struct MemoryMap {
  explicit MemoryMap(const Module &M);

  static constexpr uint32_t MainObject = 1;
  static constexpr uint32_t HeapBase = 1U << 29;
  static constexpr uint32_t DefaultWords = 1U << 20, MaxWords = 1U << 28;

  uint32_t stackBase() const { return StackEnd - StackWords; }
  uint32_t regionCount() const { return (stackBase() - HeapBase) / HeapWords; }

  /// The heap's `table_base`.
  uint32_t tableBase() const;
  /// The address of the library's variable with that number.
  uint32_t globalAddress(unsigned Number) const;
  /// With narrow fields, the most words that the program may have.
  int64_t programLimit(const Module &M) const;

  uint32_t HeapWords, StackWords;
  /// Whether the map is for immediates of 16 bits.
  bool IsNarrow;
  /// Whether the table and the variables have addresses that fit those.
  bool IsTableNear;
  uint32_t StackEnd;
};

/// The shape of objects and arrays.
class ObjectLayout {
public:
  explicit ObjectLayout(const Module &M);

  /// The module flag that says whether any code reads an object's class.
  static constexpr StringLiteral DispatchFlag = "pisa.dispatch";
  static constexpr int ClassOffset = -1, LengthOffset = -1, CopiesOffset = -2;

  /// Notes in a checked module which headers its checks still read. Call it
  /// before objects are lowered; until then all count as read.
  static void chooseHeaders(Module &M);
  /// Whether `copy` keeps a count in the header.
  bool countsCopies() const { return Wanted & Counts; }
  unsigned headerWords(unsigned Class) const;
  unsigned arrayHeaderWords(bool OfIntegers) const;
  /// Never zero, so that distinct objects have distinct addresses.
  unsigned objectWords(unsigned Class) const;
  /// Whether word 0, which a false guard reads, holds zero. Otherwise it is the
  /// class of the main object.
  bool isNilWordZero() const { return !headerWords(Classes.mainClass()); }
  unsigned fieldOffset(unsigned Class, unsigned Field) const {
    return Classes[Class].InheritedFields + Field;
  }

  const ClassTable Classes;

private:
  /// What checks add to the headers that any program needs.
  enum Header : unsigned { Counts = 1, Lengths = 2, EveryClass = 4, All = 7 };
  static constexpr StringLiteral HeadersFlag = "pisa.headers";

  unsigned Wanted;
  bool Dispatches;
  bool PrintsArrays = false;
};

} // namespace rpl

#endif
