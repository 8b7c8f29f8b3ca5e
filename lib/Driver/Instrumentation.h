//===- Instrumentation.h - Dumps and timers for IR passes -------*- C++ -*-===//

#ifndef RPL_DRIVER_INSTRUMENTATION_H
#define RPL_DRIVER_INSTRUMENTATION_H

namespace llvm {
class PassInstrumentationCallbacks;
} // namespace llvm

namespace rpl {

/// What obeys -print-after, -time-passes and their like wherever we run passes
/// ourselves: in rplc, and within pisa-prepare in llc.
llvm::PassInstrumentationCallbacks &instrumentation();

} // namespace rpl

#endif
