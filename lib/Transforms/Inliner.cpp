//===- Inliner.cpp - Replace calls and uncalls by their bodies ------------===//
//
// An uncall is replaced by the inverted body. An argument is an expression, and
// the body may change its inputs for a while, so what locates it is pinned:
//
//     call p::f(a[i])   =>   local r = p   local s = a   local j = i
//                                body, with r for `this` and s[j] for its cell
//                            delocal j = i   delocal s = a   delocal r = p
//
// The delocals hold because a call leaves its operands as it found them, in
// either direction. SubstituteVariables removes the pins that turn out
// needless.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

// Sizes are rough counts of PISA words.
static cl::opt<unsigned>
    TrivialSize("rpl-inline-trivial", cl::Hidden, cl::init(10),
                cl::desc("Inline any method up to this size"));
static cl::opt<unsigned>
    HotGrowth("rpl-inline-growth", cl::Hidden, cl::init(120),
              cl::desc("Growth allowed for inlining a method into loops"));
/// Bounds the work on a long chain of calls, each of which copies the rest.
constexpr unsigned LargestInlined = 600;
/// Each location in the output lists all the calls that it was inlined through.
constexpr unsigned DeepestInlined = 16;

namespace {
/// Copies a callee, with expressions of the caller for its parameters.
class BodyCloner : public Cloner {
public:
  BodyCloner(Builder &B, bool Backward, ArrayRef<Value *> Bindings)
      : Cloner(B, Backward), Bindings(Bindings) {}

private:
  Value *cloneArgument(Argument &Parameter) override {
    return copyExpression(Bindings[Parameter.getArgNo()], B);
  }

  ArrayRef<Value *> Bindings;
};

/// Copies a caller, expanding the chosen calls.
class CallerCloner : public Cloner {
public:
  CallerCloner(Builder &B, const DenseSet<CallInst *> &Chosen)
      : Cloner(B), Chosen(Chosen) {}

private:
  void cloneStatement(CallInst &Statement, Op Kind) override;
  Value *pinValue(Value *V);
  Value *pinCell(Value *Cell);

  const DenseSet<CallInst *> &Chosen;
  SmallVector<std::pair<AllocaInst *, Value *>> Pins;
};

class Inliner {
public:
  explicit Inliner(Module &M) : Order(M), Repeated(findRepeated(Order)) {}
  bool run();

private:
  bool wouldSpoilCaller(CallInst &Call);
  bool shouldInline(CallInst &Call);
  bool inlineInto(Function &F);

  CallOrder Order;
  DenseSet<const Value *> Repeated;
  DenseMap<const Function *, unsigned> Sizes, Depths;
};
} // namespace

Value *CallerCloner::pinValue(Value *V) {
  if (isa<Constant, Argument, AllocaInst>(V))
    return V;
  AllocaInst *Pin = B.variable(V->getType(), "pin");
  B.bound(Op::Local, Pin, copyExpression(V, B));
  Pins.push_back({Pin, V});
  return B.CreateLoad(V->getType(), Pin);
}

Value *CallerCloner::pinCell(Value *Cell) {
  auto *Address = dyn_cast<CallInst>(Cell);
  if (!Address)
    return Cell;
  SmallVector<Value *> Operands(
      map_range(Address->args(), [&](Value *V) { return pinValue(V); }));
  return B.CreateCall(Address->getCalledFunction(), Operands);
}

void CallerCloner::cloneStatement(CallInst &Statement, Op Kind) {
  if (!Chosen.contains(&Statement))
    return Cloner::cloneStatement(Statement, Kind);
  Function &Callee = *calleeOf(Statement);
  SmallVector<Value *> Bindings = cloneAll(argumentsOf(Statement));
  for (auto [Parameter, Binding] : zip(Callee.args(), Bindings))
    if (!Parameter.use_empty())
      Binding = isReceiver(Parameter) ? pinValue(Binding) : pinCell(Binding);

  DebugLoc Site = B.getCurrentDebugLocation();
  BodyCloner Body(B, Kind == Op::Uncall, Bindings);
  Body.setCallSite(Site);
  Body.cloneSequence(structureOf(Callee));

  B.SetCurrentDebugLocation(Site);
  for (auto [Pin, V] : reverse(Pins))
    B.bound(Op::Delocal, Pin, copyExpression(V, B));
  Pins.clear();
}

static unsigned estimateSize(Function &F) {
  unsigned Size = 0;
  for (Instruction &I : instructions(F))
    Size += estimateWords(I);
  return Size;
}

/// Whether the call is a bulky side path of a method that its own callers would
/// otherwise take in.
bool Inliner::wouldSpoilCaller(CallInst &Call) {
  constexpr unsigned Bulky = 24;
  Function &Caller = *Call.getFunction();
  return Call.getParent() != &Caller.front() &&
         Call.getParent() != &Caller.back() && Repeated.contains(&Caller) &&
         !Order.Recursive.contains(&Caller) && Caller.hasNUsesOrMore(2) &&
         Sizes.lookup(&Caller) <= HotGrowth / 2 &&
         Sizes.lookup(calleeOf(Call)) > Bulky;
}

bool Inliner::shouldInline(CallInst &Call) {
  Function &Callee = *calleeOf(Call);
  if (Callee.isDeclaration() || Order.Recursive.contains(&Callee) ||
      Callee.hasFnAttribute(Attribute::NoInline) ||
      Depths.lookup(&Callee) == DeepestInlined)
    return false;
  unsigned Size = Sizes.lookup(&Callee);
  if (Size <= TrivialSize)
    return true;
  if (Size > LargestInlined || wouldSpoilCaller(Call))
    return false;
  unsigned OtherSites = Repeated.contains(&Call) ? HotGrowth / Size : 0;
  return !Callee.hasNUsesOrMore(OtherSites + 1 + Callee.hasLocalLinkage());
}

bool Inliner::inlineInto(Function &F) {
  DenseSet<CallInst *> Chosen;
  SmallSetVector<Function *, 8> Callees;
  Sizes[&F] = estimateSize(F);
  walk(F, [&](CallInst &Call, Op Kind) {
    if (isCall(Kind) && shouldInline(Call)) {
      Chosen.insert(&Call);
      Callees.insert(calleeOf(Call));
      unsigned Depth = Depths.lookup(calleeOf(Call)) + 1;
      Depths[&F] = std::max(Depths.lookup(&F), Depth);
    }
  });
  if (!Chosen.empty()) {
    Builder B(F);
    CallerCloner(B, Chosen).cloneFunction(F);
  }
  // The calls in a dead body would count as call sites.
  for (Function *Callee : Callees)
    if (Callee->use_empty() && Callee->hasLocalLinkage())
      Callee->eraseFromParent();
  Sizes[&F] = estimateSize(F);
  return !Chosen.empty();
}

bool Inliner::run() {
  bool Changed = false;
  for (Function *F : Order.BottomUp)
    Changed |= inlineInto(*F);
  return Changed;
}

void rpl::inlineCall(CallInst &Call) {
  Function &Caller = *Call.getFunction();
  Builder B(Caller);
  CallerCloner(B, {&Call}).cloneFunction(Caller);
}

PreservedAnalyses InlineCallsPass::run(Module &M, ModuleAnalysisManager &) {
  if (getFlag(M, "rpl.no-inline"))
    return PreservedAnalyses::all();
  return preservedUnless(Inliner(M).run());
}
