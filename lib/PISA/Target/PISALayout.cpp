//===- PISALayout.cpp - Where things lie in memory ------------------------===//

#include "PISALayout.h"
#include "rpl/IR/Checks.h"

using namespace rpl;

constexpr uint32_t FarGlobals = 1U << 26, FarTable = FarGlobals + (1U << 20);
/// The table's first 2048 words, which the heaps use most, lie below 2^15.
constexpr uint32_t NearTable = (1U << 15) - 2048, WordsBelowTable = 1024;
constexpr uint32_t CallReach = 1U << 25;

constexpr uint32_t WideStackEnd = 7U << 28;
/// So close to 2^31 that a short ADDI turns the test for a full stack into a
/// test of the sign. The simulator guards the words between.
constexpr uint32_t NarrowStackEnd = (1U << 31) - (1U << 14);

static uint32_t sizeFlag(const Module &M, StringRef Name) {
  return std::clamp(getFlag(M, Name, MemoryMap::DefaultWords), 2U,
                    MemoryMap::MaxWords);
}

MemoryMap::MemoryMap(const Module &M)
    : HeapWords(sizeFlag(M, "rpl.heap-size")),
      StackWords(sizeFlag(M, "rpl.stack-size")),
      IsNarrow(getTextFlag(M, ProcessorFlag) == "pendulum"),
      IsTableNear(IsNarrow && M.getCodeModel() != CodeModel::Large),
      StackEnd(IsNarrow ? NarrowStackEnd : WideStackEnd) {}

uint32_t MemoryMap::tableBase() const {
  return IsTableNear ? NearTable : FarTable;
}

uint32_t MemoryMap::globalAddress(unsigned Number) const {
  return IsTableNear ? NearTable - WordsBelowTable - 1 - Number
                     : FarGlobals + Number;
}

int64_t MemoryMap::programLimit(const Module &M) const {
  if (!IsTableNear)
    return CallReach;
  return int64_t(NearTable - WordsBelowTable) -
         count_if(M.globals(),
                  [](const GlobalVariable &G) { return !G.isConstant(); });
}

ObjectLayout::ObjectLayout(const Module &M)
    : Classes(M), Wanted(hasChecks(M) ? getFlag(M, HeadersFlag, All) : 0),
      Dispatches(getFlag(M, DispatchFlag)) {
  for (unsigned C = Classes.mainClass(); C; C = Classes[C].Base)
    PrintsArrays |= any_of(Classes[C].Fields, [](FieldInfo Field) {
      return Field.Type == "int[]";
    });
}

void ObjectLayout::chooseHeaders(Module &M) {
  if (!hasChecks(M) || !getFlag(M, "rpl.opt"))
    return;
  // The heap inspector knows an object on the stack by its class word.
  setFlag(M, HeadersFlag,
          (readsCounts(M) ? Counts : 0) |
              (usesAny(M, Op::Length) ? Lengths : 0) |
              (usesAny(M, Op::Construct) ? EveryClass : 0));
}

unsigned ObjectLayout::headerWords(unsigned Class) const {
  if (Wanted & (Counts | EveryClass))
    return countsCopies() ? 2 : 1;
  // In preorder, a class with subclasses is followed by one.
  bool InHierarchy = Classes[Class].Base ||
                     (Classes.contains(Class + 1) && Classes[Class + 1].Base);
  return Dispatches && InHierarchy;
}

unsigned ObjectLayout::arrayHeaderWords(bool OfIntegers) const {
  return countsCopies() ? 2
                        : (Wanted & Lengths) || (OfIntegers && PrintsArrays);
}

unsigned ObjectLayout::objectWords(unsigned Class) const {
  return std::max(headerWords(Class) + Classes[Class].fieldCount(), 1U);
}
