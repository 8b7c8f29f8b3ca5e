//===- PISAMCTargetDesc.h - The machine-code layer --------------*- C++ -*-===//

#ifndef RPL_PISA_MCTARGETDESC_PISAMCTARGETDESC_H
#define RPL_PISA_MCTARGETDESC_PISAMCTARGETDESC_H

#include <cstdint>

#define GET_REGINFO_ENUM
#include "PISAGenRegisterInfo.inc"
#define GET_INSTRINFO_ENUM
#include "PISAGenInstrInfo.inc"

namespace llvm {
class Target;

Target &getThePISATarget();
void registerPISATargetMC();

namespace PISA {
constexpr unsigned ZeroRegister = R0, StackPointer = R1;
constexpr unsigned FirstAllocatable = 2;

/// As in PISAInstrFormats.td.
enum UpdateGroup { NoGroup, Additive, Toggling, GroupMask };

/// The inverse of an update, or the negation of a conditional branch.
unsigned getOpposite(unsigned Opcode);

// TableGen numbers R0 to R31 consecutively.
constexpr unsigned registerNumbered(unsigned Number) { return R0 + Number; }
constexpr unsigned numberOf(unsigned Register) { return Register - R0; }
static_assert(R31 == registerNumbered(31));
} // namespace PISA
} // namespace llvm

#endif
