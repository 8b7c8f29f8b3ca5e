// Failure.h - Ends a run that cannot go on.

#ifndef RPL_NATIVE_FAILURE_H
#define RPL_NATIVE_FAILURE_H

#include "ABI.h"
#include "rpl/Support/Memory.h"

/// Reports a run-time error as pisa-sim does, and exits. `site` may be NULL.
_Noreturn void fail_at(const Site *site, const char *format, ...)
    RPL_PRINTF(2, 3);

#endif
