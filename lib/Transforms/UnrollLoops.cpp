//===- UnrollLoops.cpp - Take several turns of a counted loop at once -----===//
//
//     from i = 0 do S(i)  i += 1 until i = 9
//         =>   from i = 0 do S(i)  S(i + 1)  i += 2 until i = 8   S(i)  i += 1
//
// A turn costs two branches and the counter's step. Two turns also undo a swap,
// and share the cells that both use. Both ends of the count are constants, so
// the statements run in the same order from whichever end the loop is entered.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;
using namespace llvm::PatternMatch;

static cl::opt<unsigned> UnrollGrowth(
    "rpl-unroll-growth", cl::Hidden, cl::init(48),
    cl::desc("Growth allowed for unrolling a loop, in rough words"));

namespace {
struct CountedLoop {
  Value *Counter = nullptr;
  int64_t First = 0, Step = 0, Turns = 0;
  int64_t Factor = 1; ///< The turns that are taken at once.
};
using LoopMap = DenseMap<const CallInst *, CountedLoop>;

class Unroller : public Cloner {
public:
  Unroller(Builder &B, const LoopMap &Loops) : Cloner(B), Loops(Loops) {}

private:
  void cloneLoop(const Node &N) override;
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *cloneLoad(LoadInst &Load) override;
  void cloneTurns(const Node &N, const CountedLoop &Loop, int64_t Turns);

  const LoopMap &Loops;
  /// While turns are copied, their counter and how far it lags.
  Value *Counter = nullptr;
  uint32_t Lag = 0;
};
} // namespace

Value *Unroller::cloneLoad(LoadInst &Load) {
  Value *Content = Cloner::cloneLoad(Load);
  return Load.getPointerOperand() == Counter
             ? B.CreateAdd(Content, B.getInt32(Lag))
             : Content;
}

void Unroller::cloneStatement(CallInst &Statement, Op Kind) {
  if (std::optional<int64_t> Step = constantStep(Statement, Counter))
    Lag += *Step;
  else
    Cloner::cloneStatement(Statement, Kind);
}

void Unroller::cloneTurns(const Node &N, const CountedLoop &Loop,
                          int64_t Turns) {
  if (!Turns)
    return;
  Counter = Loop.Counter;
  while (Turns--)
    cloneSequence(N.First);
  begin(*N.Close);
  B.op(Op::Add, {clone(std::exchange(Counter, nullptr)),
                 B.getInt32(std::exchange(Lag, 0))});
}

void Unroller::cloneLoop(const Node &N) {
  auto Found = Loops.find(N.Open);
  if (Found == Loops.end())
    return Cloner::cloneLoop(N);
  const CountedLoop &Loop = Found->second;
  if (Loop.Factor == Loop.Turns)
    return cloneTurns(N, Loop, Loop.Turns);
  int64_t Rest = Loop.Turns % Loop.Factor;
  B.loop([&] { return cloneCondition(*N.Open); },
         [&] { cloneTurns(N, Loop, Loop.Factor); }, [] {},
         [&] {
           begin(*N.Close);
           return B.CreateICmpEQ(
               B.read(clone(Loop.Counter)),
               B.getInt32(Loop.First + (Loop.Turns - Rest) * Loop.Step));
         });
  cloneTurns(N, Loop, Rest);
}

/// The turns until `counter Test Bound` first holds, or 0 if the counter would
/// miss the bound or overflow.
static int64_t countTurns(const CountedLoop &Loop, CmpInst::Predicate Test,
                          int64_t Bound) {
  int64_t Stride = std::abs(Loop.Step), Distance = Bound - Loop.First;
  if (Loop.Step < 0) {
    Distance = -Distance;
    Test = CmpInst::getSwappedPredicate(Test);
  }
  Distance += Test == CmpInst::ICMP_SGT;
  bool MayPass = Test == CmpInst::ICMP_SGT || Test == CmpInst::ICMP_SGE;
  if (!Stride || Distance <= 0 ||
      !(MayPass || (Test == CmpInst::ICMP_EQ && Distance % Stride == 0)))
    return 0;
  int64_t Turns = (Distance + Stride - 1) / Stride;
  return isInt<32>(Loop.First + Turns * Loop.Step) ? Turns : 0;
}

