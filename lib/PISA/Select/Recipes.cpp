//===- Recipes.cpp - Terms for arithmetic ---------------------------------===//
//
// PISA updates in place, so an expression is a recipe: steps that turn a zero
// register into its value. Run backwards they uncompute it. A recipe continues
// that of its first operand where it can, so `(a & 15) + b ^ c` needs one
// register. Truth values are 0 and 1.
//
//===----------------------------------------------------------------------===//

#include "Target/PISASubtarget.h"
#include "Target/RuntimeABI.h"
#include "Target/SignedDigits.h"
#include "TermTable.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;
using namespace llvm::PISA;

/// All the operands of a term are open at once, so a long sum is split.
constexpr size_t LongestSum = 32;

static Step withImmediate(unsigned Opcode, Term *A, uint32_t Immediate) {
  return {Opcode, A, nullptr, static_cast<int32_t>(Immediate)};
}

/// Whether a recipe may stand in for its term in another. Longer ones would
/// keep too many operands open, and routines are worth sharing.
static bool isSpliceable(const Term &T) {
  constexpr size_t Longest = 6;
  return T.Kind == Term::Computed && T.Steps.size() <= Longest &&
         none_of(T.Steps, [](const Step &S) { return S.Routine; });
}

/// The steps that turn zero into \p T, for a longer recipe to continue: those
/// of T itself if they are few, and otherwise a copy of T's register.
Recipe TermTable::starting(Term *T) {
  if (T == ZeroTerm)
    return {};
  return isSpliceable(*T) ? T->Steps : Recipe{{XOR, T}};
}

/// The steps that XOR \p T into a register that need not be zero. Those of
/// `a & b` do that as they are. Those of `a + b` would add, so it needs a
/// register of its own.
Recipe TermTable::toggling(Term *T) {
  const TargetInstrInfo &Instructions = *MF.getSubtarget().getInstrInfo();
  Recipe Steps = starting(T);
  bool OnlyToggles = all_of(Steps, [&](const Step &S) {
    return (Instructions.get(S.Opcode).TSFlags & GroupMask) == Toggling;
  });
  return OnlyToggles ? Steps : Recipe{{XOR, T}};
}

Recipe TermTable::toggling(Value *V) { return toggling(valueOf(V)); }

Recipe TermTable::making(Value *V) {
  // A constant is made by ADDI and not XORI, so that pisa-cancel-pairs can
  // merge it with an ADDI that follows.
  if (Recipe Sum = adding(V); Sum.size() > LongestSum || constantValue(V))
    return Sum;
  Term *T = valueOf(V);
  return T->Kind == Term::Computed && !T->Companion ? T->Steps : starting(T);
}

Term *TermTable::exclusiveOr(Term *A, Term *B) {
  if (toggling(B).size() < starting(B).size() && !isSpliceable(*A))
    std::swap(A, B);
  Recipe Steps = starting(A);
  for (const Step &S : toggling(B)) {
    Step Next = S;
    if (S.Opcode == XORI && !Steps.empty() && Steps.back().Opcode == XORI)
      Next.Immediate ^= Steps.pop_back_val().Immediate;
    if (Next.Opcode != XORI || Next.Immediate)
      Steps.push_back(Next);
  }
  return computed(std::move(Steps));
}

/// Whether the routine for \p V, whose term is \p T, should add its result
/// where it is wanted. That is one call, where computing and uncomputing the
/// term are two, but the term serves any number of uses.
static bool canAccumulate(const Value *V, const Term &T) {
  auto *I = dyn_cast<Instruction>(V);
  std::optional<ArithmeticCall> Call =
      I ? ArithmeticCall::of(*I) : std::nullopt;
  return Call && !T.Companion && !Call->IsInvariant && I->hasOneUse();
}

