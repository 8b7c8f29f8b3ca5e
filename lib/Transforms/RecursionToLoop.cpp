//===- RecursionToLoop.cpp - Turn a linear recursion into two loops -------===//
//
//     A                              from depth = 0 do A
//     if c then B  call f()  C       loop B  descend until !c
//     else D fi d              =>    D
//     E                              from !d do E
//                                    loop ascend  C until depth = 0
//
// The statements run in the same order, and the result is its own mirror image.
// The depth replaces the return offsets. If the receiver changes, or variables
// live across the call, descending pushes them just above the frame, and the
// depth is that stack's pointer; the method must then call nothing else. That
// stack is empty outside the two loops, so they may be inlined among calls.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

namespace {
/// Where a method calls itself.
struct Recursion {
  size_t Branch, Call; ///< Positions in the body, and in the arm.
  bool InFirstArm;
  SmallSetVector<Value *, 4> Carried; ///< The variables that live across it.
  bool MovesReceiver = false;

  bool needsStack() const { return MovesReceiver || !Carried.empty(); }
};

class LoopCloner : public Cloner {
public:
  LoopCloner(Builder &B, const Sequence &Body, const Recursion &R)
      : Cloner(B), Body(Body), R(R), Branch(Body[R.Branch]),
        Arm(R.InFirstArm ? Branch.First : Branch.Second),
        Call(*Arm[R.Call].Open) {}
  void run();

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *cloneArgument(Argument &Parameter) override;
  Value *leavesRecursion(const CallInst &Control);
  Value *stackBase() {
    return R.needsStack() ? B.op(Op::StackTop, {}) : B.getInt32(0);
  }
  void bound(Op End);
  void step(bool Descends);

  const Sequence &Body;
  const Recursion &R;
  const Node &Branch;
  ArrayRef<Node> Arm;
  CallInst &Call;
  Value *Depth = nullptr, *Receiver = nullptr;
};
} // namespace

static Type *contentOfVariable(Value *Variable) {
  return cast<AllocaInst>(Variable)->getAllocatedType();
}

Value *LoopCloner::cloneArgument(Argument &Parameter) {
  if (Receiver && isReceiver(Parameter))
    return B.CreateLoad(B.getPtrTy(), Receiver);
  return &Parameter;
}

// A carried variable now outlives both loops, and is zero where it did not
// live.
void LoopCloner::cloneStatement(CallInst &Statement, Op Kind) {
  if ((Kind != Op::Local && Kind != Op::Delocal) ||
      !R.Carried.contains(Statement.getArgOperand(0)))
    return Cloner::cloneStatement(Statement, Kind);
  SmallVector<Value *> Operands = cloneAll(argumentsOf(Statement));
  if (Operands[1]->getType()->isPointerTy())
    B.op(Kind == Op::Local ? Op::Copy : Op::Uncopy, Operands);
  else
    B.op(Kind == Op::Local ? Op::Add : Op::Sub, Operands);
}

Value *LoopCloner::leavesRecursion(const CallInst &Control) {
  Value *Condition = cloneCondition(Control);
  return R.InFirstArm ? B.CreateNot(Condition) : Condition;
}

void LoopCloner::bound(Op End) {
  begin(Call);
  B.bound(End, Depth, stackBase());
  if (Receiver)
    B.bound(End, Receiver, B.function().getArg(0));
  for (Value *Variable : R.Carried)
    B.bound(End, clone(Variable),
            Constant::getNullValue(contentOfVariable(Variable)));
}

void LoopCloner::step(bool Descends) {
  auto Directed = [&](Op Kind) { return Descends ? Kind : inverseOf(Kind); };
  SmallVector<std::function<void()>> Steps;
  auto SwapWithTop = [&](Value *Cell, Type *Content) {
    Steps.push_back([this, Cell, Content] {
      B.op(Op::Swap, {Cell, B.op(Op::StackSlot, B.read(Depth))}, Content);
    });
  };
  auto Deepen = [&] {
    Steps.push_back([&] { B.op(Directed(Op::Add), {Depth, B.getInt32(1)}); });
  };

  // A new value passes through the stack's top word, which is cheaper than a
  // move between registers.
  if (Receiver) {
    Value *Next = B.variable(B.getPtrTy(), "next");
    Steps.push_back([&, Next] {
      begin(Call);
      B.bound(Directed(Op::Local), Next, clone(Call.getArgOperand(0)));
    });
    SwapWithTop(Next, B.getPtrTy());
    Steps.push_back([&, Next] {
      B.bound(Directed(Op::Delocal), Next,
              Constant::getNullValue(B.getPtrTy()));
    });
    SwapWithTop(Receiver, B.getPtrTy());
    Deepen();
  }
  for (Value *Variable : R.Carried) {
    SwapWithTop(clone(Variable), contentOfVariable(Variable));
    // A variable that is passed becomes the parameter, whose content waits.
    for (auto [Parameter, Operand] : zip(B.function().args(), Call.args()))
      if (!isReceiver(Parameter) && Operand == Variable)
        SwapWithTop(&Parameter, contentOfVariable(Variable));
    Deepen();
  }
  if (!R.needsStack())
    Deepen();

  begin(Call);
  if (!Descends)
    std::reverse(Steps.begin(), Steps.end());
  for (const std::function<void()> &Step : Steps)
    Step();
}

