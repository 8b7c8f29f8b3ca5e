//===- Failures.cpp - The checks that must fail ---------------------------===//
//
// A check must fail if its claim is false where the walk meets it. In a loop it
// is enough that the claim is false in one turn:
//
//     new int[4] a   for i in (0..4) do  a[i] += 1  end
//
// So a claim that is open is asked again for the first turn and for the last,
// provided that no condition could skip the check in those.
//
//===----------------------------------------------------------------------===//

#include "CallFollower.h"
#include "rpl/Analysis/Verdicts.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

namespace {
class FailureFinder : public CallFollower {
public:
  static constexpr unsigned Effort = 2;
  FailureFinder(Module &M, Effects &E, Facts &Scratch)
      : CallFollower(M, E, Scratch, Effort) {}
  std::vector<Failure> takeFailures();

private:
  /// A symbol, and the value that it is supposed to have.
  using Supposition = std::pair<const Symbol *, const Symbol *>;

  void visitPart(const Nesting &Part) override;
  void visitCheck(CallInst &Check) override;
  bool failsIf(const Symbol *Claim, ArrayRef<Supposition> Supposed);
  bool suppose(ArrayRef<Supposition> Supposed);
  bool findFailingTurns(const Symbol *Claim, SmallVector<Supposition> &Turns);
  void moveToEarliest(const Symbol *Claim, MutableArrayRef<Supposition> Turns);
  std::string spell(const Symbol *Number, CallInst &Check, StringRef Mark);
  std::optional<const CallInst *> findEndOfArm(const CallInst &Check) const;
  void record(CallInst &Check, ArrayRef<Supposition> Turns);

  MapVector<const CallInst *, Failure> Found;
  DenseSet<const CallInst *> MayHold;
  /// For a check of the assertion at the end of an arm: its compound statement.
  DenseMap<const CallInst *, const Node *> Asserted;
  /// The compound statements that some path gets through.
  DenseSet<const Node *> Passable;
};
} // namespace

static unsigned lineOf(const CallInst &Statement) {
  return Statement.getDebugLoc() ? Statement.getDebugLoc().getLine() : 0;
}

/// False if that cannot be. The caller takes the assumptions back.
bool FailureFinder::suppose(ArrayRef<Supposition> Supposed) {
  return all_of(Supposed, [&](Supposition Each) {
    return State.Assumed.assume(Symbols.subtract(Each.second, Each.first),
                                exactly(0));
  });
}

bool FailureFinder::failsIf(const Symbol *Claim,
                            ArrayRef<Supposition> Supposed) {
  size_t Before = State.Assumed.mark();
  bool Fails = suppose(Supposed) && State.Assumed.rangeOf(Claim) == exactly(0);
  State.Assumed.rollBack(Before);
  return Fails;
}

/// Chooses a turn of each of the innermost loops, the outermost first.
bool FailureFinder::findFailingTurns(const Symbol *Claim,
                                     SmallVector<Supposition> &Turns) {
  constexpr size_t MostLoops = 3, MostLevels = 8;
  SmallVector<Supposition> Firsts, Lasts;
  for (const Nesting &Level : reverse(ArrayRef(Path).take_back(MostLevels))) {
    auto [Now, Last] = Level.Counted;
    if (Now && Claim->Newest >= Now->Number && Firsts.size() < MostLoops) {
      const Symbol *Zero = Symbols.constant(0);
      Firsts.insert(Firsts.begin(), {Now, Zero});
      Lasts.insert(Lasts.begin(), {Now, Last ? Last : Zero});
    }
    if (!Level.IsSure)
      break;
  }
  for (const auto *Choice : {&Firsts, &Lasts})
    if (!Choice->empty() && failsIf(Claim, *Choice)) {
      Turns = *Choice;
      return true;
    }
  return false;
}

/// The run stops in the first turn that fails, so its values are the ones to
/// show.
void FailureFinder::moveToEarliest(const Symbol *Claim,
                                   MutableArrayRef<Supposition> Turns) {
  for (const Symbol *&Turn : make_second_range(Turns)) {
    if (!Turn->isConstant())
      continue;
    uint32_t Least = 0, Fails = Turn->Constant;
    while (Least < Fails) {
      Turn = Symbols.constant(Least + (Fails - Least) / 2);
      if (failsIf(Claim, Turns))
        Fails = Turn->Constant;
      else
        Least = Turn->Constant + 1;
    }
    Turn = Symbols.constant(Fails);
  }
}

/// Whether \p Load reads an int that the source can name by one word.
static bool readsPlainName(const LoadInst &Load) {
  const Value *Cell = Load.getPointerOperand();
  if (isa<AllocaInst, Argument>(Cell))
    return Load.getType()->isIntegerTy() && !describe(*Cell).first.empty();
  return Load.getType()->isIntegerTy() && classify(Cell) == Op::Field &&
         isa<Argument>(cast<CallInst>(Cell)->getArgOperand(0));
}

static std::string spellRange(const ConstantRange &Range) {
  int64_t Least = Range.getSignedMin().getSExtValue(),
          Most = Range.getSignedMax().getSExtValue();
  if (Least == Most)
    return itostr(Least);
  if (Least == INT32_MIN)
    return Most == INT32_MAX ? "?" : itostr(Most) + " or less";
  return itostr(Least) + (Most == INT32_MAX ? " or more" : ".." + itostr(Most));
}

