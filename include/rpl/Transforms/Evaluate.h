//===- Evaluate.h - Run a library's method while compiling ------*- C++ -*-===//

#ifndef RPL_TRANSFORMS_EVALUATE_H
#define RPL_TRANSFORMS_EVALUATE_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// Runs a library's method now, on \p Inputs and then a zero, and returns what
/// that last parameter becomes. Nothing if the method touches memory, fails or
/// runs for long.
std::optional<int32_t> evaluate(Function &Method, ArrayRef<int32_t> Inputs);

} // namespace rpl

#endif
