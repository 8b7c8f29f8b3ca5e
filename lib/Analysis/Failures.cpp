//===- Failures.cpp - The checks that must fail ---------------------------===//
//
// A check must fail if its claim is false where the walk meets it. In a loop it
// is enough that the claim is false in one turn:
//
//     new int[4] a   for i in (0..4) do  a[i] += 1  end
//
// So a claim that is open is asked again for the first turn and for the last,
// provided that no condition could skip the check in those. A small loop that
// every run enters is instead walked turn by turn, which also shows what it
// leaves behind.
//
//===----------------------------------------------------------------------===//

#include "CallFollower.h"
#include "SpellValue.h"
#include "rpl/Analysis/Verdicts.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;
using namespace llvm::PatternMatch;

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

  void visitLoop(const Node &N) override;
  void visitPart(const Nesting &Part) override;
  void visitCheck(CallInst &Check) override;
  bool failsIf(const Symbol *Claim, ArrayRef<Supposition> Supposed);
  bool suppose(ArrayRef<Supposition> Supposed);
  bool findFailingTurns(const Symbol *Claim, SmallVector<Supposition> &Turns);
  void moveToEarliest(const Symbol *Claim, MutableArrayRef<Supposition> Turns);
  bool findDirtyElement(Value *Claim, SmallVector<Supposition> &Turns);
  bool isAlwaysReached() const;
  std::optional<const CallInst *> findEndOfArm(const CallInst &Check) const;
  void record(CallInst &Check, ArrayRef<Supposition> Turns);

  MapVector<const CallInst *, Failure> Found;
  /// How many more statements may be walked turn by turn.
  uint64_t Unrolling = 400;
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
    if (Now && (Claim->isConstant() || Claim->Newest >= Now->Number) &&
        Firsts.size() < MostLoops) {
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

/// If \p Claim is that the element at the loop's counter is zero, as it is
/// before a `delete`, looks for an element that is known not to be.
bool FailureFinder::findDirtyElement(Value *Claim,
                                     SmallVector<Supposition> &Turns) {
  Value *Element;
  ICmpInst::Predicate Predicate;
  if (Path.empty() || !Path.back().Counted.Last ||
      !match(Claim, m_ICmp(Predicate, m_Load(m_Value(Element)), m_Zero())) ||
      Predicate != CmpInst::ICMP_EQ || classify(Element) != Op::Element)
    return false;
  auto [Now, Last] = Path.back().Counted;
  Cell Scanned = State.peekCell(Element);
  if (Scanned.Address->operand(1) != Now)
    return false;
  for (Cell Known : State.Cells.sharedCells()) {
    const Symbol &At = *Known.Address, *Content = State.Cells.lookUp(&At);
    if (At.Kind != Symbol::Element || &At == Scanned.Address ||
        At.operand(0) != Scanned.Address->operand(0) ||
        State.Assumed.rangeOf(Content).contains(APInt(32, 0)) ||
        State.Assumed.rangeOf(Symbols.compare(CmpInst::ICMP_ULE, At.operand(1),
                                              Last)) != exactly(1))
      continue;
    Turns = {{Now, At.operand(1)}};
    State.Cells.set(Scanned, Content);
    State.forgetExpressions();
    return true;
  }
  return false;
}

bool FailureFinder::isAlwaysReached() const {
  return Root->getName() == EntryName &&
         all_of(reverse(Path), [](const Nesting &At) { return At.IsSure; });
}

/// The statements in \p N. Zero if it makes a call, or has more than \p Most.
static uint64_t countPlainStatements(const Node &N, uint64_t Most) {
  uint64_t Count = 1;
  for (const Node &Inner : concat<const Node>(N.First, N.Second)) {
    uint64_t More =
        Count < Most ? countPlainStatements(Inner, Most - Count) : 0;
    if (!More)
      return 0;
    Count += More;
  }
  return isCall(N.Kind) ? 0 : Count;
}

void FailureFinder::visitLoop(const Node &N) {
  constexpr uint64_t MostTurns = 20, Largest = 40;
  uint64_t Size = countPlainStatements(N, Largest), Count = 0;
  if (Size && Size < Unrolling && isAlwaysReached()) {
    Mark Before = mark();
    const Symbol *Last = startAnyTurn(N).Last;
    Count = Last && Last->isConstant() ? uint64_t(Last->Constant) + 1 : 0;
    rollBack(Before);
  }
  if (!Count || Count > MostTurns || Count * Size > Unrolling)
    return FactFinder::visitLoop(N);
  Unrolling -= Count * Size;
  while (Count-- && State.IsReached) {
    visitPart({&N, /*IsFirst=*/true, /*IsSure=*/true, {}});
    if (Count)
      visitPart({&N, /*IsFirst=*/false, /*IsSure=*/true, {}});
  }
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
  bool IsReached = isAlwaysReached();
  if (Found.contains(&Check) ? !IsReached : Found.size() >= MostFailures)
    return;
  Failure Made{&Check, {}, {Calls.begin(), Calls.end()}, IsReached};
  std::array Shown{State.observe(Check.getArgOperand(2)),
                   State.observe(Check.getArgOperand(3))};
  size_t Before = State.Assumed.mark();
  suppose(Turns);
  Made.Values = {spellValue(Shown[0], Check, State),
                 spellValue(Shown[1], Check, State)};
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
  bool Holds = Claim == Symbols.constant(1);
  if (!Holds && findFailingTurns(Claim, Turns)) {
    moveToEarliest(Claim, Turns);
  } else if (Holds || (!Claim->isConstant() &&
                       !findDirtyElement(Check.getArgOperand(0), Turns))) {
    MayHold.insert(&Check);
    if (!Holds)
      State.assume(Check.getArgOperand(0), true);
    return;
  }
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
