//===- Precondition.cpp - What makes a loop's checks needless -------------===//

#include "Precondition.h"
#include "rpl/Analysis/CostModel.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

void AffineSum::add(Value *V, bool IsNegated, unsigned Depth) {
  Value *Left, *Right;
  if (const APInt * Number; match(V, m_APInt(Number))) {
    Constant += (IsNegated ? -*Number : *Number).getZExtValue();
    return;
  }
  bool Subtracts = match(V, m_Sub(m_Value(Left), m_Value(Right)));
  if (Depth && (Subtracts || match(V, m_Add(m_Value(Left), m_Value(Right))))) {
    add(Left, IsNegated, Depth - 1);
    return add(Right, IsNegated != Subtracts, Depth - 1);
  }
  auto *Opposite = find_if(Terms, [&](Term Other) {
    return Other.IsNegated != IsNegated && sameExpression(Other.Expression, V);
  });
  if (Opposite == Terms.end())
    Terms.push_back({V, IsNegated});
  else
    Terms.erase(Opposite);
}

void AffineSum::add(const AffineSum &Other, bool IsNegated) {
  Constant += IsNegated ? -Other.Constant : Other.Constant;
  for (Term Each : Other.Terms)
    add(Each.Expression, Each.IsNegated != IsNegated, 0);
}

bool AffineSum::hasSameTerms(const AffineSum &Other) const {
  return std::equal(Terms.begin(), Terms.end(), Other.Terms.begin(),
                    Other.Terms.end(), [](Term A, Term B) {
                      return A.IsNegated == B.IsNegated &&
                             sameExpression(A.Expression, B.Expression);
                    });
}

bool Precondition::canEvaluate(Value *Expression, PointsTo &Sets,
                               const ClassTable &Classes) {
  constexpr unsigned Largest = 24;
  // Behind a test of the class, a field may be one that other objects lack.
  auto AllHaveField = [&](CallInst &Field) {
    auto Possible = Sets.classesOf(Sets.objectsOf(Field.getArgOperand(0)));
    return Possible && all_of(*Possible, [&](unsigned Class) {
             while (Class && Class != constantOperand(Field, 1))
               Class = Classes[Class].Base;
             return Class != 0;
           });
  };
  unsigned Size = 0;
  bool IsSafe = true;
  walkExpression(Expression, [&](Instruction &I) {
    Op Kind = classify(&I);
    IsSafe =
        IsSafe && ++Size <= Largest &&
        (Kind == Op::Field ? AllHaveField(cast<CallInst>(I))
                           : is_contained({Op::None, Op::Element, Op::Length,
                                           Op::Class, Op::Div, Op::Rem},
                                          Kind));
  });
  return IsSafe;
}

void Precondition::require(Value *Claim) {
  if (none_of(Claims, [&](Value *V) { return sameExpression(V, Claim); }))
    Claims.push_back(Claim);
}

void Precondition::require(const Comparison &Wanted) {
  Comparisons.push_back(Wanted);
}

/// `a[i - 1]` and `a[i + 1]` need one range, a little wider than either.
void Precondition::require(const IndexRange &Range) {
  constexpr int32_t Furthest = 1 << 10;
  for (IndexRange &Known : Ranges) {
    auto Below = int32_t(Known.Low.Constant - Range.Low.Constant),
         Above = int32_t(Range.High.Constant - Known.High.Constant);
    if (!sameExpression(Known.Length, Range.Length) ||
        !Known.Low.hasSameTerms(Range.Low) ||
        !Known.High.hasSameTerms(Range.High) ||
        std::max(std::abs(int64_t(Below)), std::abs(int64_t(Above))) > Furthest)
      continue;
    Known.Low.Constant -= std::max(Below, 0);
    Known.High.Constant += std::max(Above, 0);
    Known.Widened += std::max(Below, 0) + std::max(Above, 0);
    Known.Widened = std::max<uint32_t>(Known.Widened, std::max(-Below, 0) +
                                                          std::max(-Above, 0));
    return;
  }
  Ranges.push_back(Range);
}

float Precondition::steps() const {
  // A comparison is computed, tested and uncomputed.
  constexpr float OfOrder = 3;
  float Steps = OfOrder * (Claims.size() + 2 * Ranges.size());
  auto AddReads = [&](Value *Expression) {
    walkExpression(Expression, [&](Instruction &I) {
      Steps += needsRoutine(I) ? cost::ArithmeticRoutine : isa<CallInst>(I);
    });
  };
  for_each(Claims, AddReads);
  for (const IndexRange &Range : Ranges) {
    AddReads(Range.Length);
    for (const AffineSum::Term &Each :
         concat<const AffineSum::Term>(Range.Low.Terms, Range.High.Terms))
      AddReads(Each.Expression);
  }
  return Steps;
}

