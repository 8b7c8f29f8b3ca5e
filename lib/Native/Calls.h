//===- Calls.h - Makes every call an ordinary one ---------------*- C++ -*-===//

#ifndef RPL_NATIVE_CALLS_H
#define RPL_NATIVE_CALLS_H

#include "rpl/Analysis/CallOrder.h"
#include "rpl/IR/ClassTable.h"

namespace rpl::native {

/// Replaces each uncall by a call of the method's inverse, and erases the
/// methods that \p Entry does not reach.
void resolveUncalls(Function &Entry);

/// Gives every function two more parameters, which its calls pass as poison
/// until they are lowered: the words of stack that its callers use, and the
/// place to blame for a failure that has none in the user's source.
void addContextParameters(Module &M);

constexpr unsigned ContextParameters = 2;
inline unsigned stackParameter(const Function &F) { return F.arg_size() - 2; }
inline unsigned siteParameter(const Function &F) { return F.arg_size() - 1; }

/// The class of the largest object that is constructed in \p Storage, or 0 if
/// that is a variable.
unsigned constructedClass(const AllocaInst &Storage, const ClassTable &Classes);

/// Measures the stack in words, as PISA would use it, so that --stack-size
/// means the same on every host and at every optimization level.
class StackModel {
public:
  StackModel(const CallOrder &Order, const ClassTable &Classes);

  /// A word for the call, for each local, and for each constructed field.
  uint64_t frameWords(const Function &F) const { return Frames.lookup(&F); }
  /// The most that \p F can use before it calls a recursive function. Only such
  /// calls, and the entry's, then have to test the limit.
  uint64_t reachWords(const Function &F) const { return Reaches.lookup(&F); }
  bool isRecursive(const Function &F) const { return Recursive.contains(&F); }

private:
  const DenseSet<const Function *> &Recursive;
  DenseMap<const Function *, uint64_t> Frames, Reaches;
};

} // namespace rpl::native

#endif
