//===- InliningLimits.h - Keeps clang's inlining in proportion --*- C++ -*-===//

#ifndef RPL_NATIVE_INLININGLIMITS_H
#define RPL_NATIVE_INLININGLIMITS_H

#include "rpl/Analysis/CallOrder.h"

namespace rpl::native {

/// Marks as noinline each call that would make its caller too large or too
/// deep for LLVM to optimize in linear time. Takes lowered functions.
void limitInlining(const CallOrder &Order);

} // namespace rpl::native

#endif
