//===- PISAStackTests.cpp - Which routines test for a full stack ----------===//
//
// Callees are compiled first, so a routine can leave its test to its callers,
// which add its words to their own. Only a recursion, where some caller comes
// too early for that, must test as it runs. The entry knows where the stack
// begins, so a program without recursion tests nothing.
//
//===----------------------------------------------------------------------===//

#include "PISAStackTests.h"
#include "PISALayout.h"
#include "rpl/IR/Structure.h"

using namespace rpl;

/// On a compiled routine: the words that its callers must find free for it.
constexpr StringLiteral NeedAttr = "pisa-stack-need";

/// The directions in which a run of the program may enter \p F.
static Ways waysInto(const Function &F) {
  // Each is a caller, and whether F runs against its direction.
  SmallSetVector<std::pair<const Function *, unsigned>, 8> Callers;
  Callers.insert({&F, false});
  Ways Found = NoWay;
  for (size_t I = 0; I < Callers.size() && Found != BothWays; ++I) {
    auto [Caller, IsOpposed] = Callers[I];
    if (Caller->getName() == EntryName)
      Found = Found | (IsOpposed ? WayBackwards : WayForwards);
    for (const User *U : Caller->users()) {
      if (!isCall(classify(U)))
        return BothWays;
      Callers.insert({cast<CallInst>(U)->getFunction(),
                      bool(IsOpposed) != (classify(U) == Op::Uncall)});
    }
  }
  return Found;
}

StackTest rpl::planStackTest(Function &F, int64_t OwnWords) {
  const Module &M = *F.getParent();
  if (!hasChecks(M))
    return {};
  if (!getFlag(M, "rpl.opt"))
    return {OwnWords, OwnWords ? BothWays : NoWay};

  uint64_t OfCallees = 0;
  walk(F, [&](CallInst &Call, Op Kind) {
    if (isCall(Kind))
      OfCallees = std::max(
          OfCallees, calleeOf(Call)->getFnAttributeAsParsedInteger(NeedAttr));
  });
  int64_t Words = OwnWords + int64_t(OfCallees);
  // A caller finds the stack full although it might not have made the call, so
  // only a small share of the stack is passed up.
  constexpr uint32_t Share = 64;
  uint32_t Size = MemoryMap(M).StackWords;
  bool Tests = F.getName() == EntryName
                   ? Words > Size
                   : Words > Size / Share || any_of(F.users(), [&](User *U) {
                       auto *Call = dyn_cast<CallInst>(U);
                       return !Call || Call->getFunction() == &F ||
                              Call->getFunction()->hasFnAttribute(NeedAttr);
                     });
  F.addFnAttr(NeedAttr, itostr(Tests ? 0 : Words));
  return {Words, Tests && Words ? waysInto(F) : NoWay};
}
