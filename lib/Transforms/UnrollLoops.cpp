//===- UnrollLoops.cpp - Take several turns of a counted loop at once -----===//
//
//     from i = 0 do S(i)  i += 1 until i = 9
//         =>   from i = 0 do S(i)  S(i + 1)  i += 2 until i = 8   S(i)  i += 1
//
// A turn costs two branches and the counter's step. Two turns also undo a swap,
// and share the cells that both use.
//
// If the count is known only at run time, an odd turn is taken first, and the
// loop then takes the rest in pairs. Either way the statements run in the same
// order from whichever end the loop is entered.
//
//===----------------------------------------------------------------------===//

#include "CountedLoop.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static Remarks Unrolled("unroll", "loops unrolled");

static cl::opt<unsigned> MostUnrolledGrowth(
    "rpl-unroll-growth", cl::Hidden, cl::init(400),
    cl::desc("The most growth for unrolling a loop, in rough words"));

/// More copies than this save under a tenth of a turn's branches each.
constexpr uint32_t MostTurnsAtOnce = 4;
/// The steps, and the words, that deal with an odd turn: two conditionals, and
/// the parity computed and uncomputed at both ends.
constexpr float OddTurnOverhead = 14;

namespace {
struct Unrolling {
  const LoopShape *Shape;
  std::optional<uint32_t> Turns;
  uint32_t Factor; ///< The turns that are taken at once.
};
using UnrollingMap = DenseMap<const CallInst *, Unrolling>;

class Unroller : public CountedLoopCloner {
public:
  Unroller(Builder &B, const UnrollingMap &Loops)
      : CountedLoopCloner(B), Loops(Loops) {}

private:
  void cloneLoop(const Node &N) override;
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *cloneLoad(LoadInst &Load) override;
  void cloneTurns(const Node &N, const LoopShape &Shape, uint32_t Turns);
  void unrollKnown(const Node &N, const Unrolling &Plan);
  void unrollUnknown(const Node &N, const LoopShape &Shape);

  const UnrollingMap &Loops;
  /// While turns are copied, the steps that each counter has yet to take.
  SmallMapVector<Value *, uint32_t, 2> Lags;
};
} // namespace

/// Whether the steps of \p C can be put off to the end of several turns,
/// because nothing in \p Loop needs its cell, as opposed to its value.
static bool canLag(const Counter &C, const Node &Loop) {
  bool Can = isa<AllocaInst>(C.Cell);
  walk(Loop.First, [&](CallInst &Statement) {
    walkExpression(&Statement, [&](Instruction &I) {
      Can &= isa<LoadInst>(I) || !is_contained(I.operand_values(), C.Cell) ||
             (&I == &Statement && constantStep(Statement, C.Cell));
    });
  });
  return Can;
}

Value *Unroller::cloneLoad(LoadInst &Load) {
  Value *Content = Cloner::cloneLoad(Load);
  uint32_t Lag = Lags.lookup(Load.getPointerOperand());
  return Lag ? B.CreateAdd(Content, B.getInt32(Lag)) : Content;
}

void Unroller::cloneStatement(CallInst &Statement, Op Kind) {
  auto *Lag =
      isUpdate(Kind) ? Lags.find(Statement.getArgOperand(0)) : Lags.end();
  if (Lag == Lags.end())
    return Cloner::cloneStatement(Statement, Kind);
  Lag->second += *constantStep(Statement, Lag->first);
}

void Unroller::cloneTurns(const Node &N, const LoopShape &Shape,
                          uint32_t Turns) {
  for (const Counter &C : Shape.Counters)
    if (canLag(C, N))
      Lags[C.Cell] = 0;
  while (Turns--)
    cloneSequence(N.First);
  begin(*N.Close);
  for (auto [Cell, Lag] : Lags.takeVector())
    if (Lag)
      B.op(Op::Add, {clone(Cell), B.getInt32(Lag)});
}

void Unroller::unrollKnown(const Node &N, const Unrolling &Plan) {
  const LoopShape &Shape = *Plan.Shape;
  if (Plan.Factor == Plan.Turns)
    return cloneTurns(N, Shape, Plan.Factor);
  uint32_t Rest = *Plan.Turns % Plan.Factor;
  const Counter &Tested = Shape.Entry->Tested;
  B.loop([&] { return cloneCondition(*N.Open); },
         [&] { cloneTurns(N, Shape, Plan.Factor); }, [] {},
         [&] {
           begin(*N.Close);
           return B.CreateICmpEQ(read(Tested),
                                 advanced(Shape.Entry->Limit, Tested,
                                          B.getInt32(*Plan.Turns - Rest)));
         });
  cloneTurns(N, Shape, Rest);
}

