//===- RecursionLoops.cpp - Write the two loops of a recursion ------------===//
//
// RecursionToLoop.cpp shows the result. There are three forms:
//
// - *Guarded* loops take their tests from the one conditional around the call,
//   as in `if n > 0 then ... call f(n) ... fi n > 0`.
// - *Split* loops hold the two halves of a whole level, and a variable says
//   whether it goes on. They serve a call within several conditionals.
// - *Reversing* loops are split loops for a call such as `call next::f()`. They
//   keep the way back in the links that they follow, and not on the stack.
//
//===----------------------------------------------------------------------===//

#include "Recursion.h"
#include "rpl/IR/Checks.h"
#include "rpl/IR/Stack.h"

using namespace rpl;

namespace {
class LoopCloner : public LinkCloner {
public:
  LoopCloner(Builder &B, const Recursion &R)
      : LinkCloner(B), R(R), Call(*R.Calls.front()),
        Checks(hasChecks(*Call.getModule())) {}
  void run();

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *cloneArgument(Argument &Parameter) override;

  Value *load(Value *Variable);
  void fill(Value *Variable, Value *Source, bool Fills, const CallInst &At);
  AllocaInst *addVariable(Type *Content, const Twine &Name);
  void addVariables(const Route &Way);
  void bound(Op End);
  Value *topDepth() {
    return R.needsStack() || Checks ? B.op(Op::StackTop, {}) : B.getInt32(0);
  }
  Value *atTop();
  Value *goesOn();
  void push(ArrayRef<Value *> Cells, Type *Content, bool Descends);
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
  void emitReversingLoops();

