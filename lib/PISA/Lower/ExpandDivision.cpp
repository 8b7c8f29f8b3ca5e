//===- ExpandDivision.cpp - Divide by a constant with shifts and adds -----===//
//
// A shift rounds down and the language truncates, so a dividend that may be
// negative is first biased by one less than the divisor:
//
//     n / 8   =>   n + (n >> 31 & 7) >> 3
//
// FloorDivision does the rounding down for a divisor that is no power of two.
// That can take forty words, so code that seldom runs calls the routine
// instead, if the program has enough divisions to pay for one.
//
// One expression replaces another of equal value, so direction does not matter.
//
//===----------------------------------------------------------------------===//

#include "FloorDivision.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Builder.h"
#include "rpl/PISA/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"
#include <map>

using namespace rpl;
using namespace llvm::PatternMatch;

static Remarks Said("division", "divisions by a constant expanded");

/// The sign, its mask, and the addition.
constexpr unsigned BiasLength = 3;
/// A call of the routine takes the divisor, the branch, and the moves of its
/// arguments.
constexpr unsigned CallLength = 6;
/// Of divide_signed in lib/Runtime/arithmetic.rplpp, with what it calls.
constexpr unsigned RoutineWords = 100;

namespace {
struct Site {
  CallInst *Call;
  int64_t Divisor;
  Interval Dividend;
  const FloorDivision *Way = nullptr; ///< Unless one shift does it.
  /// What expanding it costs, less what a call would.
  float Excess = 0;

  int64_t magnitude() const { return std::abs(Divisor); }
  bool needsBias() const { return Dividend.Low < 0; }
  Interval biased() const;
};
} // namespace

Interval Site::biased() const {
  if (!needsBias())
    return Dividend;
  int64_t Bias = magnitude() - 1;
  if (Dividend.High < 0)
    return {Dividend.Low + Bias, Dividend.High + Bias};
  return {std::min<int64_t>(Dividend.Low + Bias, 0),
          std::max(Dividend.High, Bias - 1)};
}

/// Whether the sign of \p Remainder makes no difference.
static bool isOnlyTestedForZero(const Value &Remainder) {
  return all_of(Remainder.users(), [](const User *U) {
    auto *Compare = dyn_cast<ICmpInst>(U);
    return Compare && Compare->isEquality() &&
           any_of(Compare->operand_values(),
                  [](const Value *V) { return match(V, m_Zero()); });
  });
}

static Value *expand(const Site &S) {
  CallInst &Call = *S.Call;
  IRBuilder<InstSimplifyFolder> B(Call.getContext(),
                                  InstSimplifyFolder(Call.getDataLayout()));
  B.SetInsertPoint(&Call);
  Value *N = Call.getArgOperand(0);
  uint32_t Mask = S.magnitude() - 1;
  bool WantsQuotient = classify(&Call) == Op::Div;
  if (!WantsQuotient && !S.Way && isOnlyTestedForZero(Call))
    return B.CreateAnd(N, Mask);

  Value *Bias =
      S.needsBias() ? B.CreateAnd(B.CreateAShr(N, 31), Mask) : B.getInt32(0);
  Value *Biased = B.CreateAdd(N, Bias);
  if (!WantsQuotient)
    return B.CreateSub(
        S.Way ? S.Way->remainder(B, Biased) : B.CreateAnd(Biased, Mask), Bias);
  Value *Quotient = S.Way ? S.Way->quotient(B, Biased)
                          : B.CreateAShr(Biased, Log2_64(S.magnitude()));
  return S.Divisor < 0 ? B.CreateNeg(Quotient) : Quotient;
}

PreservedAnalyses ExpandDivisionPass::run(Module &M,
                                          ModuleAnalysisManager &Analyses) {
  if (!usesAny(M, {Op::Div, Op::Rem}))
    return PreservedAnalyses::all();
  SmallVector<Site> Sites;
  std::map<std::array<int64_t, 3>, std::optional<FloorDivision>> Ways;
  bool HasRoutine = false;
  float Saved = 0; // By calling the routine wherever that is cheaper.
  for (Function &F : M)
    for (Instruction &I : instructions(F)) {
      if (!is_contained({Op::Div, Op::Rem}, classify(&I)))
        continue;
      auto *Divisor = dyn_cast<ConstantInt>(I.getOperand(1));
      if (!Divisor || Divisor->isZero()) {
        HasRoutine = true;
        Said.missed(I, Divisor ? "the divisor is zero"
                               : "the divisor is not a constant");
        continue;
      }
      Site &S = Sites.emplace_back(
          Site{cast<CallInst>(&I), Divisor->getSExtValue(),
               operandRange(I.getOperand(0), M.getDataLayout())});
      if (isPowerOf2_64(S.magnitude()))
        continue;
      auto &Way = Ways[{S.biased().Low, S.biased().High, S.magnitude()}];
      if (!Way)
        Way = FloorDivision::find(S.biased(), S.magnitude());
      S.Way = &*Way;
      // Either is computed and uncomputed.
      float Length = S.Way->length() + (S.needsBias() ? BiasLength : 0);
      float Runs = Analyses.getResult<FrequencyAnalysis>(M).perRun(I);
      S.Excess = 2 * (Runs * (Length - cost::ArithmeticRoutine) +
                      wordPrice(M) * (Length - CallLength));
      Saved += std::max(S.Excess, 0.F);
    }

  bool MayCall = HasRoutine || Saved > RoutineWords * wordPrice(M);
  for (const Site &S : Sites) {
    if (MayCall && S.Excess > 0) {
      Said.missed(*S.Call, "it runs too seldom to pay for the words of shifts "
                           "and adds");
      continue;
    }
    Said.passed(*S.Call,
                "divided by " + Twine(S.Divisor) + " with shifts and adds" +
                    (S.needsBias() ? "" : ", as the dividend is not negative"));
    S.Call->replaceAllUsesWith(expand(S));
  }
  for (Function &F : M)
    eraseDeadExpressions(F);
  return preservedUnless(!Sites.empty());
}
