//===- Facts.cpp - What is known of each value in a program ---------------===//

#include "FactFinder.h"
#include "rpl/Analysis/CallOrder.h"

using namespace rpl;

AnalysisKey FactsAnalysis::Key;

Facts::Facts(Module &M, Effects &E) { FactFinder(M, E, *this).run(); }

// What the range describes depends on the subject:
//
//     an expression             its value
//     an update                 its target, before the update
//     a check, `if` or `from`   whether the check or test holds
//     an operand (a Use)        the content of the cell passed or swapped
void Facts::addRange(const void *Subject, const ConstantRange &Range) {
  if (auto [Known, IsNew] = Ranges.try_emplace(Subject, Range); !IsNew)
    Known->second = Known->second.unionWith(Range, ConstantRange::Signed);
}

ConstantRange Facts::lookUpRange(const void *Subject) const {
  auto Found = Ranges.find(Subject);
  return Found == Ranges.end() || Found->second.isEmptySet()
             ? ConstantRange::getFull(32)
             : Found->second;
}

ConstantRange Facts::rangeOf(const Value *V) const {
  if (auto *Number = dyn_cast<ConstantInt>(V))
    return exactly(Number->getZExtValue());
  return isa<ConstantPointerNull>(V) ? exactly(0) : lookUpRange(V);
}

ConstantRange Facts::contentOf(const Use &Argument) const {
  return lookUpRange(&Argument);
}

std::optional<bool> Facts::outcomeOf(const Node &N) const {
  ConstantRange Outcomes = rangeOf(N.Open);
  if (!Outcomes.isSingleElement())
    return std::nullopt;
  return !Outcomes.getLower().isZero();
}

FactFinder::FactFinder(Module &M, Effects &E, Facts &Result)
    : M(M), E(E), Result(Result), Symbols(Result.symbols()),
      State(M, E, Result) {}

void FactFinder::rollBack(Mark To) {
  State.Cells.rollBack(To.Cells);
  State.Assumed.rollBack(To.Assumed);
  State.forgetExpressions();
  State.IsReached = true;
}

/// The references of the main object start as nil. Its int fields are inputs.
void FactFinder::startProgram() {
  const Value *Main = M.getNamedGlobal(MainObjectName);
  if (!Main)
    return;
  for (unsigned Class = State.Classes.mainClass(); Class;
       Class = State.Classes[Class].Base)
    for (auto [Number, Field] : enumerate(State.Classes[Class].Fields))
      if (Field.Type != "int")
        State.Cells.set(State.fieldOf(State.Objects[Main],
                                      E.pointsTo().objectsOf(Main), Class,
                                      Number),
                        Symbols.constant(0));
}

void FactFinder::visitFunction(Function &F, const EntryFacts &Entry) {
  Sequence Body = structureOf(F);
  Induction OwnLoops(Body, E);
  Loops = &OwnLoops;
  visitBody(F, Entry, Body);
}

void FactFinder::visitBody(Function &F, const EntryFacts &Entry,
                           ArrayRef<Node> Body) {
  Mark Start = mark();
  if (F.getName() == EntryName && Way == Forwards)
    startProgram();
  Entry.enter(State, F);
  visitSequence(Body);
  rollBack(Start);
}

static bool uncallsItself(ArrayRef<Function *> Component) {
  SmallPtrSet<const Function *, 4> Members(Component.begin(), Component.end());
  return any_of(Component, [&](Function *F) {
    return any_of(F->users(), [&](User *U) {
      return classify(U) == Op::Uncall &&
             Members.contains(cast<CallInst>(U)->getFunction());
    });
  });
}

/// Walks a function, or a group that call each other, once for each direction
/// in which it is entered. All its callers have been walked, and have left in
/// Entries what holds at their calls.
void FactFinder::visitComponent(ArrayRef<Function *> Component,
                                bool IsRecursive) {
  std::array<EntryFacts, 2> Entry = std::move(Entries[Component.front()]);
  bool Runs[] = {Entry[Forwards].isCalled(), Entry[Backwards].isCalled()};
  // Anybody may call or uncall what a library exports. The entry only runs
  // backwards to retrace a run.
  bool IsEntry = Component.front()->getName() == EntryName;
  bool HasUnseenCalls =
      any_of(Component, [](Function *F) { return !F->hasLocalLinkage(); });
  if (HasUnseenCalls || (!State.Trusts && (Runs[Forwards] || Runs[Backwards]) &&
                         IsRecursive && uncallsItself(Component))) {
    Entry = {};
    Runs[Forwards] = true;
    Runs[Backwards] = !State.Trusts && !IsEntry;
  }
  // Two walks would give one expression two unrelated symbols. Their ranges can
  // be united, but their symbols cannot, so then none are kept.
  State.RecordsSymbols = Runs[Forwards] != Runs[Backwards];
  for (Direction Each : {Forwards, Backwards}) {
    if (!Runs[Each])
      continue;
    Way = Each;
    if (IsRecursive)
      Entry[Way].keepInvariants(Component, E);
    for (Function *F : Component)
      visitFunction(*F, Entry[Way]);
  }
}

void FactFinder::run() {
  CallOrder Order(M);
  Recursive = Order.Recursive;
  std::vector<ArrayRef<Function *>> Components = Order.components();
  for (ArrayRef<Function *> Component : Components)
    for (Function *F : Component)
      Leaders[F] = Component.front();
  for (ArrayRef<Function *> Component : reverse(Components))
    visitComponent(Component, Recursive.contains(Component.front()));
}
