//===- FloorDivision.cpp - Rounding down by a constant divisor ------------===//
//
// PISA cannot multiply, so the usual magic number helps only a small dividend:
//
//     n / 10, n < 1000   =>   n * 205 >> 11, as shifts and adds
//
// A large one is first shifted by the leading digits of 1/d. Where those
// repeat, adding the sum to its own shift doubles their number. That gives
// nearly the quotient, and the small remainder says by how much it is off:
//
//     n / 10   =>   v = n - (n >> 2),  v += v >> 4,  v += v >> 8,  v += v >> 16
//                   q = v >> 3,  q + (n - 10 * q > 9)
//
// More digits make the correction shorter, so each number of them is tried, and
// the range of the remainder is worked out from the bits that the shifts lose.
//
//===----------------------------------------------------------------------===//

#include "FloorDivision.h"
#include <cmath>

using namespace rpl;
using Estimate = FloorDivision::Estimate;
using Correction = FloorDivision::Correction;

/// A shift, and the addition of it.
constexpr unsigned DigitLength = 2;
/// A constant, SLTX, and the addition of its flag.
constexpr unsigned ComparisonLength = 3;
constexpr unsigned WidestShift = 31;

static unsigned lengthOfMultiple(int64_t Factor) {
  return DigitLength * signedDigits(Factor).size() - (Factor & 1);
}

static uint64_t lengthOf(const Correction &Fine) {
  if (!Fine.Factor)
    return ComparisonLength * (Fine.Last - Fine.First) + (Fine.First != 0);
  return lengthOfMultiple(Fine.Factor) + (Fine.Offset != 0) + DigitLength +
         (Fine.First != 0);
}

/// The shortest exact way to divide a number in \p Rest.
static Correction findCorrection(Interval Rest, int64_t Divisor) {
  Correction Best{divideFloorSigned(Rest.Low, Divisor),
                  divideFloorSigned(Rest.High, Divisor)};
  // Less this multiple of the divisor, the number is from 0 to Largest.
  int64_t Start = Best.First * Divisor, Largest = Rest.High - Start;
  for (unsigned Shift = Log2_64(Divisor) + 1; Shift <= WidestShift; ++Shift) {
    int64_t Unit = int64_t(1) << Shift;
    // A factor that is rounded down multiplies the next number instead. Either
    // is exact while its error, times that number, is less than a unit.
    for (bool RoundsDown : {false, true}) {
      int64_t Factor = Unit / Divisor + !RoundsDown;
      int64_t Multiplied = Largest + RoundsDown;
      if (!isInt<32>(Multiplied * Factor) ||
          std::abs(Factor * Divisor - Unit) * Multiplied >= Unit)
        continue;
      Correction Scaled{Best.First, Best.Last, Factor,
                        (RoundsDown - Start) * Factor, Shift};
      if (lengthOf(Scaled) < lengthOf(Best))
        Best = Scaled;
    }
  }
  return Best;
}

unsigned FloorDivision::length() const {
  uint64_t Length = lengthOf(Fine);
  if (!Rough.Digits.empty())
    Length += DigitLength * (Rough.Digits.size() + Rough.Stages.size() + 1) +
              (Rough.Offset != 0) + lengthOfMultiple(Divisor) + 1;
  return std::min<uint64_t>(Length, UINT_MAX);
}

namespace {
/// A number that is Ratio times the dividend, plus from Least to Most.
struct Approximation {
  double Ratio = 0, Least = 0, Most = 0;

  /// Adds or subtracts \p Part, shifted right.
  void add(Approximation Part, SignedDigit Digit) {
    double Weight = std::ldexp(1, -int(Digit.Shift));
    double Low = Part.Least * Weight - (1 - Weight), High = Part.Most * Weight;
    Ratio += Digit.Negative ? -Part.Ratio * Weight : Part.Ratio * Weight;
    Least += Digit.Negative ? -High : Low;
    Most += Digit.Negative ? -Low : High;
  }
  /// The whole numbers that it can be.
  Interval over(Interval Dividend) const {
    // Far more than a double loses on numbers of 32 bits.
    constexpr double Rounding = 0.01;
    double A = Ratio * double(Dividend.Low), B = Ratio * double(Dividend.High);
    return {int64_t(std::ceil(std::min(A, B) + Least - Rounding)),
            int64_t(std::floor(std::max(A, B) + Most + Rounding))};
  }
};
} // namespace

/// The right shift whose weight is nearest to \p Fraction, unless it is so
/// small that it would leave nothing of a word.
static std::optional<SignedDigit> nearestDigit(double Fraction) {
  constexpr double Midway = 0.75; // Between a weight and the next.
  for (unsigned Shift = 0; Shift <= WidestShift; ++Shift)
    if (std::abs(Fraction) >= std::ldexp(Midway, -int(Shift)))
      return SignedDigit{Shift, Fraction < 0};
  return std::nullopt;
}