/// Adds Factor * V to \p Sum, with sums and constant factors multiplied out:
/// `3 * (a - b) + a + 5` becomes 4a - 3b + 5.
void TermTable::gather(Value *V, uint32_t Factor, Linear &Sum, bool IsRoot) {
  if (std::optional<uint32_t> Number = constantValue(V)) {
    Sum.Constant += Factor * *Number;
    return;
  }
  // A sum with several uses stays one term, unless it is just a cell plus a
  // constant. Were it multiplied out, the chain t1 = t0 + t0, t2 = t1 + t1, ...
  // would take exponential time.
  auto *I = dyn_cast<BinaryOperator>(V);
  if (I && I->getType()->isIntegerTy(32) &&
      (IsRoot || I->hasOneUse() ||
       match(I, m_Add(m_Load(m_Value()), m_ConstantInt())))) {
    Value *Left = I->getOperand(0), *Right = I->getOperand(1);
    unsigned Opcode = I->getOpcode();
    if (Opcode == Instruction::Add || Opcode == Instruction::Sub) {
      gather(Left, Factor, Sum, false);
      return gather(Right, Opcode == Instruction::Add ? Factor : -Factor, Sum,
                    false);
    }
    if (constantValue(Left))
      std::swap(Left, Right);
    if (Opcode == Instruction::Mul && constantValue(Right))
      return gather(Left, Factor * *constantValue(Right), Sum, false);
  }
  Term *T = valueOf(V);
  // `a <= b` is 1 - (b < a), which needs no XORI to compute and uncompute.
  if (T->PossibleBits == 1 && T->Steps.size() > 1 &&
      T->Steps.back().Opcode == XORI) {
    Sum.Constant += Factor;
    Sum.Multiples[computed(Recipe(ArrayRef(T->Steps).drop_back()))] -= Factor;
    return;
  }
  if (canAccumulate(V, *T) && (Factor == 1 || Factor == -1U))
    Sum.Accumulated.push_back(Factor == 1 ? T->Steps[0]
                                          : T->Steps[0].inverse());
  else if (T != ZeroTerm)
    Sum.Multiples[T] += Factor;
}

void TermTable::appendMultiple(Recipe &Steps, Term *T, uint32_t Factor) {
  // A shift must be computed and uncomputed, so adding is cheaper up to here.
  constexpr int32_t MostRepeats = 3;
  auto Signed = static_cast<int32_t>(Factor);
  if (Signed >= -MostRepeats && Signed <= MostRepeats)
    return Steps.append(std::abs(Signed), {Signed > 0 ? ADD : SUB, T});
  for (auto [Shift, Negative] : signedDigits(Factor))
    Steps.push_back({Negative ? SUB : ADD,
                     Shift ? computed({withImmediate(SLLX, T, Shift)}) : T});
}

Recipe TermTable::adding(const Linear &Sum) {
  Recipe Steps;
  for (auto [T, Factor] : Sum.Multiples)
    appendMultiple(Steps, T, Factor);
  Steps.append(Sum.Accumulated);
  if (Sum.Constant)
    Steps.push_back(withImmediate(ADDI, nullptr, Sum.Constant));
  return Steps;
}

Recipe TermTable::adding(Value *V) {
  Linear Sum;
  gather(V, 1, Sum, /*IsRoot=*/true);
  return adding(Sum);
}

/// Whether an operand of \p Steps is computed from \p Part, as far as a short
/// search shows.
static bool isMadeFrom(const Recipe &Steps, const Term &Part) {
  constexpr unsigned MostVisited = 64;
  SmallSetVector<const Term *, 16> Users;
  for (const Step &S : Steps)
    if (S.A)
      Users.insert(S.A);
  for (unsigned I = 0; I < Users.size() && I < MostVisited; ++I)
    for (const Term *Operand : Users[I]->operands()) {
      if (Operand == &Part)
        return true;
      if (Operand->Height > Part.Height)
        Users.insert(Operand);
    }
  return false;
}

Term *TermTable::sum(const Linear &Sum) {
  Recipe Steps = adding(Sum);
  if (Steps.size() == 1 && Steps[0].Opcode == ADDI)
    return constant(Sum.Constant);
  while (Steps.size() > LongestSum) {
    Recipe Parts;
    for (size_t I = 0; I < Steps.size(); I += LongestSum)
      Parts.push_back(
          {ADD, computed(Recipe(
                    ArrayRef(Steps).drop_front(I).take_front(LongestSum)))});
    Steps = std::move(Parts);
  }
  // Additions commute, so any of them can be the one that starts from zero. But
  // in `v + (v >> 4)`, v is computed anyway, and to add it is a single step.
  auto *First = find_if(Steps, [&](const Step &S) {
    return S.Opcode == ADD && isSpliceable(*S.A) &&
           (S.A->Steps.size() == 1 || !isMadeFrom(Steps, *S.A));
  });
  if (First == Steps.end())
    return computed(std::move(Steps));
  Recipe Spliced = First->A->Steps;
  Steps.erase(First);
  Spliced.append(Steps);
  return computed(std::move(Spliced));
}