static std::optional<CountedLoop> recognize(const Node &N) {
  CountedLoop Loop;
  ICmpInst::Predicate Entry, Exit;
  const APInt *First, *Bound;
  if (!N.Second.empty() ||
      !match(conditionOf(*N.Open),
             m_c_ICmp(Entry, m_Load(m_Value(Loop.Counter)), m_APInt(First))) ||
      !match(
          conditionOf(*N.Close),
          m_c_ICmp(Exit, m_Load(m_Specific(Loop.Counter)), m_APInt(Bound))) ||
      Entry != CmpInst::ICMP_EQ || !isUnguardedVariable(Loop.Counter))
    return std::nullopt;

  // Every turn takes every step, and nothing else names the counter's cell.
  int Others = 0;
  walk(N.First, [&](CallInst &Statement) {
    Others += is_contained(Statement.args(), Loop.Counter);
  });
  for (const Node &Inner : N.First)
    if (std::optional<int64_t> Step = constantStep(*Inner.Open, Loop.Counter)) {
      Loop.Step += *Step;
      --Others;
    }
  Loop.First = First->getSExtValue();
  Loop.Turns = Others ? 0 : countTurns(Loop, Exit, Bound->getSExtValue());
  return Loop.Turns ? std::optional(Loop) : std::nullopt;
}

/// The factor that leaves the fewest turns, within the growth allowed.
static int64_t chooseFactor(const Node &N, int64_t Turns) {
  constexpr int64_t MostCopies = 4;
  int64_t Words = 0, Best = 1;
  walk(N.First, [&](CallInst &Statement) {
    walkExpression(&Statement,
                   [&](Instruction &I) { Words += estimateWords(I); });
  });
  auto Fits = [&](int64_t Copies) {
    return (Copies - 1) * Words <= UnrollGrowth;
  };
  if (Fits(Turns))
    return Turns;
  for (int64_t Factor = 2; Factor <= MostCopies; ++Factor)
    if (Fits(Factor + Turns % Factor))
      Best = Factor;
  return Best;
}

/// Chooses among the innermost loops, and returns whether there is any loop.
static bool chooseLoops(ArrayRef<Node> Nodes,
                        const DenseSet<const Value *> &Repeated,
                        LoopMap &Loops) {
  // A shorter loop that runs only once is not worth the words.
  constexpr int64_t LongLoop = 64;
  bool HasLoop = false;
  for (const Node &N : Nodes) {
    bool Encloses = chooseLoops(N.First, Repeated, Loops);
    Encloses |= chooseLoops(N.Second, Repeated, Loops);
    HasLoop |= Encloses || N.Kind == Op::From;
    if (N.Kind != Op::From || Encloses)
      continue;
    std::optional<CountedLoop> Loop = recognize(N);
    if (!Loop || (!Repeated.contains(N.Open) && Loop->Turns < LongLoop))
      continue;
    Loop->Factor = chooseFactor(N, Loop->Turns);
    if (Loop->Factor > 1)
      Loops[N.Open] = *Loop;
  }
  return HasLoop;
}

PreservedAnalyses UnrollLoopsPass::run(Module &M, ModuleAnalysisManager &) {
  // The count takes the entry's assertion on trust.
  if (hasChecks(M))
    return PreservedAnalyses::all();
  CallOrder Order(M);
  DenseSet<const Value *> Repeated = findRepeated(Order);
  bool Changed = false;
  for (Function *F : Order.BottomUp) {
    LoopMap Loops;
    chooseLoops(structureOf(*F), Repeated, Loops);
    if (Loops.empty())
      continue;
    Builder B(*F);
    Unroller(B, Loops).cloneFunction(*F);
    Changed = true;
  }
  return preservedUnless(Changed);
}
