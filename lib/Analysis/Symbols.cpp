//===- Symbols.cpp - Value numbers ----------------------------------------===//

#include "rpl/Analysis/Symbols.h"

using namespace rpl;

/// A longer sum is not flattened, so that each addition takes constant time.
constexpr size_t MostParts = 6;

static uint64_t hashOf(Symbol::KindType Kind, uint32_t Constant,
                       ArrayRef<Symbol::Part> Parts) {
  constexpr uint64_t GoldenRatio = 0x9E3779B97F4A7C15;
  uint64_t Hash = (uint64_t(Kind) << 32 | Constant) * GoldenRatio;
  for (auto [Value, Factor] : Parts)
    Hash = (rotl(Hash, 29) ^ (uint64_t(Value->Number) << 32 | Factor)) *
           GoldenRatio;
  return Hash >> 2; // DenseMap reserves the largest keys.
}

static bool isSamePart(Symbol::Part A, Symbol::Part B) {
  return A.Value == B.Value && A.Factor == B.Factor;
}

void Symbol::print(raw_ostream &OS, unsigned Depth) const {
  static constexpr StringLiteral Names[] = {
      "",       " + ",    " ^ ",     "add",      "xor",    "mul",    "and",
      "or",     "shl",    "lshr",    "ashr",     "rotl",   "div",    "rem",
      "ctlz",   "iszero", "less",    "below",    "select", "onheap", "class",
      "length", "field",  "element", "elements", "copies", "word"};
  constexpr unsigned DeepestShown = 4;
  if (Kind == Unknown || (Depth == DeepestShown && !isConstant())) {
    OS << 'v' << Number;
    return;
  }
  bool IsInfix = Kind <= Toggle,
       HasBrackets = !IsInfix || (Depth && !isConstant());
  OS << (IsInfix ? "" : Names[Kind]) << (HasBrackets ? "(" : "");
  ListSeparator Separator(IsInfix ? StringRef(Names[Kind]) : ", ");
  for (auto [Value, Factor] : Parts) {
    OS << Separator;
    if (Factor != 1)
      OS << int32_t(Factor) << '*';
    Value->print(OS, Depth + 1);
  }
  if (Constant || Parts.empty())
    OS << Separator << int32_t(Constant);
  OS << (HasBrackets ? ")" : "");
}

ConstantRange rpl::between(int64_t Least, int64_t Most) {
  return ConstantRange::getNonEmpty(APInt(32, uint32_t(Least)),
                                    APInt(32, uint32_t(Most + 1)));
}

static ConstantRange compareRanges(CmpInst::Predicate Predicate,
                                   const ConstantRange &A,
                                   const ConstantRange &B) {
  // It is at least 1 if it always holds, and at most 0 if it never does.
  return between(A.icmp(Predicate, B),
                 !A.icmp(CmpInst::getInversePredicate(Predicate), B));
}

/// The range of a function of two operands. LLVM leaves undefined what our IR
/// defines or leaves to the target, so those cases get no range.
static ConstantRange evaluateBinary(Symbol::KindType Kind,
                                    const ConstantRange &A,
                                    const ConstantRange &B) {
  ConstantRange Any = ConstantRange::getFull(32);
  bool IsShift = B.getUnsignedMax().ult(32);
  bool IsDivisor =
      !B.contains(APInt(32, 0)) && !B.contains(APInt::getAllOnes(32));
  switch (Kind) {
  case Symbol::Add:
    return A.add(B);
  case Symbol::Xor:
    return A.binaryXor(B);
  case Symbol::Mul:
    return A.multiply(B);
  case Symbol::And:
    return A.binaryAnd(B);
  case Symbol::Or:
    return A.binaryOr(B);
  case Symbol::Shl:
    return IsShift ? A.shl(B) : Any;
  case Symbol::LShr:
    return IsShift ? A.lshr(B) : Any;
  case Symbol::AShr:
    return IsShift ? A.ashr(B) : Any;
  case Symbol::Rotl:
    return IsShift && A.isSingleElement() && B.isSingleElement()
               ? A.getLower().rotl(B.getLower())
               : Any;
  case Symbol::Div:
    return IsDivisor ? A.sdiv(B) : Any;
  case Symbol::Rem:
    return IsDivisor ? A.srem(B) : Any;
  case Symbol::Less:
    return compareRanges(CmpInst::ICMP_SLT, A, B);
  case Symbol::Below:
    return compareRanges(CmpInst::ICMP_ULT, A, B);
  default:
    return Any;
  }
}

