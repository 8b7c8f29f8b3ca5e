//===- StepArguments.cpp - Step a parameter instead of copying it ---------===//
//
//     local m = n - 1   call f(m)   delocal m = n - 1
//         =>   n -= 1   call f(n)   n += 1
//
// A recursion then has no `n` to save across the call, and its loop needs no
// stack. Nothing else may see the parameter's cell meanwhile. A read of `n`
// between the two ends becomes `n + 1`, which is right if `m` does not change.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Builder.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

static Remarks Said("step", "parameters stepped in place");

namespace {
/// The value `Parameter + Offset`.
struct Stepped {
  Argument *Parameter = nullptr;
  APInt Offset = APInt::getZero(32);
};

/// A variable that can live in a parameter.
struct Takeover {
  CallInst *Begin, *End;
  Stepped From, To;
  SmallVector<LoadInst *> Reads = {}; ///< Of the parameter, in between.
};

class Stepper {
public:
  Stepper(Effects &E, const DenseSet<const Function *> &Recursive)
      : E(E), Recursive(Recursive) {}
  void findIn(ArrayRef<Node> Nodes);

  std::vector<Takeover> Found;

private:
  bool accepts(Takeover &T, ArrayRef<Node> Between);

  Effects &E;
  const DenseSet<const Function *> &Recursive;
  SmallPtrSet<const Argument *, 4> Taken; ///< At the node being visited.
};
} // namespace

static Stepped asStepped(Value *V) {
  Value *Cell;
  const APInt *Amount;
  if (match(V, m_c_Add(m_Load(m_Value(Cell)), m_APInt(Amount))))
    return {dyn_cast<Argument>(Cell), *Amount};
  if (match(V, m_Sub(m_Load(m_Value(Cell)), m_APInt(Amount))))
    return {dyn_cast<Argument>(Cell), -*Amount};
  return {};
}

bool Stepper::accepts(Takeover &T, ArrayRef<Node> Between) {
  Argument *Parameter = T.From.Parameter;
  Value *Variable = T.Begin->getArgOperand(0);
  const Effects::Summary &Others = E.summaryOf(*Parameter->getParent());
  if (T.To.Parameter != Parameter ||
      E.mayBeIn(E.placeOf(Parameter), Others.Reads) ||
      E.mayBeIn(E.placeOf(Parameter), Others.Writes))
    return false;
  bool GoesDeeper = false, OnlyRead = true;
  Footprint Region;
  SmallPtrSet<LoadInst *, 4> Seen;
  walk(Between, [&](CallInst &Statement) {
    E.addActions(Statement, Region);
    GoesDeeper |= isCall(classify(&Statement)) &&
                  Recursive.contains(calleeOf(Statement)) &&
                  is_contained(Statement.args(), Variable);
    walkExpression(&Statement, [&](Instruction &I) {
      if (!is_contained(I.operand_values(), Parameter))
        return;
      auto *Read = dyn_cast<LoadInst>(&I);
      OnlyRead &= Read != nullptr;
      if (Read && Seen.insert(Read).second)
        T.Reads.push_back(Read);
    });
  });
  return GoesDeeper && OnlyRead &&
         (T.Reads.empty() || (!Region.Writes.Owners.contains(Variable) &&
                              T.From.Offset == T.To.Offset));
}

void Stepper::findIn(ArrayRef<Node> Nodes) {
  // Each variable's life is searched, so a bound keeps the work linear.
  constexpr size_t LongestLife = 64;
  SmallDenseMap<const Node *, const Argument *> Releases;
  for (auto [Position, N] : enumerate(Nodes)) {
    findIn(N.First);
    findIn(N.Second);
    Taken.erase(Releases.lookup(&N));
    if (N.Kind != Op::Local)
      continue;
    Stepped From = asStepped(N.Open->getArgOperand(1));
    Value *Variable = N.Open->getArgOperand(0);
    if (!From.Parameter || Taken.contains(From.Parameter))
      continue;
    ArrayRef<Node> Rest =
        Nodes.drop_front(Position + 1).take_front(LongestLife);
    ArrayRef<Node> Between = Rest.take_until([&](const Node &Later) {
      return Later.Kind == Op::Delocal &&
             Later.Open->getArgOperand(0) == Variable;
    });
    auto Begins = [](User *U) { return classify(U) == Op::Local; };
    if (Between.size() == Rest.size() ||
        count_if(Variable->users(), Begins) > 1)
      continue;
    const Node &End = Rest[Between.size()];
    Takeover T{N.Open, End.Open, From, asStepped(End.Open->getArgOperand(1))};
    if (!accepts(T, Between))
      continue;
    Taken.insert(From.Parameter);
    Releases[&End] = From.Parameter;
    Found.push_back(std::move(T));
  }
}

static void apply(const Takeover &T) {
  Said.passed(*T.Begin, "the variable takes the place of the parameter");
  Argument *Parameter = T.From.Parameter;
  for (LoadInst *Read : T.Reads) {
    IRBuilder<> B(Read);
    Read->replaceAllUsesWith(B.CreateSub(
        B.CreateLoad(Read->getType(), Parameter), B.getInt(T.From.Offset)));
  }
  Value *Variable = T.Begin->getArgOperand(0);
  auto Replace = [&](CallInst *Bound, Op Kind, const APInt &Offset) {
    IRBuilder<> B(Bound);
    B.CreateCall(declare(*Bound->getModule(), Kind),
                 {Parameter, B.getInt(Offset)});
    Bound->eraseFromParent();
  };
  Replace(T.Begin, Op::Add, T.From.Offset);
  Replace(T.End, Op::Sub, T.To.Offset);
  Variable->replaceAllUsesWith(Parameter);
}

PreservedAnalyses StepArgumentsPass::run(Module &M,
                                         ModuleAnalysisManager &Analyses) {
  CallOrder Order(M);
  if (Order.Recursive.empty())
    return PreservedAnalyses::all();
  Stepper Finder(Analyses.getResult<EffectsAnalysis>(M), Order.Recursive);
  for (Function *F : Order.BottomUp)
    if (Order.Recursive.contains(F))
      Finder.findIn(structureOf(*F));
  for_each(Finder.Found, apply);
  if (Finder.Found.empty())
    return PreservedAnalyses::all();
  for_each(M, eraseDeadExpressions);
  return PreservedAnalyses::none();
}
