//===- CallFollower.cpp - A walk that enters the methods it calls ---------===//
//
// A parameter becomes another name of the cell that is passed. A call that is
// not followed is treated as Facts treats all calls, and its method is walked
// later from what holds at all such calls. A call that retraces another is not
// walked at all, since it cannot fail and its outcome is known.
//
//===----------------------------------------------------------------------===//

#include "CallFollower.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace rpl;

CallFollower::CallFollower(Module &M, Effects &E, Facts &Scratch,
                           unsigned Effort)
    : FactFinder(M, E, Scratch) {
  // Enough for any small program, however often it calls its methods.
  constexpr size_t LeastSize = 500;
  State.RecordsRanges = false;
  for (const Function &F : M)
    Budget += Sizes[&F] = F.getInstructionCount();
  Budget = std::max(Budget, LeastSize) * Effort;
}

const CallFollower::Body &CallFollower::bodyOf(Function &F) {
  std::unique_ptr<Body> &Known = Bodies[&F];
  if (!Known) {
    Known = std::make_unique<Body>(F, E);
    findRetraces(Known->Nodes, E, Pairs);
  }
  return *Known;
}

void CallFollower::visitFunction(Function &F, const EntryFacts &Entry) {
  Root = &F;
  State.RecordsSymbols = false;
  const Body &Own = bodyOf(F);
  Loops = &Own.Loops;
  visitBody(F, Entry, Own.Nodes);
}

bool CallFollower::canAfford(const Function &Callee) {
  constexpr size_t Deepest = 32;
  size_t Size = Sizes.lookup(&Callee);
  if (Callee.isDeclaration() || Recursive.contains(&Callee) ||
      Calls.size() == Deepest || Size > Budget)
    return false;
  Budget -= Size;
  return true;
}

void CallFollower::follow(CallInst &Call, Op Kind) {
  Function &Callee = *calleeOf(Call);
  for (auto [Parameter, Operand] : zip(Callee.args(), argumentsOf(Call)))
    if (isReceiver(Parameter))
      State.Objects[&Parameter] = State.observe(Operand);
    else
      State.Cells.bind(Parameter, State.observeCell(Operand));
  const Body &Entered = bodyOf(Callee);
  SaveAndRestore OwnWay(Way, Kind == Op::Call ? Forwards : Backwards);
  SaveAndRestore OwnLoops(Loops, &Entered.Loops);
  Calls.push_back(&Call);
  visitSequence(Entered.Nodes);
  Calls.pop_back();
  for (const Argument &Parameter : Callee.args())
    State.Cells.unbind(Parameter);
}

/// One for each parameter; the receiver's is empty.
SmallVector<Cell> CallFollower::cellsPassedTo(CallInst &Call) {
  SmallVector<Cell> Passed;
  for (auto [Parameter, Operand] :
       zip(calleeOf(Call)->args(), argumentsOf(Call)))
    Passed.push_back(isReceiver(Parameter) ? Cell{} : State.peekCell(Operand));
  return Passed;
}

void CallFollower::remember(CallInst &Call) {
  const Function &Callee = *calleeOf(Call);
  auto &Before = Remembered[&Call] = {};
  for (const Cell &C : State.Cells.sharedCells())
    if (!C.Where.Owner && E.summaryOf(Callee).Writes.test(C.Where.Class))
      Before.push_back({C, State.Cells.lookUp(C.Address)});
  for (auto [Parameter, Passed] : zip(Callee.args(), cellsPassedTo(Call)))
    if (E.isChanged(Parameter))
      Before.push_back({Passed, State.Cells.read(Passed)});
}

void CallFollower::visitCall(CallInst &Call, Op Kind) {
  Retrace Pair = Pairs.lookup(&Call);
  if (Pair.When == (Way == Forwards ? WayForwards : WayBackwards)) {
    forgetChangesBy(*calleeOf(Call), cellsPassedTo(Call));
    for (auto [C, Version] : Remembered[Pair.Partner])
      State.Cells.set(C, Version);
    return;
  }
  if (Pair.Partner)
    remember(Call);
  if (canAfford(*calleeOf(Call)))
    follow(Call, Kind);
  else
    FactFinder::visitCall(Call, Kind);
}