  const Recursion &R;
  CallInst &Call;
  const bool Checks;
  /// The receiver of this level, and that of the next. With reversed links,
  /// Next holds that of the level above until it trades places with the link.
  AllocaInst *Receiver = nullptr, *Next = nullptr;
  AllocaInst *Depth = nullptr, *Start = nullptr;
  /// Not zero at the deepest level. With reversed links it holds the way back.
  AllocaInst *Stopped = nullptr;
  DenseMap<const Route *, AllocaInst *> Flags;
  SmallVector<AllocaInst *> Zeroed; ///< What is zero outside the loops.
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

void LoopCloner::cloneStatement(CallInst &Statement, Op Kind) {
  ArrayRef<Use> Sources = argumentsOf(Statement);
  if ((Kind != Op::Local && Kind != Op::Delocal) ||
      !R.Carried.contains(Sources[0]))
    return LinkCloner::cloneStatement(Statement, Kind);
  // A carried variable now outlives both loops, and is zero where it did not
  // live.
  fill(clone(Sources[0]), Sources[1], Kind == Op::Local, Statement);
}

/// Gives \p Variable, which is zero, the value \p Source of the statement \p
/// At; or else takes that value out of it.
void LoopCloner::fill(Value *Variable, Value *Source, bool Fills,
                      const CallInst &At) {
  auto Content = [&] {
    begin(At);
    return clone(Source);
  };
  Op Update = Source->getType()->isPointerTy() ? Op::Copy : Op::Add;
  if (!Checks) {
    B.op(Fills ? Update : inverseOf(Update), {Variable, Content()});
    return;
  }
  // Checks count a copy of a reference, but not one that a `local` makes.
  Value *Passing = B.variable(B.getPtrTy(), "passing");
  Value *Nil = Constant::getNullValue(B.getPtrTy());
  B.bound(Op::Local, Passing, Fills ? Content() : Nil);
  B.op(Op::Swap, {Passing, Variable}, B.getPtrTy());
  B.bound(Op::Delocal, Passing, Fills ? Nil : Content());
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
    B.bound(End, Depth, topDepth());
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
  return B.CreateICmpEQ(load(Depth), topDepth());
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

/// Takes one more word of the stack, and swaps each of \p Cells with it in
/// turn. The first gives up its content to the second, and so on; the last is
/// kept.
void LoopCloner::push(ArrayRef<Value *> Cells, Type *Content, bool Descends) {
  auto CheckRoom = [&] {
    if (!Checks)
      return;
    B.SetCurrentDebugLocation(headerLocation(B.function()));
    Value *Check =
        B.op(Op::Check,
             {B.CreateICmpNE(load(Depth), B.getInt32(StackLimit)),
              B.CreateGlobalString(StackIsFull), B.getInt32(0), B.getInt32(0)});
    // The stack grows on the way up only if the method is uncalled.
    setFailingWays(*cast<CallInst>(Check),
                   Descends ? WayForwards : WayBackwards);
    begin(Call);
  };
  Actions List{CheckRoom};
  for (Value *Cell : Cells)
    List.push_back([&, Cell] {
      B.op(Op::Swap, {Cell, B.op(Op::StackSlot, load(Depth))}, Content);
    });
  List.push_back(
      [&] { B.op(Descends ? Op::Add : Op::Sub, {Depth, B.getInt32(1)}); });
  perform(List, Descends);
}

/// Goes from one level to the next, once Next has been aimed.
void LoopCloner::step(bool Descends) {
  Actions List;
  auto Push = [&](const SmallVector<Value *, 2> &Cells, Type *Content) {
    List.push_back([=] { push(Cells, Content, Descends); });
  };
  // To pass through the stack's top word is cheaper than a move between
  // registers.
  if (Next && R.pushesReceiver())
    Push({Next, Receiver}, B.getPtrTy());
  if (R.ReversesLinks)
    List.push_back([&] { B.op(Op::Swap, {Receiver, Next}, B.getPtrTy()); });
  else if (Next && R.HasOneGuard)
    List.push_back([&] {
      B.bound(Descends ? Op::Delocal : Op::Local, Next,
              Constant::getNullValue(B.getPtrTy()));
    });
  for (Value *Variable : R.Carried) {
    SmallVector<Value *, 2> Cells{clone(Variable)};
    if (Variable == R.ReceiverVariable)
      Cells.push_back(Receiver);
    // A variable that is passed becomes the parameter, whose content waits.
    for (auto [Parameter, Operand] : zip(B.function().args(), Call.args()))
      if (Operand == Variable && !Parameter.use_empty())
        Cells.push_back(&Parameter);
    Push(Cells, contentOf(Variable));
  }
  if (Depth && !R.needsStack())
    Push({}, nullptr);
  begin(Call);
  perform(List, Descends);
}

/// Puts the receiver of \p Chosen in Next, or takes it out.
void LoopCloner::aim(CallInst &Chosen, bool Descends) {
  begin(Chosen);
  if (R.ReversesLinks)
    B.op(Op::Swap, {Next, clone(linkOf(Chosen))}, B.getPtrTy());
  else if (Next && R.HasOneGuard)
    B.bound(Descends ? Op::Local : Op::Delocal, Next,
            clone(Chosen.getArgOperand(0)));
  else if (Next)
    fill(Next, Chosen.getArgOperand(0), Descends, Chosen);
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

void LoopCloner::emitArm(const Route &Way, unsigned Arm, bool Descends) {
  if (Way.Arms[Arm])
    return emitHalf(*Way.Arms[Arm], Descends);
  if (Descends)
    cloneSequence(Way.otherArm());
  begin(Call);
  stop();
  // Only the deepest level sets a flag, so none need be pushed.
  if (Way.Witness == Route::Flag)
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
  return Way.inThen() ? B.CreateIsNull(Flag) : B.CreateIsNotNull(Flag);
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
  Link = linkOf(Chosen);
  StandIn = Next;
  perform({Aim, CloneRest}, Descends);
  Link = nullptr;
}

void LoopCloner::emitSplitLoops() {
  auto AtTop = [&] { return atTop(); };
  auto Stops = [&] { return B.CreateNot(goesOn()); };
  auto Half = [&](bool Descends) { emitHalf(*R.Top, Descends); };
  B.loop(AtTop, [&] { Half(true); }, [&] { step(true); }, Stops);
  B.loop(Stops, [&] { Half(false); }, [&] { step(false); }, AtTop);
}

/// A turn that takes one level steps even from the deepest. That is harmless,
/// and saves a branch. One that takes two needs no step: Receiver and Next
/// merely trade roles for the second.
void LoopCloner::emitReversingLoops() {
  auto AtTop = [&] { return atTop(); };
  auto GoesOn = [&] { return goesOn(); };
  auto PastEnd = [&] {
    begin(Call);
    Value *IsNil = B.CreateIsNull(load(Receiver));
    return R.TakesTwoLevels ? B.CreateOr(atTop(), IsNil) : IsNil;
  };
  auto Turn = [&](bool Descends) {
    auto Half = [&] { emitHalf(*R.Top, Descends); };
    auto Traded = [&] {
      std::swap(Receiver, Next);
      Half();
      std::swap(Receiver, Next);
    };
    auto Onward = [&] {
      R.TakesTwoLevels ? B.conditional(
                             GoesOn, Traded, [] {}, GoesOn)
                       : step(Descends);
    };
    perform({Half, Onward}, Descends);
  };
  B.loop(AtTop, [&] { Turn(true); }, [] {}, PastEnd);
  B.loop(PastEnd, [&] { Turn(false); }, [] {}, AtTop);
}

void LoopCloner::run() {
  if (R.Counter)
    Start = B.variable(B.getInt32Ty(), "start");
  else if (R.needsStack() || !R.ReversesLinks)
    Depth = B.variable(B.getInt32Ty(), "depth");
  if (R.MovesReceiver)
    Receiver = B.variable(B.getPtrTy(), "receiver");
  if (R.MovesReceiver && !R.ReceiverVariable)
    Next = B.variable(B.getPtrTy(), "next");
  // Otherwise it lives only during a step.
  if (Next && (R.ReversesLinks || !R.HasOneGuard))
    Zeroed.push_back(Next);
  for (Value *Variable : R.Carried)
    Zeroed.push_back(cast<AllocaInst>(clone(Variable)));
  if (!R.HasOneGuard)
    addVariables(*R.Top);
  bound(Op::Local);
  if (R.HasOneGuard)
    emitGuardedLoops();
  else if (R.ReversesLinks)
    emitReversingLoops();
  else
    emitSplitLoops();
  bound(Op::Delocal);
  B.finish();
}

void rpl::rewriteAsLoops(Function &F, const Recursion &R) {
  Builder B(F);
  LoopCloner(B, R).run();
}