/// `Flag ? T : 0`, as `T & -Flag`.
Term *TermTable::masked(Term *T, Term *Flag) {
  Recipe Mask = starting(Flag);
  Mask.push_back({NEG});
  return computed({{ANDX, T, computed(std::move(Mask))}});
}

Term *TermTable::less(Term *A, Term *B, bool Signed) {
  if (!Signed) {
    A = exclusiveOr(A, constant(INT32_MIN));
    B = exclusiveOr(B, constant(INT32_MIN));
  }
  return computed({{SLTX, A, B}});
}

Term *TermTable::compare(ICmpInst &Compare) {
  Term *A = valueOf(Compare.getOperand(0)), *B = valueOf(Compare.getOperand(1));
  CmpInst::Predicate Predicate = Compare.getPredicate();
  bool Negated = CmpInst::isTrueWhenEqual(Predicate);
  if (Negated)
    Predicate = CmpInst::getInversePredicate(Predicate);
  // A signed comparison of i1 takes true as -1, but a register holds it as 1.
  if (ICmpInst::isGT(Predicate) !=
      (Compare.isSigned() && Compare.getOperand(0)->getType()->isIntegerTy(1)))
    std::swap(A, B);
  Term *Holds;
  if (Predicate != CmpInst::ICMP_NE)
    Holds = less(A, B, Compare.isSigned());
  else if (B == ZeroTerm && Compare.getOperand(0)->getType()->isPointerTy())
    Holds = computed({{SLTX, B, A}}); // No address is negative.
  else
    Holds = computed({{SLTX, A, B}, {SLTX, B, A}});
  return Negated ? exclusiveOr(Holds, constant(1)) : Holds;
}

Term *TermTable::bitwise(BinaryOperator &I) {
  Value *Left = I.getOperand(0), *Right = I.getOperand(1);
  if (constantValue(Left))
    std::swap(Left, Right);
  std::optional<uint32_t> Number = constantValue(Right);
  Term *A = valueOf(Left), *B = valueOf(Right);
  switch (I.getOpcode()) {
  case Instruction::Mul: // Of bits.
  case Instruction::And:
    return computed(
        {Number ? withImmediate(ANDIX, A, *Number) : Step{ANDX, A, B}});
  case Instruction::Or:
    // XOR needs no register for either side.
    if (haveNoCommonBitsSet(Left, Right, I.getDataLayout()))
      return exclusiveOr(A, B);
    return Number
               ? exclusiveOr(computed({withImmediate(ANDIX, A, ~*Number)}), B)
               : computed({{ORX, A, B}});
  default: // Bits also add and subtract so.
    return exclusiveOr(A, B);
  }
}

Term *TermTable::shift(BinaryOperator &I) {
  Term *A = valueOf(I.getOperand(0));
  bool Left = I.getOpcode() == Instruction::Shl;
  std::optional<uint32_t> By = constantValue(I.getOperand(1));
  auto Shifted = [&](Term *T) {
    return computed(
        {By ? withImmediate(Left ? SLLX : SRAX, T, *By % 32)
            : Step{Left ? SLLVX : SRAVX, T, valueOf(I.getOperand(1))}});
  };
  if (I.getOpcode() != Instruction::LShr)
    return Shifted(A);
  // PendVM has no logical shift that works, so the copies of the sign are
  // masked.
  if (By)
    return computed({withImmediate(ANDIX, Shifted(A), UINT32_MAX >> *By % 32)});
  Term *Kept = computed({withImmediate(SLLX, Shifted(constant(INT32_MIN)), 1),
                         withImmediate(XORI, nullptr, UINT32_MAX)});
  return computed({{ANDX, Shifted(A), Kept}});
}

