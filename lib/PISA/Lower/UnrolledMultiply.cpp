//===- UnrolledMultiply.cpp - A multiplication without a loop -------------===//
//
// A loop would have to count its turns back down, which doubles the cost of a
// bit. Unrolled, a bit takes three steps, and three more if it is set:
//
//     part ^= b & 12      // part was b & 4, and so becomes b & 8
//     if part then product += a << 3 fi part
//
// After every few bits, the same register asks whether any higher bit is set.
// A negative b has a copy of the code that subtracts, since a * b is
// -(a * ~b) - a. Only the low bits are written twice, and the high ones are a
// routine that the copy uncalls.
//
// Given a b with more bits than it was made for, a routine adds a wrong number,
// but its uncall still takes that away. So it may run where it is not needed.
//
//===----------------------------------------------------------------------===//

#include "UnrolledMultiply.h"
#include "Library.h"
#include "rpl/IR/Builder.h"

using namespace rpl;

/// To ask for higher bits takes four steps, and to pass four zeros twelve. Wide
/// operands are mostly full words, so the last question is left out.
constexpr unsigned GroupBits = 4, LastGroup = 24;
/// Most operands end here, and the call for the rest is then a small share.
constexpr unsigned LowBits = 12;
constexpr unsigned AllBits = 31;
/// Six for the bit, and its share of the question.
constexpr unsigned WordsPerBit = 7;
/// A routine's entry and exit; likewise the branch on the sign.
constexpr unsigned FrameWords = 4, SignWords = 7;

Multiplier::Multiplier(Interval Range)
    : IsSigned(Range.Low < 0), Bits(Range.bits()) {}

/// A last group is not worth the call.
static bool callsHighBits(Multiplier Shape) {
  return Shape.Bits > LowBits + GroupBits;
}

unsigned UnrolledMultiply::ownWords(Multiplier Shape) {
  unsigned Copy = WordsPerBit * (callsHighBits(Shape) ? LowBits : Shape.Bits);
  return FrameWords + (Shape.IsSigned ? 2 * Copy + SignWords : Copy);
}

unsigned UnrolledMultiply::sharedWords(Multiplier Shape) {
  return callsHighBits(Shape) ? FrameWords + WordsPerBit * (AllBits - LowBits)
                              : 0;
}

static uint32_t bitsFrom(unsigned Bit) { return UINT32_MAX << Bit; }

namespace {
/// Writes the statements that add or subtract a * b, for the bits of b below
/// End.
struct BitWriter {
  /// Part is `b & Mask` before and after the code for the bits from \p First.
  void writeFrom(unsigned First, uint32_t Mask);
  void select(uint32_t From, uint32_t To);
  void ifSelected(Builder::Arm Then);

  Builder &B;
  Value *Part;
  Op Update;
  unsigned End;
  Function *HighBits; ///< For the bits from End, if there are any.

  Value *Multiplicand = B.function().getArg(0);
  Value *Factor = B.function().getArg(1);
  Value *Product = B.function().getArg(2);
};
} // namespace

void BitWriter::select(uint32_t From, uint32_t To) {
  if (From != To)
    B.op(Op::Xor, {Part, B.CreateAnd(B.read(Factor), From ^ To)});
}

void BitWriter::ifSelected(Builder::Arm Then) {
  auto IsSet = [&] { return B.CreateIsNotNull(B.read(Part)); };
  B.conditional(IsSet, Then, [] {}, IsSet);
}

void BitWriter::writeFrom(unsigned First, uint32_t Mask) {
  if (First == End && HighBits)
    return B.call(Update == Op::Add ? Op::Call : Op::Uncall, HighBits,
                  {Multiplicand, Factor, Product, Part});
  unsigned Next = First == LastGroup ? End : std::min(First + GroupBits, End);
  uint32_t Selected = Mask;
  if (Next < End || HighBits) {
    select(Mask, Selected = bitsFrom(Next));
    ifSelected([&] { writeFrom(Next, bitsFrom(Next)); });
  }
  for (unsigned Bit = First; Bit < Next; ++Bit) {
    select(std::exchange(Selected, 1U << Bit), 1U << Bit);
    ifSelected([&] {
      B.op(Update,
           {Product, B.CreateMul(B.read(Multiplicand), B.getInt32(1U << Bit))});
    });
  }
  select(Selected, Mask);
}

static Function *createArithmetic(Module &M, StringRef Name, unsigned Cells) {
  Function *Routine = createRoutine(M, "", Cells);
  Routine->addFnAttr(RuntimeAttr, ArithmeticKind);
  exportRoutine(*Routine, Name);
  return Routine;
}

Function *UnrolledMultiply::highBits() {
  if (HighBits)
    return HighBits;
  HighBits = createArithmetic(M, "rpl_multiply_high", 4);
  Builder B(*HighBits);
  BitWriter{B, HighBits->getArg(3), Op::Add, AllBits, nullptr}.writeFrom(
      LowBits, bitsFrom(LowBits));
  B.finish();
  return HighBits;
}

Function *UnrolledMultiply::create(Multiplier Shape, StringRef Name) {
  Function *High = callsHighBits(Shape) ? highBits() : nullptr;
  Function *Routine = createArithmetic(M, Name, 3);
  Builder B(*Routine);
  Value *Part = B.variable(B.getInt32Ty(), "part");
  BitWriter Adding{B, Part, Op::Add, High ? LowBits : Shape.Bits, High};
  BitWriter Subtracting = Adding;
  Subtracting.Update = Op::Sub;

  auto Add = [&] { Adding.writeFrom(0, 0); };
  auto Subtract = [&] {
    B.op(Op::Xor, {Adding.Factor, B.getInt32(-1)});
    Subtracting.writeFrom(0, 0);
    B.op(Op::Xor, {Adding.Factor, B.getInt32(-1)});
    B.op(Op::Sub, {Adding.Product, B.read(Adding.Multiplicand)});
  };
  auto IsNegative = [&] { return B.CreateIsNeg(B.read(Adding.Factor)); };
  B.bound(Op::Local, Part, B.getInt32(0));
  if (Shape.IsSigned)
    B.conditional(IsNegative, Subtract, Add, IsNegative);
  else
    Add();
  B.bound(Op::Delocal, Part, B.getInt32(0));
  B.finish();
  return Routine;
}
