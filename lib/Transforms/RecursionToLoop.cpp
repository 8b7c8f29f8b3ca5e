//===- RecursionToLoop.cpp - Turn a linear recursion into two loops -------===//
//
//     A                              from at top do A
//     if c then B  call f()  C       loop B  descend until !c
//     else D fi d              =>    D
//     E                              from !d do E
//                                    loop ascend  C until at top
//
// The statements run in the same order, and the result is its own mirror image.
// Where one test will not do, as with a call in each of two arms, the first
// loop holds all that precedes the call, conditionals included, and the second
// loop all that follows it (see Route::Witness).
//
// "At top" replaces the return offsets. It tests a depth, or a parameter that
// counts anyway. A call on a link leaves the way back in that link, if
// ReverseLinks.cpp allows, and then the top has none. Otherwise descending
// pushes the receiver, like the variables that live across the call, just above
// the frame, and the method must call nothing else. That stack is empty outside
// the two loops, so they may be inlined among calls.
//
//===----------------------------------------------------------------------===//

#include "Recursion.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Inliner.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/ADT/MapVector.h"

using namespace rpl;

static Remarks Said("recursion", "recursions turned into loops");

namespace {
class LoopCloner : public Cloner {
public:
  LoopCloner(Builder &B, const Recursion &R)
      : Cloner(B), R(R), Call(*R.Calls.front()) {}
  void run();

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *cloneArgument(Argument &Parameter) override;
  Value *cloneLoad(LoadInst &Load) override;

  Value *load(Value *Variable);
  AllocaInst *addVariable(Type *Content, const Twine &Name);
  void addVariables(const Route &Way);
  void bound(Op End);
  Value *atTop();
  Value *goesOn();
  void stepReceiver(bool Descends);
  void stepCarried(bool Descends);
  void step(bool Descends);

  Value *guard(const Route &Way, bool AtStart);
  void emitBaseCase(const Route &Way);
  void emitGuardedLoops();

  void aim(CallInst &Chosen, bool Descends);
  void stop();
  void emitArm(const Route &Way, unsigned Arm, bool Descends);
  Value *witness(const Route &Way, bool Descends);
  void emitHalf(const Route &Way, bool Descends);
  void emitSplitLoops();

  const Recursion &R;
  CallInst &Call;
  /// The receiver of this level, and that of the next. With reversed links,
  /// Next holds that of the level above until it trades places with the link.
  AllocaInst *Receiver = nullptr, *Next = nullptr;
  AllocaInst *Depth = nullptr, *Start = nullptr;
  /// Not zero at the deepest level. With reversed links it holds the way back.
  AllocaInst *Stopped = nullptr;
  MapVector<const Route *, AllocaInst *> Flags;
  SmallVector<AllocaInst *> Zeroed; ///< What is zero outside the loops.
  Value *LinkInNext = nullptr;      ///< The link that Next stands in for.
};
} // namespace

static Type *contentOf(Value *Variable) {
  return cast<AllocaInst>(Variable)->getAllocatedType();
}

Value *LoopCloner::load(Value *Variable) {
  return B.CreateLoad(contentOf(Variable), Variable);
}

Value *LoopCloner::cloneArgument(Argument &Parameter) {
  return Receiver && isReceiver(Parameter) ? load(Receiver) : &Parameter;
}

Value *LoopCloner::cloneLoad(LoadInst &Load) {
  if (LinkInNext && sameExpression(Load.getPointerOperand(), LinkInNext))
    return load(Next);
  return Cloner::cloneLoad(Load);
}

void LoopCloner::cloneStatement(CallInst &Statement, Op Kind) {
  ArrayRef<Use> Sources = argumentsOf(Statement);
  auto IsLink = [&](Value *V) {
    return LinkInNext && sameExpression(V, LinkInNext);
  };
  if (any_of(Sources, IsLink)) {
    SmallVector<Value *> Operands(map_range(
        Sources, [&](Value *V) { return IsLink(V) ? Next : clone(V); }));
    if (isCall(Kind))
      return B.call(Kind, calleeOf(Statement), Operands);
    B.op(Kind, Operands, contentType(*Statement.getCalledFunction()));
    return;
  }
  if ((Kind != Op::Local && Kind != Op::Delocal) ||
      !R.Carried.contains(Sources[0]))
    return Cloner::cloneStatement(Statement, Kind);
  // A carried variable now outlives both loops, and is zero where it did not
  // live.
  SmallVector<Value *> Operands = cloneAll(Sources);
  if (Operands[1]->getType()->isPointerTy())
    B.op(Kind == Op::Local ? Op::Copy : Op::Uncopy, Operands);
  else
    B.op(Kind == Op::Local ? Op::Add : Op::Sub, Operands);
}