static ConstantRange addMultiple(const ConstantRange &Sum,
                                 const ConstantRange &Part, uint32_t Factor) {
  if (Factor == -1U)
    return Sum.sub(Part);
  return Sum.add(Factor == 1 ? Part : Part.multiply(exactly(Factor)));
}

ConstantRange
rpl::evaluateRange(const Symbol &S,
                   function_ref<ConstantRange(const Symbol *)> RangeOf) {
  ConstantRange Result = exactly(S.Constant);
  switch (S.Kind) {
  case Symbol::Sum:
    for (auto [Value, Factor] : S.Parts)
      if (!Result.isFullSet())
        Result = addMultiple(Result, RangeOf(Value), Factor);
    return Result;
  case Symbol::Toggle:
    for (auto [Value, Factor] : S.Parts)
      if (!Result.isFullSet())
        Result = Result.binaryXor(RangeOf(Value));
    return Result;
  case Symbol::LeadingZeros:
    return RangeOf(S.operand(0)).ctlz();
  case Symbol::IsZero:
    return compareRanges(CmpInst::ICMP_EQ, RangeOf(S.operand(0)), exactly(0));
  case Symbol::Select:
    if (ConstantRange Test = RangeOf(S.operand(0)); Test.isSingleElement())
      return RangeOf(S.operand(Test.getLower().isZero() ? 2 : 1));
    return RangeOf(S.operand(1)).unionWith(RangeOf(S.operand(2)));
  case Symbol::OnHeap:
    return between(0, 1);
  default:
    if (S.Kind == Symbol::Unknown || S.Kind >= Symbol::ClassOf)
      return S.Range;
    return evaluateBinary(S.Kind, RangeOf(S.operand(0)), RangeOf(S.operand(1)));
  }
}

Symbol &SymbolTable::create() {
  Symbol &Made = Symbols.emplace_back();
  Made.Number = Symbols.size() - 1;
  Made.Stem = &Made;
  return Made;
}

const Symbol *SymbolTable::unknown(const ConstantRange &Range) {
  if (const APInt *Only = Range.getSingleElement())
    return constant(Only->getZExtValue());
  Symbol &Made = create();
  Made.Newest = Made.Number;
  Made.Range = Range;
  return &Made;
}

const Symbol *SymbolTable::newObject(const Symbol *Header) {
  unknown(notZero());
  Symbols.back().Header = Header;
  return &Symbols.back();
}

const Symbol *SymbolTable::intern(Symbol::KindType Kind, uint32_t Constant,
                                  ArrayRef<Symbol::Part> Parts) {
  uint64_t Key = hashOf(Kind, Constant, Parts);
  for (; const Symbol *Known = Interned.lookup(Key); ++Key)
    if (Known->Kind == Kind && Known->Constant == Constant &&
        std::equal(Parts.begin(), Parts.end(), Known->Parts.begin(),
                   Known->Parts.end(), isSamePart))
      return Known;
  Symbol &Made = create();
  Made.Kind = Kind;
  Made.Constant = Constant;
  Made.Parts.assign(Parts.begin(), Parts.end());
  for (const Symbol::Part &Part : Parts)
    Made.Newest = std::max(Made.Newest, Part.Value->Newest);
  Made.Range =
      evaluateRange(Made, [](const Symbol *Part) { return Part->Range; });
  Interned[Key] = &Made;

  // The stem is the sum without its constant, negated if need be so that its
  // oldest part counts positively: `5 - i + n` has the stem `i - n`, if i is
  // older, and the sign -1.
  if (Kind == Symbol::Sum && !Parts.empty()) {
    Made.Sign =
        int32_t(Parts[0].Factor) < 0 && Parts[0].Factor != 1U << 31 ? -1 : 1;
    SmallVector<Symbol::Part, MostParts> Stem(Parts);
    for (Symbol::Part &Part : Stem)
      Part.Factor *= Made.Sign;
    Made.Stem = normalForm(Symbol::Sum, 0, Stem);
  }
  return &Made;
}

const Symbol *SymbolTable::constant(uint32_t Number) {
  return intern(Symbol::Sum, Number, {});
}

const Symbol *SymbolTable::normalForm(Symbol::KindType Kind, uint32_t Constant,
                                      ArrayRef<Symbol::Part> Parts) {
  if (Parts.empty())
    return constant(Constant);
  if (!Constant && Parts.size() == 1 && Parts[0].Factor == 1)
    return Parts[0].Value;
  return intern(Kind, Constant, Parts);
}