Term *TermTable::runtimeCall(Instruction &I, const ArithmeticCall &Chosen) {
  Op Kind = classify(&I);
  Step Call{CALL, valueOf(I.getOperand(0))};
  if (Kind != Op::LeadingZeros)
    Call.B = valueOf(I.getOperand(1));
  Call.Routine = Chosen.Routine;
  Term *Result = computed({Call});
  Result->MayFault |= Chosen.IsPartial;
  if (Kind != Op::Div && Kind != Op::Rem)
    return Result;
  Term *Quotient = quotientBeside(Result);
  return Kind == Op::Div ? Quotient : Result;
}

// One run of the routine gives both results, and one uncall clears them.
Term *TermTable::quotientBeside(Term *Remainder) {
  if (!Remainder->Companion) {
    Term &Quotient = *(Remainder->Companion = newVariable());
    Register Own = Quotient.Reg;
    Quotient = *Remainder;
    Quotient.Kind = Term::Quotient;
    Quotient.Reg = Own;
    Quotient.Steps.clear();
    Quotient.At.Base = Remainder;
    Quotient.Users.clear();
  }
  return Remainder->Companion;
}

/// Whether \p Select is `wanted ? load(guard(element, wanted)) : 0`, as the
/// read of a vector is.
static bool isGuardedOrZero(const Instruction &Select) {
  Value *Cell;
  if (!match(Select.getOperand(1), m_Load(m_Value(Cell))) ||
      !match(Select.getOperand(2), m_Zero()) || classify(Cell) != Op::Guard)
    return false;
  auto &Guard = cast<CallInst>(*Cell);
  return classify(Guard.getArgOperand(0)) == Op::Element &&
         sameExpression(Guard.getArgOperand(1), Select.getOperand(0));
}

Term *TermTable::translate(Instruction &I) {
  if (std::optional<ArithmeticCall> Chosen = ArithmeticCall::of(I))
    return runtimeCall(I, *Chosen);
  Value *First = I.getOperand(0);
  bool OfBits = I.getType()->isIntegerTy(1);
  switch (I.getOpcode()) {
  case Instruction::Load:
    return contentOf(First);
  case Instruction::ZExt:
    return valueOf(First);
  case Instruction::SExt:
    return computed({{SUB, valueOf(First)}});
  case Instruction::ICmp:
    return compare(cast<ICmpInst>(I));
  case Instruction::Select: {
    // A false guard leads to word 0. If that is zero it is the value wanted,
    // and to move it out changes nothing, so the cell can move like any other.
    if (Context.Layout.isNilWordZero() && isGuardedOrZero(I)) {
      Term *Guarded = valueOf(I.getOperand(1));
      return cell(Guarded->At, Guarded->Where, /*MayFault=*/true);
    }
    // `c ? a : b` is `((a ^ b) & -c) ^ b`, which needs no branch.
    Term *Otherwise = valueOf(I.getOperand(2));
    Term *Difference = exclusiveOr(valueOf(I.getOperand(1)), Otherwise);
    return exclusiveOr(masked(Difference, valueOf(First)), Otherwise);
  }
  case Instruction::Shl:
  case Instruction::AShr:
  case Instruction::LShr:
    return OfBits ? valueOf(First) : shift(cast<BinaryOperator>(I));
  case Instruction::Mul:
  case Instruction::Add:
  case Instruction::Sub:
    if (!OfBits) {
      Linear Sum;
      gather(&I, 1, Sum, /*IsRoot=*/true);
      return sum(Sum);
    }
    [[fallthrough]];
  case Instruction::And:
  case Instruction::Or:
  case Instruction::Xor:
    return bitwise(cast<BinaryOperator>(I));
  default:
    break;
  }

  if (classify(&I) == Op::StackTop)
    return computed({{ADD_FRAME, nullptr, nullptr, 0, FrameEndSlot}});
  assert(classify(&I) == Op::OnHeap && "a cell is not translated");
  // The heap lies below the stack, so an address is in it if it is less than
  // just one of the two bases.
  uint32_t Stack = MemoryMap(*I.getModule()).stackBase();
  return exclusiveOr(less(valueOf(First), constant(MemoryMap::HeapBase), true),
                     less(valueOf(First), constant(Stack), true));
}