AllocaInst *LoopCloner::addVariable(Type *Content, const Twine &Name) {
  return Zeroed.emplace_back(B.variable(Content, Name));
}

/// Adds what the split loops need in order to retrace \p Way.
void LoopCloner::addVariables(const Route &Way) {
  if (Way.isCall() || Way.Witness == Route::LinkNotNil)
    return;
  if (Way.Witness == Route::Flag)
    Flags[&Way] = addVariable(B.getInt32Ty(), "arm");
  if (!Way.forks() && !Stopped && !R.pushesReceiver())
    Stopped = addVariable(
        R.ReversesLinks ? B.getPtrTy() : cast<Type>(B.getInt32Ty()), "stopped");
  for (const std::unique_ptr<Route> &Arm : Way.Arms)
    if (Arm)
      addVariables(*Arm);
}

void LoopCloner::bound(Op End) {
  begin(Call);
  if (Depth)
    B.bound(End, Depth,
            R.needsStack() ? B.op(Op::StackTop, {}) : B.getInt32(0));
  if (Start)
    B.bound(End, Start, B.read(R.Counter));
  if (Receiver)
    B.bound(End, Receiver, B.function().getArg(0));
  for (AllocaInst *Variable : Zeroed)
    B.bound(End, Variable, Constant::getNullValue(contentOf(Variable)));
}

Value *LoopCloner::atTop() {
  begin(Call);
  if (R.ReversesLinks)
    return B.CreateIsNull(load(Next));
  if (Start)
    return B.CreateICmpEQ(B.read(R.Counter), load(Start));
  return B.CreateICmpEQ(load(Depth), R.needsStack() ? B.op(Op::StackTop, {})
                                                    : B.getInt32(0));
}

/// Between the two halves of a level: whether it makes a call.
Value *LoopCloner::goesOn() {
  begin(Call);
  if (R.MovesReceiver)
    return B.CreateIsNotNull(load(Next));
  return Stopped ? B.CreateIsNull(load(Stopped)) : B.getTrue();
}

using Actions = SmallVector<std::function<void()>, 4>;

static void perform(const Actions &List, bool Forwards) {
  for (size_t I = 0; I < List.size(); ++I)
    List[Forwards ? I : List.size() - 1 - I]();
}

void LoopCloner::stepReceiver(bool Descends) {
  auto Swap = [&](Value *Cell, Value *Other) {
    B.op(Op::Swap, {Cell, Other}, B.getPtrTy());
  };
  if (R.ReversesLinks)
    return Swap(Receiver, Next);
  auto Top = [&] { return B.op(Op::StackSlot, load(Depth)); };
  // A new value passes through the stack's top word, which is cheaper than a
  // move between registers.
  perform({[&] { Swap(Next, Top()); }, [&] { Swap(Receiver, Top()); },
           [&] { B.op(Descends ? Op::Add : Op::Sub, {Depth, B.getInt32(1)}); }},
          Descends);
}

void LoopCloner::stepCarried(bool Descends) {
  Actions List;
  auto SwapWithTop = [&](Value *Cell, Type *Content) {
    List.push_back([this, Cell, Content] {
      B.op(Op::Swap, {Cell, B.op(Op::StackSlot, load(Depth))}, Content);
    });
  };
  auto Deepen = [&] {
    List.push_back(
        [&] { B.op(Descends ? Op::Add : Op::Sub, {Depth, B.getInt32(1)}); });
  };
  for (Value *Variable : R.Carried) {
    SwapWithTop(clone(Variable), contentOf(Variable));
    // A variable that is passed becomes the parameter, whose content waits.
    for (auto [Parameter, Operand] : zip(B.function().args(), Call.args()))
      if (!isReceiver(Parameter) && Operand == Variable &&
          !Parameter.use_empty())
        SwapWithTop(&Parameter, contentOf(Variable));
    Deepen();
  }
  for (auto [Way, Flag] : Flags)
    if (Way->forks()) {
      SwapWithTop(Flag, B.getInt32Ty());
      Deepen();
    }
  if (Depth && !R.needsStack())
    Deepen();
  perform(List, Descends);
}

/// Goes from one level to the next, once Next has been aimed.
void LoopCloner::step(bool Descends) {
  begin(Call);
  perform({[&] {
             if (Receiver)
               stepReceiver(Descends);
           },
           [&] { stepCarried(Descends); }},
          Descends);
}