/// What to put for \p Mark in the message of \p Check. Of the variables that
/// differ from \p Number by a constant, the best has had its value longest.
std::string FailureFinder::spell(const Symbol *Number, CallInst &Check,
                                 StringRef Mark) {
  ConstantRange Range = State.Assumed.rangeOf(Number);
  std::string Text = spellRange(Range);
  if (Range.isSingleElement())
    return Text;
  StringRef Before = textOf(Check).split(Mark).first;
  Before.consume_back(" is ");
  Before.consume_back("'");
  StringRef Subject = Before.substr(Before.find_last_of("'( ") + 1);
  unsigned Oldest = UINT_MAX;
  for (Instruction &I : instructions(*Check.getFunction())) {
    auto *Load = dyn_cast<LoadInst>(&I);
    if (!Load || !readsPlainName(*Load))
      continue;
    const Symbol *Held =
        State.Cells.lookUp(State.peekCell(Load->getPointerOperand()).Address);
    if (!Held || Held->Newest >= Oldest)
      continue;
    ConstantRange Gap = State.Assumed.rangeOf(Symbols.subtract(Number, Held));
    if (!Gap.isSingleElement())
      continue;
    const Value *Cell = Load->getPointerOperand();
    auto *Field = dyn_cast<CallInst>(Cell);
    StringRef Name = Field ? State.Classes[constantOperand(*Field, 1)]
                                 .Fields[constantOperand(*Field, 2)]
                                 .Name
                           : describe(*Cell).first;
    if (Name == Subject) // "x is x" would say nothing.
      continue;
    Text = Name;
    if (int64_t More = Gap.getLower().getSExtValue())
      Text += (More > 0 ? " + " : " - ") + itostr(std::abs(More));
    Oldest = Held->Newest;
  }
  return Text;
}

/// If \p Check is of the assertion that ends an arm or a loop part, returns the
/// statement before it, or null if there is none.
std::optional<const CallInst *>
FailureFinder::findEndOfArm(const CallInst &Check) const {
  if (Path.empty() ||
      (Path.back().IsFirst && Path.back().Compound->Kind == Op::From))
    return std::nullopt;
  ArrayRef<Node> Arm = Path.back().nodes();
  bool IsAtEnd = false;
  for (size_t I = 0; I < Arm.size(); ++I) {
    const Node &N = Arm[Way == Forwards ? Arm.size() - 1 - I : I];
    IsAtEnd |= N.Open == &Check;
    if (N.Kind == Op::Check)
      continue;
    const CallInst *Last = N.isCompound() ? &lastOf(N) : N.Open;
    if (!IsAtEnd || lineOf(*Last) == lineOf(Check))
      return std::nullopt;
    return Last;
  }
  return IsAtEnd ? std::optional<const CallInst *>(nullptr) : std::nullopt;
}

void FailureFinder::record(CallInst &Check, ArrayRef<Supposition> Turns) {
  // Spelling a value takes a look at its whole method.
  constexpr size_t MostFailures = 100;
  bool IsReached = Root->getName() == EntryName &&
                   all_of(Path, [](const Nesting &At) { return At.IsSure; });
  if (Found.contains(&Check) ? !IsReached : Found.size() >= MostFailures)
    return;
  Failure Made{&Check, {}, {Calls.begin(), Calls.end()}, IsReached};
  std::array Shown{State.observe(Check.getArgOperand(2)),
                   State.observe(Check.getArgOperand(3))};
  size_t Before = State.Assumed.mark();
  suppose(Turns);
  Made.Values = {spell(Shown[0], Check, "{0}"), spell(Shown[1], Check, "{1}")};
  State.Assumed.rollBack(Before);
  Asserted.erase(&Check);
  if (auto End = IsReached ? std::nullopt : findEndOfArm(Check)) {
    Asserted[&Check] = Path.back().Compound;
    Made.EndOfArm = *End;
  }
  Found[&Check] = std::move(Made);
}

void FailureFinder::visitPart(const Nesting &Part) {
  FactFinder::visitPart(Part);
  if (Part.Compound->Kind == Op::If
          ? State.IsReached
          : !Part.IsFirst && (State.IsReached || !Part.IsSure))
    Passable.insert(Part.Compound);
}

void FailureFinder::visitCheck(CallInst &Check) {
  if (!canFailThisWay(Check)) {
    MayHold.insert(&Check);
    return;
  }
  const Symbol *Claim = State.observe(Check.getArgOperand(0));
  SmallVector<Supposition> Turns;
  if (Claim->isConstant() ? Claim->Constant : !findFailingTurns(Claim, Turns)) {
    MayHold.insert(&Check);
    if (!Claim->isConstant())
      State.assume(Check.getArgOperand(0), true);
    return;
  }
  moveToEarliest(Claim, Turns);
  record(Check, Turns);
  // What follows from a first fault would only mislead.
  State.IsReached = false;
}

std::vector<Failure> FailureFinder::takeFailures() {
  std::vector<Failure> All;
  for (auto &[Check, Each] : Found) {
    Each.IsCertain |= !MayHold.contains(Check);
    if (!Passable.contains(Asserted.lookup(Check)))
      Each.EndOfArm = nullptr;
    else if (!Each.EndOfArm)
      Each.IsCertain = false;
    All.push_back(std::move(Each));
  }
  return All;
}

std::vector<Failure> rpl::findFailures(Module &M, Effects &E) {
  Facts Scratch;
  FailureFinder Walk(M, E, Scratch);
  Walk.run();
  return Walk.takeFailures();
}
