//===- PISAWideConstants.cpp - 32 bits from fields of 16 ------------------===//
//
// Any word is a 16-bit number, rotated, plus another. So three updates turn a
// zero register into it, and their inverses turn it back:
//
//     0x12345678:   XORI r 0x48D0 ; RL r 14 ; ADDI r 0x5678
//
// To apply a constant to a register that is in use takes a second register that
// is zero. There always is one: $0, which only convention keeps at zero.
//
//     ADDI r 0x12345678   =>   XORI $0 0x48D0 ; RL $0 14 ; ADD r $0 ;
//                              RR $0 14 ; XORI $0 0x48D0 ; ADDI r 0x5678
//
// No branch stands within such a sequence, so nothing else sees $0 change.
//
//===----------------------------------------------------------------------===//

#include "PISAWideConstants.h"

using namespace llvm;
using namespace llvm::PISA;

/// ADDI -32768 would fit, but its inverse would not.
constexpr int32_t LongestStride = INT16_MAX;

std::optional<int32_t> PISA::wideImmediateOf(const MachineInstr &MI) {
  unsigned Opcode = MI.getOpcode();
  if (Opcode != ADDI && Opcode != XORI && Opcode != ANDIX)
    return std::nullopt;
  auto Value = int32_t(MI.getOperand(Opcode == ANDIX ? 3 : 2).getImm());
  if (isInt<16>(Value) && (Opcode != ADDI || Value >= -LongestStride))
    return std::nullopt;
  return Value;
}

namespace {
/// The word `rotl(Seed, Rotation) + Rest`, where both numbers have 16 bits.
struct SplitWord {
  int32_t Seed, Rotation, Rest;
};
} // namespace

static SplitWord splitWord(uint32_t Word) {
  constexpr uint32_t Half = 1U << 15, Upper = 0xFFFF0000;
  // Rotated by 16, a positive seed leaves zeros in the lower half, and a
  // negative one leaves ones. Between the two kinds lies a gap around 2^31.
  for (uint32_t Near :
       {Word, (Word + Half) & Upper, ((Word + Half + 1) & Upper) - 1, 1U << 31})
    for (int Rotation : seq(32)) {
      auto Seed = int32_t(rotr(Near, Rotation)), Rest = int32_t(Word - Near);
      if (isInt<16>(Seed) && isInt<16>(Rest))
        return {Seed, Rotation, Rest};
    }
  llvm_unreachable("every word is near one of these");
}

static void addInStrides(NarrowCode &Code, Register Reg, int32_t Amount) {
  while (Amount) {
    int32_t Stride = std::clamp(Amount, -LongestStride, LongestStride);
    Code.push_back({ADDI, Reg, Stride});
    Amount -= Stride;
  }
}

NarrowCode PISA::buildConstant(Register Reg, int32_t Value) {
  SplitWord Parts = splitWord(Value);
  NarrowCode Code{{XORI, Reg, Parts.Seed}};
  if (Parts.Rotation)
    Code.push_back({RL, Reg, Parts.Rotation});
  addInStrides(Code, Reg, Parts.Rest);
  return Code;
}

NarrowCode PISA::clearConstant(Register Reg, int32_t Value) {
  NarrowCode Code = buildConstant(Reg, Value);
  std::reverse(Code.begin(), Code.end());
  for (NarrowUpdate &Update : Code) {
    if (Update.Opcode == ADDI)
      Update.Immediate = -Update.Immediate;
    Update.Opcode = getOpposite(Update.Opcode);
  }
  return Code;
}

/// \p Use, with \p Value in $0 meanwhile.
static NarrowCode withBorrowedZero(int32_t Value, const NarrowUpdate &Use) {
  NarrowCode Code = buildConstant(ZeroRegister, Value);
  Code.push_back(Use);
  Code.append(clearConstant(ZeroRegister, Value));
  return Code;
}

static NarrowCode expandToggle(Register Reg, int32_t Bits) {
  // XOR has no carries, so the register can turn to meet the field.
  if (SplitWord Parts = splitWord(Bits); !Parts.Rest)
    return {{RR, Reg, Parts.Rotation},
            {XORI, Reg, Parts.Seed},
            {RL, Reg, Parts.Rotation}};
  int32_t Lower = SignExtend32<16>(Bits);
  NarrowCode Code =
      withBorrowedZero((Bits ^ Lower) >> 16, {SLLX, Reg, 16, ZeroRegister});
  Code.push_back({XORI, Reg, Lower});
  return Code;
}

static NarrowCode expandSum(Register Reg, int32_t Amount) {
  int32_t Rest = splitWord(Amount).Rest;
  NarrowCode Code =
      withBorrowedZero(uint32_t(Amount) - Rest, {ADD, Reg, 0, ZeroRegister});
  addInStrides(Code, Reg, Rest);
  if (std::abs(int64_t(Amount)) <= int64_t(Code.size()) * LongestStride) {
    Code.clear();
    addInStrides(Code, Reg, Amount);
  }
  return Code;
}

NarrowCode PISA::expandWideUpdate(const MachineInstr &Wide) {
  Register Target = Wide.getOperand(0).getReg();
  int32_t Value = *wideImmediateOf(Wide);
  if (Wide.getOpcode() == ADDI)
    return expandSum(Target, Value);
  if (Wide.getOpcode() == XORI)
    return expandToggle(Target, Value);
  Register Source = Wide.getOperand(2).getReg();
  if (Source == ZeroRegister)
    return {};
  return withBorrowedZero(Value, {ANDX, Target, 0, Source, ZeroRegister});
}

void PISA::insertCode(const PISAInserter &At, const NarrowCode &Code) {
  for (const NarrowUpdate &Update : Code) {
    MachineInstrBuilder Added = At.update(Update.Opcode, Update.Target);
    for (Register Source : {Update.First, Update.Second})
      if (Source)
        Added.addReg(Source);
    if (Added->getNumOperands() < Added->getDesc().getNumOperands())
      Added.addImm(Update.Immediate);
  }
}

void PISA::replaceWithCode(MachineInstr &MI, const NarrowCode &Code) {
  insertCode(PISAInserter(MI), Code);
  MI.eraseFromParent();
}