/// The range of what is left when the estimate is \p Sum >> \p Scale.
static Interval restAfter(Approximation Sum, unsigned Scale, Interval Dividend,
                          int64_t Divisor) {
  Approximation Quotient;
  Quotient.add(Sum, {Scale, false});
  auto Times = double(Divisor);
  return Approximation{1 - Times * Quotient.Ratio, -Times * Quotient.Most,
                       -Times * Quotient.Least}
      .over(Dividend);
}

FloorDivision FloorDivision::find(Interval Dividend, int64_t Divisor) {
  FloorDivision Best(Divisor, {}, findCorrection(Dividend, Divisor));
  auto Consider = [&](Estimate Rough, Approximation Sum) {
    Sum.Least += double(Rough.Offset);
    Sum.Most += double(Rough.Offset);
    Interval Rest = restAfter(Sum, Rough.Scale, Dividend, Divisor);
    if (!Sum.over(Dividend).fitsInWord() || !Rest.fitsInWord())
      return;
    FloorDivision Way(Divisor, std::move(Rough), findCorrection(Rest, Divisor));
    if (Way.length() < Best.length())
      Best = std::move(Way);
  };

  // The sum is kept as large as a word allows, so that shifts lose little.
  Estimate Leading;
  Leading.Scale = Log2_64(Divisor);
  double Wanted = std::ldexp(1, int(Leading.Scale)) / double(Divisor);
  Approximation LeadingSum;
  while (auto Digit = nearestDigit(Wanted - LeadingSum.Ratio)) {
    Leading.Digits.push_back(*Digit);
    LeadingSum.add({/*Ratio=*/1}, *Digit);
    Estimate Rough = Leading;
    // What is shifted must not have wrapped.
    for (Approximation Sum = LeadingSum; Sum.over(Dividend).fitsInWord();) {
      Consider(Rough, Sum);
      // With this offset the remainder starts at zero, and so may straddle one
      // multiple of the divisor fewer.
      Estimate Lowered = Rough;
      Lowered.Offset = int64_t(std::floor(
          Wanted * double(restAfter(Sum, Rough.Scale, Dividend, Divisor).Low)));
      Consider(std::move(Lowered), Sum);
      std::optional<SignedDigit> Stage = nearestDigit(Wanted / Sum.Ratio - 1);
      if (!Stage)
        break;
      Rough.Stages.push_back(*Stage);
      Sum.add(Sum, *Stage);
    }
  }
  return Best;
}

static Value *number(IRBuilderBase &B, int64_t Number) {
  return B.getInt32(static_cast<uint32_t>(Number));
}

static Value *addDigit(IRBuilderBase &B, Value *Sum, Value *Part,
                       bool Negative) {
  return Negative ? B.CreateSub(Sum, Part) : B.CreateAdd(Sum, Part);
}

/// Spelled as shifts, since selection would multiply each part of a sum.
static Value *multiple(IRBuilderBase &B, Value *V, int64_t Factor) {
  Value *Sum = B.getInt32(0);
  for (auto [Shift, Negative] : signedDigits(Factor))
    Sum = addDigit(B, Sum, B.CreateShl(V, Shift), Negative);
  return Sum;
}

Value *FloorDivision::estimate(IRBuilderBase &B, Value *Dividend) const {
  Value *Sum = B.getInt32(0);
  for (auto [Shift, Negative] : Rough.Digits)
    Sum = addDigit(B, Sum, B.CreateAShr(Dividend, Shift), Negative);
  for (auto [Shift, Negative] : Rough.Stages)
    Sum = addDigit(B, Sum, B.CreateAShr(Sum, Shift), Negative);
  return B.CreateAShr(B.CreateAdd(Sum, number(B, Rough.Offset)), Rough.Scale);
}

/// The quotient of \p Rest, multiplied by \p Times.
Value *FloorDivision::correction(IRBuilderBase &B, Value *Rest,
                                 int64_t Times) const {
  Value *Sum = number(B, Fine.First * Times);
  if (Fine.Factor) {
    Value *Scaled =
        B.CreateAdd(multiple(B, Rest, Fine.Factor), number(B, Fine.Offset));
    return B.CreateAdd(multiple(B, B.CreateAShr(Scaled, Fine.Shift), Times),
                       Sum);
  }
  for (int64_t Next = Fine.First + 1; Next <= Fine.Last; ++Next) {
    Value *Reaches = B.CreateICmpSGT(Rest, number(B, Next * Divisor - 1));
    Sum = B.CreateAdd(
        Sum, Times == 1 ? B.CreateZExt(Reaches, B.getInt32Ty())
                        : B.CreateAnd(B.CreateSExt(Reaches, B.getInt32Ty()),
                                      number(B, Times)));
  }
  return Sum;
}

Value *FloorDivision::quotient(IRBuilderBase &B, Value *Dividend) const {
  Value *Nearly = estimate(B, Dividend);
  Value *Rest = B.CreateSub(Dividend, multiple(B, Nearly, Divisor));
  return B.CreateAdd(Nearly, correction(B, Rest, 1));
}

Value *FloorDivision::remainder(IRBuilderBase &B, Value *Dividend) const {
  Value *Rest =
      B.CreateSub(Dividend, multiple(B, estimate(B, Dividend), Divisor));
  return B.CreateSub(Rest, correction(B, Rest, Divisor));
}
