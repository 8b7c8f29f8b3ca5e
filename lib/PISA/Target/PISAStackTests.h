//===- PISAStackTests.h - Which routines test for a full stack --*- C++ -*-===//

#ifndef RPL_PISA_TARGET_PISASTACKTESTS_H
#define RPL_PISA_TARGET_PISASTACKTESTS_H

#include "rpl/IR/Checks.h"

namespace rpl {

struct StackTest {
  int64_t Words = 0;    ///< How many must be free.
  Ways Entered = NoWay; ///< The ends of the routine at which to test.
};

/// The test that \p F makes, if it takes \p OwnWords for its frame and for
/// arguments. Ask about the routines in the order of compiling.
StackTest planStackTest(Function &F, int64_t OwnWords);

} // namespace rpl

#endif
