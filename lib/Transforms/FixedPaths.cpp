//===- FixedPaths.cpp - Cells that a routine always finds alike -----------===//
//
// Each component of the call graph is summarized after those that it calls.
// `collect` lists every path that it or its callees follow, and `keepFixed`
// drops those that are not fixed. A cell that is reached in any other way, such
// as `a[i].x`, is *stray*. Any path to a cell of its class may be an alias of
// it, and so stays fixed only if no cell of that class is written.
//
//===----------------------------------------------------------------------===//

#include "FixedPaths.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

/// A caller tests every step for nil, so a longer path is dear to follow.
constexpr unsigned LongestPath = 4;
/// More could not be in registers, and the work at each call stays bounded.
constexpr size_t MostPaths = 48;

static const Value *stripGuards(const Value *Cell) {
  while (classify(Cell) == Op::Guard)
    Cell = cast<CallInst>(Cell)->getArgOperand(0);
  return Cell;
}

/// The class and field of a Path, if \p Cell is a field or a class header.
static std::optional<std::pair<unsigned, unsigned>> stepOf(const Value *Cell) {
  Op Kind = classify(Cell);
  if (Kind == Op::Class)
    return {{0, 0}};
  if (Kind != Op::Field)
    return std::nullopt;
  auto &Access = cast<CallInst>(*Cell);
  return {{constantOperand(Access, 1), constantOperand(Access, 2)}};
}

const Path *FixedPaths::extend(std::optional<Holder> Object, unsigned Class,
                               unsigned Field) {
  if (!Object || (Object->Parent && Object->Parent->length() == LongestPath))
    return nullptr;
  // An inlined dispatch may name a field that the main object lacks.
  if (Object->isMainObject() && !Classes.inherits(Classes.mainClass(), Class))
    return nullptr;
  return &*Paths.insert({*Object, Class, Field}).first;
}

std::optional<Holder> FixedPaths::holderIn(const Value *Cell) {
  if (const Path *Parent = pathOf(Cell))
    return Holder{Parent};
  if (auto *Parameter = dyn_cast<Argument>(stripGuards(Cell)))
    return Holder{nullptr, int(Parameter->getArgNo())};
  return std::nullopt;
}

std::optional<Holder> FixedPaths::holderOf(const Value *Reference) {
  if (isa<GlobalVariable>(Reference))
    return Holder{};
  if (isa<Argument>(Reference))
    return Holder{nullptr, 0};
  auto *Load = dyn_cast<LoadInst>(Reference);
  return Load ? holderIn(Load->getPointerOperand()) : std::nullopt;
}

const Path *FixedPaths::pathOf(const Value *Cell) {
  Cell = stripGuards(Cell);
  if (const Path *Known = Bound.lookup(Cell))
    return Known;
  auto Step = stepOf(Cell);
  if (!Step)
    return nullptr;
  const Value *Object = cast<CallInst>(Cell)->getArgOperand(0);
  // The receiver's class stays in memory. In `if class = B then x += 1`, with x
  // a field of the subclass B, the read of the class is what tells a target
  // that x may not exist (see TermTable::isInEveryClass). Without it, x might
  // be fetched ahead of the test.
  if (classify(Cell) == Op::Class && isa<Argument>(Object))
    return nullptr;
  return Bound[Cell] = extend(holderOf(Object), Step->first, Step->second);
}

const Path *FixedPaths::translate(const Path &P, const CallInst &Call) {
  std::optional<Holder> Object = P.Object;
  if (P.Object.Parent) {
    const Path *Parent = translate(*P.Object.Parent, Call);
    if (!Parent)
      return nullptr;
    Object = Holder{Parent};
  } else if (!P.Object.isMainObject()) {
    const Value *Operand = argumentsOf(Call)[P.Object.Root];
    Object = usesAsCell(argumentsOf(Call)[P.Object.Root]) ? holderIn(Operand)
                                                          : holderOf(Operand);
  }
  return extend(Object, P.Class, P.Field);
}

/// Whether a use of \p Cell may write it. A check that compares the cell's
/// address with a parameter's counts as a write, so that a cell which may be
/// that parameter is not promoted, and the check still sees the two as one.
bool FixedPaths::mayChange(const Value &Cell) const {
  return any_of(Cell.uses(), [&](const Use &U) {
    const User &By = *U.getUser();
    Op Kind = classify(&By);
    if (Kind == Op::Guard)
      return mayChange(By);
    if (!isCall(Kind))
      return !isa<LoadInst>(By);
    auto &Call = cast<CallInst>(By);
    return E.isWritten(*calleeOf(Call)->getArg(&U - argumentsOf(Call).begin()));
  });
}

