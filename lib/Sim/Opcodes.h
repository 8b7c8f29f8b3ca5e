// Opcodes.h - What each instruction does.
//
// Names, shapes, inverses and encodings are generated from the compiler's
// TableGen records. The meanings here owe nothing to the compiler, so that the
// simulator is an independent check of it.

#ifndef RPL_SIM_OPCODES_H
#define RPL_SIM_OPCODES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GET_Opcode_DECL
#include "PISAGenSimulatorTable.inc"
typedef enum Opcode Opcode;

// In a meaning, A, B and C are the values of the registers in the order in
// which they are written, and I is the immediate.

// clang-format off
/// X(name, new value of A)
#define PISA_UPDATES(X)                                                        \
  X(ADD,   A + B)                                                              \
  X(SUB,   A - B)                                                              \
  X(ADDI,  A + I)                                                              \
  X(NEG,   -A)                                                                 \
  X(XOR,   A ^ B)                                                              \
  X(XORI,  A ^ I)                                                              \
  X(RL,    rotate_left(A, I))                                                  \
  X(RR,    rotate_left(A, -I))                                                 \
  X(RLV,   rotate_left(A, B))                                                  \
  X(RRV,   rotate_left(A, -B))                                                 \
  X(ANDX,  A ^ (B & C))                                                        \
  X(ANDIX, A ^ (B & I))                                                        \
  X(ORX,   A ^ (B | C))                                                        \
  X(ORIX,  A ^ (B | I))                                                        \
  X(NORX,  A ^ ~(B | C))                                                       \
  X(SLTX,  A ^ ((int32_t)B < (int32_t)C))                                      \
  X(SLTIX, A ^ ((int32_t)B < (int32_t)I))                                      \
  X(SLLX,  A ^ (B << I % 32))                                                  \
  X(SLLVX, A ^ (B << C % 32))                                                  \
  X(SRLX,  A ^ (B >> I % 32))                                                  \
  X(SRLVX, A ^ (B >> C % 32))                                                  \
  X(SRAX,  A ^ shift_signed(B, I))                                             \
  X(SRAVX, A ^ shift_signed(B, C))

/// Updates without a mnemonic: ADDI backwards, and PendVM's departures.
#define PISA_UNNAMED_UPDATES(X)                                                \
  X(SUBI,         A - I)                                                       \
  X(PENDVM_SLTIX, A ^ (B < I))                                                 \
  X(PENDVM_SRAX,  A ^ pendvm_shift_signed(B, I))                               \
  X(PENDVM_SRAVX, A ^ pendvm_shift_signed(B, C))

/// X(name, whether it is taken)
#define PISA_BRANCHES(X)                                                       \
  X(BEQ,  A == B)                                                              \
  X(BNE,  A != B)                                                              \
  X(BGEZ, (int32_t)A >= 0)                                                     \
  X(BGTZ, (int32_t)A > 0)                                                      \
  X(BLEZ, (int32_t)A <= 0)                                                     \
  X(BLTZ, (int32_t)A < 0)                                                      \
  X(BRA,  true)

/// Instructions whose meaning is code of their own.
#define PISA_OTHERS(X)                                                         \
  X(RBRA, ) X(EXCH, ) X(SWAPBR, ) X(SHOW, ) X(EMIT, ) X(START, ) X(FINISH, )   \
  X(DATA, )

#define PISA_ALL_UPDATES(X) PISA_UPDATES(X) PISA_UNNAMED_UPDATES(X)

// Counts the meanings, for Opcodes.c to compare with the generated table.
enum {
#define X(name, meaning) HAS_MEANING_##name,
  PISA_ALL_UPDATES(X) PISA_BRANCHES(X) PISA_OTHERS(X)
#undef X
  OPCODE_COUNT
};
// clang-format on

#define NAMED_OPCODE_COUNT OP_SUBI

enum { REGISTER_COUNT = 32, MAX_OPERANDS = 3 };

typedef struct {
  uint8_t number;       ///< The top six bits of its word
  uint8_t number_width; ///< The bits of its immediate or offset
  const char *name;
  /// A letter for each operand: r a register, i an immediate, l a target.
  const char *shape;
  Opcode inverse;
} OpcodeInfo;

extern const OpcodeInfo opcode_info[];

/// Looks a mnemonic up, in any case. Returns false if there is none such.
bool opcode_find(const char *name, size_t length, Opcode *opcode);

/// The opcode that gives the results that PendVM gives for this one.
Opcode opcode_on_pendvm(Opcode opcode);

static inline bool opcode_is_branch(Opcode opcode) {
  return opcode >= OP_BEQ && opcode <= OP_RBRA;
}

static inline uint32_t rotate_left(uint32_t word, uint32_t amount) {
  return word << amount % 32 | word >> -amount % 32;
}

static inline uint32_t shift_signed(uint32_t word, uint32_t amount) {
  return (uint32_t)((int32_t)word >> amount % 32);
}

/// PendVM fills a negative word with ones when shifting by 32, 64 and so on.
static inline uint32_t pendvm_shift_signed(uint32_t word, uint32_t amount) {
  bool fills = (int32_t)word < 0 && amount && amount % 32 == 0;
  return fills ? UINT32_MAX : shift_signed(word, amount);
}

#endif