/// Puts the receiver of \p Chosen in Next, or takes it out.
void LoopCloner::aim(CallInst &Chosen, bool Descends) {
  begin(Chosen);
  if (R.ReversesLinks)
    B.op(Op::Swap, {Next, clone(linkOf(Chosen))}, B.getPtrTy());
  else if (Receiver)
    B.op(Descends ? Op::Copy : Op::Uncopy,
         {Next, clone(Chosen.getArgOperand(0))});
}

/// Whether the tests from \p Way inwards all lead to the call; or else the
/// assertions, from it.
Value *LoopCloner::guard(const Route &Way, bool AtStart) {
  if (Way.isCall())
    return B.getTrue();
  Value *Inner = guard(Way.inner(), AtStart);
  if (isImpliedByInner(Way))
    return Inner;
  Value *Own = cloneCondition(AtStart ? *Way.Pivot->Open : *Way.Pivot->Close);
  return B.CreateAnd(Way.inThen() ? Own : B.CreateNot(Own), Inner);
}

void LoopCloner::emitBaseCase(const Route &Way) {
  if (Way.inner().isCall())
    return cloneSequence(Way.otherArm());
  const Route *Last = &Way;
  while (!Last->isCall() && Last->otherArm().empty())
    Last = &Last->inner();
  if (Last->isCall())
    return;
  auto Arm = [&](bool Then) {
    Then == Way.inThen() ? emitBaseCase(Way.inner())
                         : cloneSequence(Way.otherArm());
  };
  B.conditional([&] { return cloneCondition(*Way.Pivot->Open); },
                [&] { Arm(true); }, [&] { Arm(false); },
                [&] { return cloneCondition(*Way.Pivot->Close); });
}

void LoopCloner::emitGuardedLoops() {
  const Route &Top = *R.Top, *Last = &Top;
  while (!Last->isCall())
    Last = &Last->inner();
  auto AtTop = [&] { return atTop(); };
  B.loop(
      AtTop, [&] { cloneSequence(Top.Before); },
      [&] {
        cloneSequence(Last->Before);
        aim(Call, /*Descends=*/true);
        step(/*Descends=*/true);
      },
      [&] { return B.CreateNot(guard(Top, /*AtStart=*/true)); });
  emitBaseCase(Top);
  B.loop([&] { return B.CreateNot(guard(Top, /*AtStart=*/false)); },
         [&] { cloneSequence(Top.After); },
         [&] {
           step(/*Descends=*/false);
           aim(Call, /*Descends=*/false);
           cloneSequence(Last->After);
         },
         AtTop);
}

/// Makes goesOn() false, or undoes that.
void LoopCloner::stop() {
  if (R.ReversesLinks)
    B.op(Op::Swap, {Next, Stopped}, B.getPtrTy());
  else if (Stopped)
    B.op(Op::Xor, {Stopped, B.getInt32(1)});
}

// Unless both arms make a call, the flag is set in the one that makes none. It
// is then zero at every step, and need not be pushed.
static unsigned flaggedArm(const Route &Way) {
  return Way.forks() ? 0 : Way.inThen();
}

void LoopCloner::emitArm(const Route &Way, unsigned Arm, bool Descends) {
  if (Way.Arms[Arm])
    emitHalf(*Way.Arms[Arm], Descends);
  else if (Descends)
    cloneSequence(Way.otherArm());
  begin(Call);
  if (!Way.Arms[Arm])
    stop();
  if (Way.Witness == Route::Flag && Arm == flaggedArm(Way))
    B.op(Op::Xor, {Flags[&Way], B.getInt32(1)});
}

/// Whether the level took the then arm of \p Way.
Value *LoopCloner::witness(const Route &Way, bool Descends) {
  if (Way.Witness == Route::Conditions)
    return cloneCondition(Descends ? *Way.Pivot->Open : *Way.Pivot->Close);
  if (Way.Witness == Route::GoingOn)
    return Way.inThen() ? goesOn() : B.CreateNot(goesOn());
  begin(Call);
  Value *Flag = load(Flags[&Way]);
  return flaggedArm(Way) ? B.CreateIsNull(Flag) : B.CreateIsNotNull(Flag);
}

