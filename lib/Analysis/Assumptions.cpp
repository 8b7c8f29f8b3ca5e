//===- Assumptions.cpp - The ranges of symbols at one point ---------------===//

#include "rpl/Analysis/Assumptions.h"

using namespace rpl;

static ConstantRange withSign(const ConstantRange &Range, int Sign) {
  return Sign > 0 ? Range : exactly(0).sub(Range);
}

/// Of two ranges that both hold, the one that keeps the sign is of more use.
static ConstantRange both(const ConstantRange &A, const ConstantRange &B) {
  return A.intersectWith(B, ConstantRange::Signed);
}

ConstantRange Assumptions::rangeOf(const Symbol *S, unsigned Depth) {
  ConstantRange Range = S->Range;
  if (Known.empty() || Range.isSingleElement())
    return Range;
  if (auto Found = Known.find(S->Stem); Found != Known.end())
    Range =
        both(Range,
             S == S->Stem
                 ? Found->second
                 : withSign(Found->second, S->Sign).add(exactly(S->Constant)));
  if (!Depth || S->Parts.empty() || Range.isSingleElement())
    return Range;
  Range = both(Range, evaluateRange(*S, [&](const Symbol *Part) {
                 return rangeOf(Part, Depth - 1);
               }));
  if ((S->Kind == Symbol::Less || S->Kind == Symbol::Below) &&
      !Range.isSingleElement())
    Range = both(Range, orderByDifference(*S, Depth - 1));
  return Range;
}

/// `i < n` follows from `n - i > 0`, provided that the difference does not
/// wrap.
ConstantRange Assumptions::orderByDifference(const Symbol &Compare,
                                             unsigned Depth) {
  const Symbol *A = Compare.operand(0), *B = Compare.operand(1);
  ConstantRange OfA = rangeOf(A, Depth), OfB = rangeOf(B, Depth);
  ConstantRange Gap = rangeOf(Symbols.subtract(B, A), Depth);
  constexpr auto Never = ConstantRange::OverflowResult::NeverOverflows;
  bool IsSigned = Compare.Kind == Symbol::Less;
  if (Gap.isEmptySet())
    return between(0, 1);
  if (Gap.getSignedMin().isStrictlyPositive() &&
      (IsSigned ? OfA.signedAddMayOverflow(Gap) == Never ||
                      OfB.signedSubMayOverflow(Gap) == Never
                : OfA.unsignedAddMayOverflow(Gap) == Never))
    return exactly(1);
  if (Gap.getSignedMax().isNonPositive() &&
      (IsSigned ? OfA.signedAddMayOverflow(Gap) == Never ||
                      OfB.signedSubMayOverflow(Gap) == Never
                : OfB.unsignedAddMayOverflow(withSign(Gap, -1)) == Never))
    return exactly(0);
  return between(0, 1);
}

bool Assumptions::assume(const Symbol *S, const ConstantRange &Range,
                         unsigned Depth) {
  ConstantRange Before = rangeOf(S, Depth), After = both(Before, Range);
  if (After.isEmptySet())
    return false;
  // Nothing is learnt if the range was known, or if it cuts a hole that one
  // range cannot express, as `x != 0` does in "from -5 to 5".
  if (After == Before || S->isConstant())
    return true;
  ConstantRange OfStem =
      S == S->Stem ? After : withSign(After.sub(exactly(S->Constant)), S->Sign);
  auto Entry = Known.try_emplace(S->Stem, ConstantRange::getFull(32)).first;
  Log.emplace_back(S->Stem, std::exchange(Entry->second, OfStem));
  return !Depth || assumeOfParts(*S->Stem, OfStem, Depth - 1);
}