void FixedPaths::collect(Function &F, Summary &S) {
  auto Note = [&](const Path *P, Place Where, float Runs) {
    Access *Use = nullptr;
    if (P && (S.Fixed.size() < MostPaths || S.Fixed.contains(P)))
      Use = &S.Fixed.insert({P, {Where}}).first->second;
    // Two functions may have unrelated parameters of one number.
    if (!Use || Use->Where.Class != Where.Class)
      return S.Stray.set(Where.Class);
    Use->Runs = std::min(Use->Runs + Runs, cost::MostFrequent);
    ++Use->Mentions;
  };
  for (Instruction &I : instructions(F)) {
    if (stepOf(&I)) {
      Note(pathOf(&I), E.placeOf(&I), Often.perCall(I));
      if (mayChange(I))
        S.Written.set(E.placeOf(&I).Class);
    }
    if (!isCall(classify(&I)))
      continue;
    auto &Call = cast<CallInst>(I);
    if (!ComponentOf.contains(calleeOf(Call)) ||
        &summaryOf(*calleeOf(Call)) == &S)
      continue;
    const Summary &Callee = summaryOf(*calleeOf(Call));
    S.Written |= Callee.Written;
    S.Stray |= Callee.Stray;
    for (auto [P, Use] : Callee.Fixed)
      Note(translate(*P, Call), Use.Where, Use.Runs * Often.perCall(Call));
  }
}

/// Whether that parameter refers to one object in every nested call.
bool FixedPaths::isFixedRoot(int Root, ArrayRef<Function *> Component) const {
  return all_of(Component, [&](Function *F) {
    if (size_t(Root) >= F->arg_size())
      return false;
    Argument &Parameter = *F->getArg(Root);
    if (!isReceiver(Parameter) &&
        (E.isWritten(Parameter) ||
         E.mayBeIn(E.placeOf(&Parameter), E.summaryOf(*F).Writes)))
      return false;
    return all_of(F->users(), [&](User *U) {
      auto &Call = cast<CallInst>(*U);
      auto *Passed = dyn_cast<Argument>(argumentsOf(Call)[Root]);
      return ComponentOf.lookup(Call.getFunction()) != ComponentOf.lookup(F) ||
             (Passed && int(Passed->getArgNo()) == Root);
    });
  });
}

void FixedPaths::keepFixed(ArrayRef<Function *> Component, Summary &S) {
  SmallDenseMap<unsigned, unsigned> PathsTo;
  for (const Access &Use : make_second_range(S.Fixed))
    ++PathsTo[Use.Where.Class];
  SmallDenseMap<int, bool> FixedRoots{{Holder::MainObject, true}};
  MapVector<const Path *, Access> Kept;
  auto LeadsToOneObject = [&](Holder Object) {
    if (Object.Parent)
      return Kept.contains(Object.Parent) && !Kept[Object.Parent].IsWritten;
    if (!FixedRoots.contains(Object.Root))
      FixedRoots[Object.Root] = isFixedRoot(Object.Root, Component);
    return FixedRoots[Object.Root];
  };
  auto MayBeParameter = [&](Place Where, bool OneThatIsWritten) {
    return any_of(Component, [&](Function *F) {
      return any_of(F->args(), [&](Argument &Parameter) {
        return !isReceiver(Parameter) &&
               (!OneThatIsWritten || E.isWritten(Parameter)) &&
               E.mayAlias(E.placeOf(&Parameter), Where);
      });
    });
  };

  for (auto [P, Use] : S.Fixed) {
    unsigned Number = Use.Where.Class;
    Use.IsWritten = S.Written.test(Number);
    Use.HasOtherName = S.Stray.test(Number) || PathsTo[Number] > 1 ||
                       MayBeParameter(Use.Where, /*OneThatIsWritten=*/false);
    if (LeadsToOneObject(P->Object) && !(Use.IsWritten && Use.HasOtherName) &&
        !MayBeParameter(Use.Where, /*OneThatIsWritten=*/true))
      Kept.insert({P, Use});
    else
      S.Stray.set(Number);
  }
  S.Fixed = std::move(Kept);
}

FixedPaths::FixedPaths(Module &M, const CallOrder &Order, Effects &E,
                       const Frequencies &Often)
    : E(E), Often(Often), Classes(M), Summaries(Order.components().size()) {
  std::vector<ArrayRef<Function *>> Components = Order.components();
  for (auto [Number, Component] : enumerate(Components))
    for (Function *F : Component)
      ComponentOf[F] = Number;
  for (auto [Component, S] : zip(Components, Summaries)) {
    for (Function *F : Component)
      collect(*F, S);
    keepFixed(Component, S);
  }
}
