//===- PISAFixups.h - Fields that wait for a label's address ----*- C++ -*-===//

#ifndef RPL_PISA_MCTARGETDESC_PISAFIXUPS_H
#define RPL_PISA_MCTARGETDESC_PISAFIXUPS_H

#include "llvm/MC/MCFixup.h"

namespace llvm {
namespace PISA {
constexpr unsigned InstructionBytes = 4;

/// One for each NumberField of PISAInstrFormats.td.
enum Fixup {
  fixup_simm16 = FirstTargetFixupKind,
  fixup_uimm5,
  fixup_word32,
  fixup_offset16,
  fixup_offset26
};

constexpr bool isOffset(unsigned Kind) {
  return Kind == fixup_offset16 || Kind == fixup_offset26;
}
} // namespace PISA

// These are apart from registerPISATargetMC, so that rplc, which writes only
// text, need not link them.
void registerPISACodeEmitter();
void registerPISAAsmBackend();
} // namespace llvm

#endif
