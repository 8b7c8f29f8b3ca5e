//===- PISADisassembler.h - Turn a word into its instruction ----*- C++ -*-===//

#ifndef RPL_PISA_DISASSEMBLER_PISADISASSEMBLER_H
#define RPL_PISA_DISASSEMBLER_PISADISASSEMBLER_H

namespace llvm {
/// The disassembler takes addresses in words, and gives the target of a branch
/// as an address. It never gives DATA, which may look like any instruction.
void registerPISADisassembler();
} // namespace llvm

#endif