bool Assumptions::assumeOfParts(const Symbol &S, const ConstantRange &Range,
                                unsigned Depth) {
  const APInt *Only = Range.getSingleElement();
  auto AssumeOfEach = [&](const ConstantRange &OfPart) {
    return all_of(S.Parts, [&](Symbol::Part Part) {
      return assume(Part.Value, OfPart, Depth);
    });
  };
  switch (S.Kind) {
  case Symbol::Sum:
    // `a - b` is known, so each is bounded by the other.
    return S.Parts.size() != 2 || all_of(S.Parts, [&](Symbol::Part Part) {
             if (Part.Factor != 1 && Part.Factor != -1U)
               return true;
             ConstantRange Rest =
                 rangeOf(Symbols.add(&S, Part.Value, -Part.Factor), Depth);
             return assume(Part.Value,
                           withSign(Range.sub(Rest), int32_t(Part.Factor)), 0);
           });
  case Symbol::Toggle:
    // A negation costs no depth, or `a != b && c != d` would use it all up.
    return S.Parts.size() != 1 || !Only ||
           assume(S.operand(0), exactly(Only->getZExtValue() ^ S.Constant),
                  Depth + 1);
  case Symbol::And:
    if (Range == exactly(0) && S.operand(0)->isBit() && S.operand(1)->isBit())
      Alternatives.push_back({&S, Log.size()});
    return Range.contains(APInt(32, 0)) || AssumeOfEach(notZero());
  case Symbol::Or:
    if (!Range.contains(APInt(32, 0)))
      Alternatives.push_back({&S, Log.size()});
    return Range != exactly(0) || AssumeOfEach(exactly(0));
  case Symbol::IsZero:
    return !Only || AssumeOfEach(Only->isZero() ? notZero() : exactly(0));
  case Symbol::Less:
  case Symbol::Below:
    return !Only || assumeOrder(S, !Only->isZero(), Depth);
  default:
    return true;
  }
}

/// Records `a < b`, or its negation, in the forms that later questions take.
/// From `i < n`: i is below the most that n can be, n is above the least that i
/// can be, `n - i` is at least 1, and `n < i` is false.
bool Assumptions::assumeOrder(const Symbol &Compare, bool Holds,
                              unsigned Depth) {
  bool IsSigned = Compare.Kind == Symbol::Less;
  const Symbol *Low = Compare.operand(!Holds), *High = Compare.operand(Holds);
  CmpInst::Predicate Order = IsSigned ? CmpInst::ICMP_SLT : CmpInst::ICMP_ULT;
  if (!Holds)
    Order = CmpInst::getNonStrictPredicate(Order);
  if (!assume(Low,
              ConstantRange::makeAllowedICmpRegion(Order, rangeOf(High, Depth)),
              Depth) ||
      !assume(High,
              ConstantRange::makeAllowedICmpRegion(
                  CmpInst::getSwappedPredicate(Order), rangeOf(Low, Depth)),
              Depth))
    return false;
  if (Low->isConstant() || High->isConstant())
    return true;
  ConstantRange OfLow = rangeOf(Low, Depth), OfHigh = rangeOf(High, Depth);
  int64_t Widest = IsSigned ? OfHigh.getSignedMax().getSExtValue() -
                                  OfLow.getSignedMin().getSExtValue()
                            : int64_t(OfHigh.getUnsignedMax().getZExtValue() -
                                      OfLow.getUnsignedMin().getZExtValue());
  // As a number, Holds is the least difference: 1 for `<`, and 0 for `<=`.
  return Widest >= Holds &&
         assume(Symbols.subtract(High, Low), between(Holds, Widest), 0) &&
         (!Holds ||
          assume(Symbols.apply(Compare.Kind, {High, Low}), exactly(0), 0));
}

bool Assumptions::settleAlternatives() {
  constexpr size_t MostRecent = 12;
  for (auto [S, Since] :
       to_vector(ArrayRef(Alternatives).take_back(MostRecent))) {
    bool IsOr = S->Kind == Symbol::Or;
    for (unsigned Side : {0, 1})
      if (rangeOf(S->operand(Side)) == exactly(!IsOr) &&
          !assume(S->operand(!Side), IsOr ? notZero() : exactly(0)))
        return false;
  }
  return true;
}

void Assumptions::rollBack(size_t Mark) {
  while (!Alternatives.empty() && Alternatives.back().second > Mark)
    Alternatives.pop_back();
  for (; Log.size() > Mark; Log.pop_back())
    if (auto &[Stem, Range] = Log.back(); Range.isFullSet())
      Known.erase(Stem);
    else
      Known.insert_or_assign(Stem, Range);
}