/// Emits what precedes the chosen call, or what follows it.
void LoopCloner::emitHalf(const Route &Way, bool Descends) {
  ArrayRef<Node> Rest = Descends ? Way.Before : Way.After;
  auto CloneRest = [&] { cloneSequence(Rest); };
  if (!Way.isCall() && Way.Witness != Route::LinkNotNil) {
    auto Witness = [&] { return witness(Way, Descends); };
    auto Own = [&] {
      return cloneCondition(Descends ? *Way.Pivot->Open : *Way.Pivot->Close);
    };
    Builder::Condition Ends[] = {Witness, Own};
    auto Branch = [&] {
      B.conditional(
          Ends[Descends], [&] { emitArm(Way, 0, Descends); },
          [&] { emitArm(Way, 1, Descends); }, Ends[!Descends]);
    };
    return perform({CloneRest, Branch}, Descends);
  }
  CallInst &Chosen = *(Way.isCall() ? Way : Way.inner()).Pivot->Open;
  auto Aim = [&] { aim(Chosen, Descends); };
  if (!R.ReversesLinks)
    return perform({CloneRest, Aim}, Descends);
  // The link leaves first and returns last, so that it is fetched only once.
  LinkInNext = linkOf(Chosen);
  perform({Aim, CloneRest}, Descends);
  LinkInNext = nullptr;
}

void LoopCloner::emitSplitLoops() {
  auto AtTop = [&] { return atTop(); };
  auto Half = [&](bool Descends) { emitHalf(*R.Top, Descends); };
  if (!R.ReversesLinks) {
    auto Stops = [&] { return B.CreateNot(goesOn()); };
    B.loop(AtTop, [&] { Half(true); }, [&] { step(true); }, Stops);
    B.loop(Stops, [&] { Half(false); }, [&] { step(false); }, AtTop);
    return;
  }
  // One step too many is harmless here, and saves a branch in every turn.
  auto PastEnd = [&] {
    begin(Call);
    return B.CreateIsNull(load(Receiver));
  };
  auto Turn = [&](bool Descends) {
    perform({[&] { Half(Descends); }, [&] { step(Descends); }}, Descends);
  };
  B.loop(AtTop, [&] { Turn(true); }, [] {}, PastEnd);
  B.loop(PastEnd, [&] { Turn(false); }, [] {}, AtTop);
}

void LoopCloner::run() {
  if (R.Counter)
    Start = B.variable(B.getInt32Ty(), "start");
  else if (R.needsStack() || !R.ReversesLinks)
    Depth = B.variable(B.getInt32Ty(), "depth");
  if (R.MovesReceiver) {
    Receiver = B.variable(B.getPtrTy(), "receiver");
    Next = addVariable(B.getPtrTy(), "next");
  }
  for (Value *Variable : R.Carried)
    Zeroed.push_back(cast<AllocaInst>(clone(Variable)));
  if (!R.HasOneGuard)
    addVariables(*R.Top);
  bound(Op::Local);
  R.HasOneGuard ? emitGuardedLoops() : emitSplitLoops();
  bound(Op::Delocal);
  B.finish();
}

static StringRef wayBack(const Recursion &R) {
  if (R.needsStack())
    return "a stack";
  if (R.ReversesLinks)
    return "reversed links";
  return R.Counter ? "a parameter for their depth" : "a depth counter";
}

PreservedAnalyses RecursionToLoopPass::run(Module &M,
                                           ModuleAnalysisManager &Analyses) {
  // The checks of a level guard its call, and a stack check its frame.
  if (hasChecks(M))
    return PreservedAnalyses::all();
  CallOrder Order(M);
  SmallVector<Function *> Candidates;
  for (ArrayRef<Function *> Component : Order.components())
    if (Component.size() == 1 && Order.Recursive.contains(Component.front()))
      Candidates.push_back(Component.front());

  bool Changed = false;
  for (Function *F : Candidates)
    Changed |= nestExclusiveCalls(*F, Analyses.getResult<EffectsAnalysis>(M));
  Analyses.invalidate(M, preservedUnless(Changed));

  // Rewriting waits, so that every question is about the IR that was analysed.
  std::vector<Sequence> Bodies;
  SmallVector<std::pair<Function *, Recursion>, 0> Found;
  for (Function *F : Candidates) {
    StringRef Obstacle;
    if (std::optional<Recursion> R =
            findRecursion(*F, Bodies.emplace_back(structureOf(*F)),
                          Analyses.getResult<EffectsAnalysis>(M), Obstacle))
      Found.push_back({F, std::move(*R)});
    else
      Said.missed(*F, headerLocation(*F), "it stays a recursion: " + Obstacle);
  }
  if (Found.empty())
    return preservedUnless(Changed);
  for (auto &[F, R] : Found) {
    Said.passed(*R.Calls.front(), "the call became loops with " + wayBack(R));
    Builder B(*F);
    LoopCloner(B, R).run();
  }
  Analyses.invalidate(M, PreservedAnalyses::none());
  inlineWherePays(SmallVector<Function *>(make_first_range(Found)), Analyses);
  return PreservedAnalyses::none();
}
