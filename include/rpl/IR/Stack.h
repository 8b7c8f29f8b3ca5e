//===- Stack.h - The bound of rpl.stackslot ---------------------*- C++ -*-===//

#ifndef RPL_IR_STACK_H
#define RPL_IR_STACK_H

#include <cstdint>

namespace rpl {

/// The first position past the stack. It is the same for every stack size,
/// which moves the bottom instead.
constexpr uint32_t StackLimit = 7U << 28;

} // namespace rpl

#endif
