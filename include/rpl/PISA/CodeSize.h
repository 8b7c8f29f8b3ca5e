//===- CodeSize.h - Learning that a code model was too small ----*- C++ -*-===//

#ifndef RPL_PISA_CODESIZE_H
#define RPL_PISA_CODESIZE_H

namespace llvm {
class Pass;
} // namespace llvm

namespace rpl {

/// With this pass ahead of the target's, code that is too long for the small
/// code model sets \p Overflowed and is no error. The output is then unusable.
llvm::Pass *createOverflowListener(bool &Overflowed);

} // namespace rpl

#endif
