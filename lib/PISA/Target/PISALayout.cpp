//===- PISALayout.cpp - Where things lie in memory ------------------------===//

#include "PISALayout.h"
#include "rpl/IR/Checks.h"

using namespace rpl;

static uint32_t sizeFlag(const Module &M, StringRef Name) {
  return std::clamp(getFlag(M, Name, MemoryMap::DefaultWords), 2U,
                    MemoryMap::MaxWords);
}

MemoryMap::MemoryMap(const Module &M)
    : HeapWords(sizeFlag(M, "rpl.heap-size")),
      StackWords(sizeFlag(M, "rpl.stack-size")) {}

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