void LoopCloner::run() {
  Depth = B.variable(B.getInt32Ty(), "depth");
  if (R.MovesReceiver)
    Receiver = B.variable(B.getPtrTy(), "receiver");
  auto AtTop = [&] {
    begin(Call);
    return B.CreateICmpEQ(B.read(Depth), stackBase());
  };
  bound(Op::Local);
  B.loop(
      AtTop, [&] { cloneSequence(ArrayRef(Body).take_front(R.Branch)); },
      [&] {
        cloneSequence(Arm.take_front(R.Call));
        step(/*Descends=*/true);
      },
      [&] { return leavesRecursion(*Branch.Open); });
  cloneSequence(R.InFirstArm ? Branch.Second : Branch.First);
  B.loop([&] { return leavesRecursion(*Branch.Close); },
         [&] { cloneSequence(ArrayRef(Body).drop_front(R.Branch + 1)); },
         [&] {
           step(/*Descends=*/false);
           cloneSequence(Arm.drop_front(R.Call + 1));
         },
         AtTop);
  bound(Op::Delocal);
  B.finish();
}

static std::optional<Recursion> locateCall(Function &F, const Sequence &Body) {
  for (auto [Branch, N] : enumerate(Body))
    for (const Sequence *Arm : {&N.First, &N.Second})
      for (auto [Call, Inner] : enumerate(*Arm))
        if (N.Kind == Op::If && Inner.Kind == Op::Call &&
            calleeOf(*Inner.Open) == &F)
          return Recursion{Branch, Call, Arm == &N.First, {}};
  return std::nullopt;
}

static bool findCarried(ArrayRef<Node> Before, Recursion &R) {
  for (const Node &N : Before) {
    if (N.Kind == Op::Local || N.Kind == Op::Construct)
      R.Carried.insert(N.Open->getArgOperand(0));
    else if (N.Kind == Op::Delocal || N.Kind == Op::Destruct)
      R.Carried.remove(N.Open->getArgOperand(0));
  }
  // A constructed object cannot move to the stack; references point into it.
  return none_of(R.Carried, isStorage);
}

static bool acceptsArguments(CallInst &Call, Recursion &R, Effects &E) {
  Function &F = *Call.getFunction();
  const Effects::Summary &Others = E.summaryOf(F);
  return all_of(zip(F.args(), Call.args()), [&](auto Pair) {
    auto &[Parameter, Operand] = Pair;
    if (isReceiver(Parameter))
      R.MovesReceiver = Operand != &Parameter && !Parameter.use_empty();
    // Borrowing the parameter's cell must not show through another name.
    return isReceiver(Parameter) || Operand == &Parameter ||
           (R.Carried.contains(Operand) &&
            !E.mayBeIn({&Parameter}, Others.Reads) &&
            !E.mayBeIn({&Parameter}, Others.Writes));
  });
}

/// The calls that \p F makes, with those that its arithmetic and heap use will.
static unsigned countCalls(Function &F, bool OnlyOfItself) {
  unsigned Calls = 0;
  for (BasicBlock &Block : F)
    for (Instruction &I : Block) {
      Op Kind = classify(&I);
      if (isCall(Kind))
        Calls += !OnlyOfItself || calleeOf(cast<CallInst>(I)) == &F;
      else if (!OnlyOfItself)
        Calls += isAllocation(Kind) || needsRoutine(I);
    }
  return Calls;
}

/// The inliner had to leave \p F, which was recursive then.
static void inlineIfCalledOnce(Function *F) {
  // Each inlining copies the whole caller.
  constexpr unsigned LargestResult = 1500;
  if (!F->hasOneUse() || !F->hasLocalLinkage() ||
      F->hasFnAttribute(Attribute::NoInline))
    return;
  auto &Call = cast<CallInst>(*F->user_back());
  if (Call.getFunction()->getInstructionCount() + F->getInstructionCount() >
      LargestResult)
    return;
  // Selection may uncompute a product anywhere, even while the stack is in use.
  auto CallsArithmetic = [](Function *G) {
    return any_of(instructions(G),
                  [](const Instruction &I) { return needsRoutine(I); });
  };
  if (!CallsArithmetic(F) && !CallsArithmetic(Call.getFunction())) {
    inlineCall(Call);
    F->eraseFromParent();
  }
}

PreservedAnalyses RecursionToLoopPass::run(Module &M,
                                           ModuleAnalysisManager &Analyses) {
  // The checks of a level guard its call, and a stack check its frame.
  if (hasChecks(M))
    return PreservedAnalyses::all();
  SmallVector<Function *> Converted;
  for (Function &F : M) {
    if (countCalls(F, /*OnlyOfItself=*/true) != 1)
      continue;
    Sequence Body = structureOf(F);
    std::optional<Recursion> R = locateCall(F, Body);
    if (!R)
      continue;
    const Node &Branch = Body[R->Branch];
    ArrayRef<Node> Arm = R->InFirstArm ? Branch.First : Branch.Second;
    if (!findCarried(ArrayRef(Body).take_front(R->Branch), *R) ||
        !findCarried(Arm.take_front(R->Call), *R) ||
        !acceptsArguments(*Arm[R->Call].Open, *R,
                          Analyses.getResult<EffectsAnalysis>(M)) ||
        (R->needsStack() && countCalls(F, /*OnlyOfItself=*/false) != 1))
      continue;
    Builder B(F);
    LoopCloner(B, Body, *R).run();
    Converted.push_back(&F);
  }
  if (Converted.empty())
    return PreservedAnalyses::all();
  if (!getFlag(M, "rpl.no-inline"))
    for_each(Converted, inlineIfCalledOnce);
  return PreservedAnalyses::none();
}
