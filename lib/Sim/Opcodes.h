// Opcodes.h - The instruction set, from which every other table is derived.

#ifndef RPL_SIM_OPCODES_H
#define RPL_SIM_OPCODES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A shape has a letter for each operand: r is a register, i an immediate and l
// a branch target. In a meaning, A, B and C are the values of the registers in
// that order, and I is the immediate.

// clang-format off
/// X(name, shape, inverse, new value of A)
#define PISA_UPDATES(X)                                                        \
  X(ADD,   "rr",  SUB,   A + B)                                                \
  X(SUB,   "rr",  ADD,   A - B)                                                \
  X(ADDI,  "ri",  SUBI,  A + I)                                                \
  X(NEG,   "r",   NEG,   -A)                                                   \
  X(XOR,   "rr",  XOR,   A ^ B)                                                \
  X(XORI,  "ri",  XORI,  A ^ I)                                                \
  X(RL,    "ri",  RR,    rotate_left(A, I))                                    \
  X(RR,    "ri",  RL,    rotate_left(A, -I))                                   \
  X(RLV,   "rr",  RRV,   rotate_left(A, B))                                    \
  X(RRV,   "rr",  RLV,   rotate_left(A, -B))                                   \
  X(ANDX,  "rrr", ANDX,  A ^ (B & C))                                          \
  X(ANDIX, "rri", ANDIX, A ^ (B & I))                                          \
  X(ORX,   "rrr", ORX,   A ^ (B | C))                                          \
  X(ORIX,  "rri", ORIX,  A ^ (B | I))                                          \
  X(NORX,  "rrr", NORX,  A ^ ~(B | C))                                         \
  X(SLTX,  "rrr", SLTX,  A ^ ((int32_t)B < (int32_t)C))                        \
  X(SLTIX, "rri", SLTIX, A ^ ((int32_t)B < (int32_t)I))                        \
  X(SLLX,  "rri", SLLX,  A ^ (B << I % 32))                                    \
  X(SLLVX, "rrr", SLLVX, A ^ (B << C % 32))                                    \
  X(SRLX,  "rri", SRLX,  A ^ (B >> I % 32))                                    \
  X(SRLVX, "rrr", SRLVX, A ^ (B >> C % 32))                                    \
  X(SRAX,  "rri", SRAX,  A ^ shift_signed(B, I))                               \
  X(SRAVX, "rrr", SRAVX, A ^ shift_signed(B, C))

/// Updates without a mnemonic: ADDI backwards, and PendVM's departures.
#define PISA_UNNAMED_UPDATES(X)                                                \
  X(SUBI,         "ri",  ADDI,         A - I)                                  \
  X(PENDVM_SLTIX, "rri", PENDVM_SLTIX, A ^ (B < I))                            \
  X(PENDVM_SRAX,  "rri", PENDVM_SRAX,  A ^ pendvm_shift_signed(B, I))          \
  X(PENDVM_SRAVX, "rrr", PENDVM_SRAVX, A ^ pendvm_shift_signed(B, C))

/// X(name, shape, inverse, whether it is taken)
#define PISA_BRANCHES(X)                                                       \
  X(BEQ,  "rrl", BEQ,  A == B)                                                 \
  X(BNE,  "rrl", BNE,  A != B)                                                 \
  X(BGEZ, "rl",  BGEZ, (int32_t)A >= 0)                                        \
  X(BGTZ, "rl",  BGTZ, (int32_t)A > 0)                                         \
  X(BLEZ, "rl",  BLEZ, (int32_t)A <= 0)                                        \
  X(BLTZ, "rl",  BLTZ, (int32_t)A < 0)                                         \
  X(BRA,  "l",   BRA,  true)

/// Instructions whose meaning is code of their own.
#define PISA_OTHERS(X)                                                         \
  X(RBRA,   "l",  RBRA,   )                                                    \
  X(EXCH,   "rr", EXCH,   )                                                    \
  X(SWAPBR, "r",  SWAPBR, )                                                    \
  X(SHOW,   "r",  SHOW,   )                                                    \
  X(EMIT,   "r",  EMIT,   )                                                    \
  X(START,  "",   FINISH, )                                                    \
  X(FINISH, "",   START,  )                                                    \
  X(DATA,   "i",  DATA,   )

#define PISA_ALL_UPDATES(X) PISA_UPDATES(X) PISA_UNNAMED_UPDATES(X)
#define PISA_OPCODES(X)                                                        \
  PISA_UPDATES(X) PISA_BRANCHES(X) PISA_OTHERS(X) PISA_UNNAMED_UPDATES(X)

typedef enum {
#define X(name, shape, inverse, meaning) OP_##name,
  PISA_OPCODES(X)
#undef X
  OPCODE_COUNT,
  NAMED_OPCODE_COUNT = OP_SUBI
} Opcode;
// clang-format on

enum { REGISTER_COUNT = 32, MAX_OPERANDS = 3 };

typedef struct {
  const char *name, *shape;
  Opcode inverse;
} OpcodeInfo;

extern const OpcodeInfo opcode_info[OPCODE_COUNT];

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
