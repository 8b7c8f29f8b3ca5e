// Opcodes.c - The table of instructions, and look-ups in it.

#include "Opcodes.h"

#include <string.h>

// This defines opcode_info. But for one keyword, TableGen's C++ is C.
#define constexpr const
#define GET_opcode_info_IMPL
#include "PISAGenSimulatorTable.inc"
#undef constexpr

_Static_assert(sizeof opcode_info / sizeof *opcode_info == OPCODE_COUNT,
               "each instruction needs a meaning in Opcodes.h");

bool opcode_find(const char *name, size_t length, Opcode *opcode) {
  char upper[sizeof "OUTPUT"] = {0};
  if (length >= sizeof upper)
    return false;
  for (size_t i = 0; i < length; i++)
    upper[i] = name[i] >= 'a' && name[i] <= 'z' ? name[i] - 'a' + 'A' : name[i];
  for (*opcode = 0; *opcode < NAMED_OPCODE_COUNT; ++*opcode) {
    const char *known = opcode_info[*opcode].name;
    if (known[0] == upper[0] && strcmp(known, upper) == 0)
      return true;
  }
  *opcode = OP_SHOW;
  return strcmp(upper, "OUT") == 0 || strcmp(upper, "OUTPUT") == 0;
}

Opcode opcode_on_pendvm(Opcode opcode) {
  switch (opcode) {
  case OP_SLTIX:
    return OP_PENDVM_SLTIX;
  case OP_SRLX:
    return OP_SRAX;
  case OP_SRLVX:
    return OP_SRAVX;
  case OP_SRAX:
    return OP_PENDVM_SRAX;
  case OP_SRAVX:
    return OP_PENDVM_SRAVX;
  default:
    return opcode;
  }
}