//     if left is odd then S fi done != 0
//     local start = u
//     if left != 0 || done = 0 then
//         from u = start do S S until left = 0
//     fi u != start || done = 0
//     delocal start = (what u is after `done & 1` turns)
//
// `done = 0` lets in a loop that starts at its limit, and so takes 2^32 turns.
void Unroller::unrollUnknown(const Node &N, const LoopShape &Shape) {
  const Counter &Tested = Shape.Entry->Tested;
  auto NoneDone = [&] { return cloneCondition(*N.Open); };
  auto NoneLeft = [&] { return cloneCondition(*N.Close); };
  Value *Start = B.variable(B.getInt32Ty(), "start");
  auto AtStart = [&] {
    begin(*N.Open);
    return B.CreateICmpEQ(read(Tested), B.read(Start));
  };
  auto Unless = [&](function_ref<Value *()> Condition) {
    Value *First = B.CreateNot(Condition());
    return B.CreateOr(First, NoneDone());
  };
  B.conditional(
      [&] {
        begin(*N.Open);
        return B.CreateIsNotNull(B.CreateAnd(turnsLeft(Shape), 1));
      },
      [&] { cloneTurns(N, Shape, 1); }, [] {},
      [&] { return B.CreateNot(NoneDone()); });
  begin(*N.Open);
  B.bound(Op::Local, Start, read(Tested));
  B.conditional(
      [&] { return Unless(NoneLeft); },
      [&] {
        B.loop(AtStart, [&] { cloneTurns(N, Shape, 2); }, [] {}, NoneLeft);
      },
      [] {}, [&] { return Unless(AtStart); });
  begin(*N.Close);
  B.bound(Op::Delocal, Start,
          advanced(clone(Shape.Entry->Limit), Tested,
                   B.CreateAnd(turnsDone(Shape), 1)));
}

void Unroller::cloneLoop(const Node &N) {
  auto Found = Loops.find(N.Open);
  if (Found == Loops.end())
    Cloner::cloneLoop(N);
  else if (Found->second.Turns)
    unrollKnown(N, Found->second);
  else
    unrollUnknown(N, *Found->second.Shape);
}

/// Whether each turn swaps two cells that can stay in registers throughout.
static bool swapsRegisters(const Node &Loop, const LoopShape &Shape,
                           Effects &E) {
  return any_of(Loop.First, [&](const Node &N) {
    if (N.Kind != Op::Swap)
      return false;
    PlaceSet Locating;
    for (Value *Cell : N.Open->args())
      if (isa<CallInst>(Cell))
        E.addReads(Cell, Locating);
    return !Locating.overlaps(Shape.Changes);
  });
}

/// The factor that gains most by the cost model, or nothing if none gains.
static std::optional<Unrolling> chooseFactor(const Node &Loop,
                                             const LoopShape &Shape, Effects &E,
                                             const Frequencies &Counts) {
  float Turns = Counts.turnsOf(Loop),
        Entries = Counts.perRun(*Loop.Open) / Turns;
  float Overhead = cost::BranchPair +
                   count_if(Shape.Counters,
                            [&](const Counter &C) { return canLag(C, Loop); });
  float Swaps = swapsRegisters(Loop, Shape, E) ? cost::RegisterSwap : 0;
  float Words = estimateWords(Loop.First),
        Price = wordPrice(*Loop.Open->getModule());

  std::optional<Unrolling> Best;
  float BestGain = 0;
  auto Consider = [&](uint32_t Factor, float Rounds, float Copies,
                      float ExtraSteps, float ExtraWords) {
    float SwapsSaved = Swaps * (Turns - (Factor % 2 ? Rounds : 0));
    float Growth = (Copies - 1) * Words + ExtraWords;
    float Gain =
        Entries * ((Turns - Rounds) * Overhead + SwapsSaved - ExtraSteps) -
        Growth * Price;
    if (Growth <= MostUnrolledGrowth && Gain > BestGain) {
      BestGain = Gain;
      Best = Unrolling{&Shape, Shape.constantTurns(), Factor};
    }
  };
  if (std::optional<uint32_t> Known = Shape.constantTurns()) {
    for (uint32_t Factor = 2; Factor <= MostTurnsAtOnce && Factor < *Known;
         ++Factor) {
      uint32_t Rounds = *Known / Factor;
      Consider(Factor, Rounds, Factor + *Known % Factor, 0, 0);
    }
    Consider(*Known, 0, *Known, 0, -Overhead);
  } else {
    Consider(2, Turns / 2, 3, OddTurnOverhead, OddTurnOverhead);
  }
  return Best;
}

static bool hasLoop(ArrayRef<Node> Nodes) {
  return any_of(Nodes, [](const Node &N) {
    return N.Kind == Op::From || hasLoop(N.First) || hasLoop(N.Second);
  });
}

static void planLoop(const Node &Loop, const LoopShape &Shape, Effects &E,
                     const Frequencies &Counts, UnrollingMap &Plans) {
  if (hasLoop(Loop.First))
    return Unrolled.missed(*Loop.Open, "only innermost loops are unrolled");
  if (!Loop.Second.empty())
    return Unrolled.missed(*Loop.Open, "its test is not at its end");
  if (!Shape.constantTurns() && !countsItsTurns(Loop, Shape))
    return Unrolled.missed(*Loop.Open,
                           "no counter tells the number of its turns");
  std::optional<Unrolling> Plan = chooseFactor(Loop, Shape, E, Counts);
  if (!Plan)
    return Unrolled.missed(*Loop.Open,
                           "the steps saved would not pay for the words");
  Unrolled.passed(*Loop.Open, "took " + Twine(Plan->Factor) + " turns at once");
  Plans[Loop.Open] = *Plan;
}

PreservedAnalyses UnrollLoopsPass::run(Module &M,
                                       ModuleAnalysisManager &Analyses) {
  return rewriteLoops<Unroller>(M, Analyses, planLoop);
}