/// Merges the parts of two sums, or of two toggles. Null if they are too many.
const Symbol *SymbolTable::combine(Symbol::KindType Kind, const Symbol *A,
                                   const Symbol *B, uint32_t Factor) {
  auto Merge = [&](uint32_t &Into, uint32_t Amount) {
    Into = Kind == Symbol::Sum ? Into + Amount : Into ^ Amount;
  };
  uint32_t Constant = 0;
  SmallVector<Symbol::Part, 2 * MostParts> Parts;
  auto AddPart = [&](const Symbol *Value, uint32_t Times) {
    auto *Place = partition_point(Parts, [&](Symbol::Part Part) {
      return Part.Value->Number < Value->Number;
    });
    if (Place == Parts.end() || Place->Value != Value)
      Place = Parts.insert(Place, {Value, 0});
    Merge(Place->Factor, Times);
  };
  for (auto [Side, Times] : {std::pair(A, 1U), std::pair(B, Factor)}) {
    if (Side->Kind != Kind && !Side->isConstant()) {
      AddPart(Side, Times);
      continue;
    }
    Merge(Constant, Side->Constant * Times);
    for (const Symbol::Part &Part : Side->Parts)
      AddPart(Part.Value, Part.Factor * Times);
  }
  erase_if(Parts, [](Symbol::Part Part) { return !Part.Factor; });
  return Parts.size() > MostParts ? nullptr : normalForm(Kind, Constant, Parts);
}

const Symbol *SymbolTable::add(const Symbol *A, const Symbol *B,
                               uint32_t Factor) {
  if (const Symbol *Sum = combine(Symbol::Sum, A, B, Factor))
    return Sum;
  return intern(Symbol::Add, 0, {{A}, {add(constant(0), B, Factor)}});
}

const Symbol *SymbolTable::toggle(const Symbol *A, const Symbol *B) {
  const Symbol *Merged = combine(Symbol::Toggle, A, B, 1);
  return Merged ? Merged : intern(Symbol::Xor, 0, {{A}, {B}});
}

const Symbol *SymbolTable::compare(CmpInst::Predicate Predicate,
                                   const Symbol *A, const Symbol *B) {
  if (Predicate == CmpInst::ICMP_NE || CmpInst::isNonStrictPredicate(Predicate))
    return negation(compare(CmpInst::getInversePredicate(Predicate), A, B));
  if (Predicate == CmpInst::ICMP_EQ) {
    // `a = b` and `b = a` both become a test of one difference against zero.
    const Symbol *Difference = subtract(A, B);
    if (Difference->Sign < 0)
      Difference = subtract(B, A);
    return Difference->isBit() ? negation(Difference)
                               : apply(Symbol::IsZero, Difference);
  }
  if (ICmpInst::isGT(Predicate))
    std::swap(A, B);
  return A == B ? constant(0)
                : apply(CmpInst::isSigned(Predicate) ? Symbol::Less
                                                     : Symbol::Below,
                        {A, B});
}

const Symbol *SymbolTable::apply(Symbol::KindType Kind,
                                 ArrayRef<const Symbol *> Operands) {
  SmallVector<Symbol::Part, 3> Parts;
  for (const Symbol *Operand : Operands)
    Parts.push_back({Operand});
  if (Kind == Symbol::Mul || Kind == Symbol::And || Kind == Symbol::Or)
    sort(Parts, [](Symbol::Part A, Symbol::Part B) {
      return std::pair(A.Value->isConstant(), A.Value->Number) <
             std::pair(B.Value->isConstant(), B.Value->Number);
    });
  if (Kind == Symbol::Mul && Parts[1].Value->isConstant())
    return add(constant(0), Parts[0].Value, Parts[1].Value->Constant);
  if ((Kind == Symbol::Or && Parts[1].Value == constant(0)) ||
      (Kind == Symbol::And && Parts[1].Value == constant(1) &&
       Parts[0].Value->isBit()))
    return Parts[0].Value;
  if (Kind == Symbol::Select && Operands[0]->isConstant())
    return Operands[Operands[0]->Constant ? 1 : 2];
  if ((Kind == Symbol::ClassOf || Kind == Symbol::LengthOf) &&
      Operands[0]->Header)
    return Operands[0]->Header;
  const Symbol *Result = intern(Kind, 0, Parts);
  const APInt *Only = Result->Range.getSingleElement();
  return Only ? constant(Only->getZExtValue()) : Result;
}