namespace {
/// Writes a conjunction ahead of the checks that protect its loads. So each
/// load is guarded by the test that its cell exists, which joins the others.
class ConjunctionWriter {
public:
  ConjunctionWriter(Builder &B, function_ref<Value *(Value *)> Leaf)
      : B(B), Leaf(Leaf), Whole(B.getTrue()) {}

  Value *copy(Value *V);
  Value *copy(const AffineSum &Sum);
  void require(Value *Claim);
  Value *result() const { return Whole; }

private:
  Value *copyLoad(LoadInst &Load);
  Value *both(Value *Left, Value *Right) { return B.CreateAnd(Left, Right); }

  Builder &B;
  function_ref<Value *(Value *)> Leaf;
  Value *Whole;
  SmallVector<Value *> Required;
  SmallVector<std::pair<Value *, Value *>> Copies;
  /// For a value that was loaded, the condition under which it means anything.
  DenseMap<Value *, Value *> Meaningful;
};
} // namespace

void ConjunctionWriter::require(Value *Claim) {
  if (any_of(Required, [&](Value *V) { return sameExpression(V, Claim); }))
    return;
  Required.push_back(Claim);
  Whole = both(Whole, Claim);
}

Value *ConjunctionWriter::copyLoad(LoadInst &Load) {
  Value *Cell = copy(Load.getPointerOperand());
  Value *Exists = B.getTrue();
  if (auto *Address = dyn_cast<CallInst>(Cell)) {
    Value *Owner = Address->getArgOperand(0);
    if (!isa<Argument, AllocaInst, GlobalVariable>(Owner)) {
      Value *IsObject = B.CreateIsNotNull(Owner);
      require(IsObject);
      Value *Outer = Meaningful.lookup(Owner);
      Exists = Outer ? both(Outer, IsObject) : IsObject;
    }
    if (classify(Address) == Op::Element) {
      Value *Length =
          B.read(B.op(Op::Guard, {B.op(Op::Length, Owner), Exists}));
      Value *IsWithin = B.CreateICmpULT(Address->getArgOperand(1), Length);
      require(IsWithin);
      Exists = both(Exists, IsWithin);
    }
  }
  Value *Content =
      B.CreateLoad(Load.getType(), B.op(Op::Guard, {Cell, Exists}));
  Meaningful[Content] = Exists;
  return Content;
}

Value *ConjunctionWriter::copy(Value *V) {
  auto *I = dyn_cast<Instruction>(V);
  if (!I || isa<AllocaInst>(I))
    return Leaf(V);
  for (auto [Source, Copy] : Copies)
    if (sameExpression(Source, V))
      return Copy;
  Value *Copy;
  if (auto *Load = dyn_cast<LoadInst>(I)) {
    Copy = copyLoad(*Load);
  } else {
    Instruction *Twin = I->clone();
    for (Use &Operand : Twin->operands())
      Operand = copy(Operand);
    Copy = B.Insert(Twin);
  }
  Copies.push_back({V, Copy});
  return Copy;
}

Value *ConjunctionWriter::copy(const AffineSum &Sum) {
  Value *Total = B.getInt32(0);
  for (auto [Expression, IsNegated] : Sum.Terms)
    Total = B.CreateBinOp(IsNegated ? Instruction::Sub : Instruction::Add,
                          Total, copy(Expression));
  return B.CreateAdd(Total, B.getInt32(Sum.Constant));
}

Value *Precondition::build(Builder &B,
                           function_ref<Value *(Value *)> Leaf) const {
  ConjunctionWriter Writer(B, Leaf);
  for (Value *Claim : Claims)
    Writer.require(Writer.copy(Claim));
  for (auto [Number, Predicate, Constant] : Comparisons)
    Writer.require(
        B.CreateICmp(Predicate, Writer.copy(Number), B.getInt32(Constant)));
  for (const IndexRange &Range : Ranges) {
    Value *Low = Writer.copy(Range.Low), *High = Writer.copy(Range.High);
    Writer.require(B.CreateIsNotNeg(Low));
    Writer.require(B.CreateICmpSLE(Low, High));
    if (Range.Widened)
      Writer.require(
          B.CreateICmpSGE(B.CreateSub(High, Low), B.getInt32(Range.Widened)));
    Value *Length = Writer.copy(Range.Length);
    Writer.require(B.CreateICmpSLT(High, Length));
  }
  return Writer.result();
}
