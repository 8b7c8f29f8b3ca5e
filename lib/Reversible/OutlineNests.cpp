//===- OutlineNests.cpp - Make a very deep nest a routine of its own ------===//
//
// Loop information and liveness take time for each level of a nest at each
// level below it. So every hundredth level, counted from within, is cut out:
//
//     if a then  if b then S fi b  fi a   =>   if a then call part(b, ...) fi a
//
// The part is passed the variables and parameters that it names, which are
// distinct cells. An uncall of the method uncalls the part, so nothing changes
// in either direction.
//
//===----------------------------------------------------------------------===//

#include "rpl/Reversible/Cloner.h"
#include "rpl/Reversible/Passes.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static cl::opt<unsigned>
    DeepestNest("rpl-outline-depth", cl::Hidden, cl::init(100),
                cl::desc("Outline a nest that has more levels than this"));

namespace {
struct Part {
  Function *Routine;
  /// What it takes from the method: the receiver first, if it needs that.
  SmallVector<Value *> Inputs;
};
using PartMap = DenseMap<const Node *, Part>;

/// Copies a method or a part of it, with calls for the parts within.
class PartCloner : public Cloner {
public:
  PartCloner(Builder &B, const PartMap &Parts, ArrayRef<Value *> Inputs = {})
      : Cloner(B), Parts(Parts) {
    for (auto [Input, Parameter] : zip_first(Inputs, B.function().args()))
      Parameters[Input] = &Parameter;
  }

private:
  void cloneNode(const Node &N) override;
  Value *cloneArgument(Argument &Parameter) override;
  Value *cloneVariable(AllocaInst &Variable) override;

  const PartMap &Parts;
  DenseMap<Value *, Argument *> Parameters;
};

class Outliner {
public:
  explicit Outliner(Function &Method) : Method(Method) {}
  bool run();

private:
  unsigned outlineIn(ArrayRef<Node> Nodes);
  void findInputs(const Node &N, SetVector<Value *> &Named,
                  DenseSet<Value *> &Own);
  void outline(const Node &N);

  Function &Method;
  PartMap Parts;
  SeenExpressions Seen;
};
} // namespace

Value *PartCloner::cloneArgument(Argument &Parameter) {
  Argument *Passed = Parameters.lookup(&Parameter);
  return Passed ? Passed : Cloner::cloneArgument(Parameter);
}

// A constructed object is no cell, so a variable carries its reference.
Value *PartCloner::cloneVariable(AllocaInst &Variable) {
  Value *Passed = Parameters.lookup(&Variable);
  if (!Passed)
    return Cloner::cloneVariable(Variable);
  return isStorage(&Variable) ? B.CreateLoad(B.getPtrTy(), Passed) : Passed;
}

void PartCloner::cloneNode(const Node &N) {
  auto Found = Parts.find(&N);
  if (Found == Parts.end())
    return Cloner::cloneNode(N);
  const auto &[Routine, Inputs] = Found->second;
  SmallVector<Value *> Arguments;
  auto BoundCarriers = [&, &Inputs = Inputs](Op Kind) {
    for (auto [Input, Carrier] : zip(Inputs, Arguments))
      if (isStorage(Input)) {
        begin(*N.Open);
        B.bound(Kind, Carrier, clone(Input));
      }
  };
  begin(*N.Open);
  for (Value *Input : Inputs)
    Arguments.push_back(isStorage(Input) ? B.variable(B.getPtrTy(), "object")
                                         : clone(Input));
  BoundCarriers(Op::Local);
  B.call(Op::Call, Routine, Arguments);
  BoundCarriers(Op::Delocal);
}

void Outliner::findInputs(const Node &N, SetVector<Value *> &Named,
                          DenseSet<Value *> &Own) {
  if (auto Found = Parts.find(&N); Found != Parts.end())
    return Named.insert(Found->second.Inputs.begin(),
                        Found->second.Inputs.end());
  if (N.Kind == Op::Local || N.Kind == Op::Construct)
    Own.insert(N.Open->getArgOperand(0));
  for (CallInst *End : {N.Open, N.Close})
    if (End)
      walkVariables(*End, Seen, [&](Value &V) { Named.insert(&V); });
  for (const Node &Inner : concat<const Node>(N.First, N.Second))
    findInputs(Inner, Named, Own);
}

/// Lets a debugger show \p Parameter as the source's \p Input.
static void describeAs(Argument &Parameter, const Value &Input) {
  AttrBuilder Attributes(Input.getContext());
  if (auto *Outer = dyn_cast<Argument>(&Input))
    Attributes.merge(
        {Input.getContext(),
         Outer->getParent()->getAttributes().getParamAttrs(Outer->getArgNo())});
  if (auto [Name, Type] = describe(Input); !Name.empty())
    Attributes.addAttribute(NameAttr, Name).addAttribute(TypeAttr, Type);
  Parameter.addAttrs(Attributes);
  Parameter.setName(Input.getName());
}

void Outliner::outline(const Node &N) {
  SetVector<Value *> Named;
  DenseSet<Value *> Own;
  if (!Method.arg_empty() && isReceiver(*Method.getArg(0)))
    Named.insert(Method.getArg(0));
  findInputs(N, Named, Own);
  Named.remove_if([&](Value *V) { return Own.contains(V); });

  Function *Routine =
      createRoutineLike(Method, Method.getName() + ".part", Named.size());
  Routine->addFnAttr(Attribute::NoInline);
  for (auto [Parameter, Input] : zip(Routine->args(), Named))
    describeAs(Parameter, *Input);
  Builder B(*Routine);
  PartCloner(B, Parts, Named.getArrayRef()).cloneSequence(N);
  B.finish();
  Parts[&N] = {Routine, SmallVector<Value *>(Named.getArrayRef())};
}

/// Returns how many levels are left.
unsigned Outliner::outlineIn(ArrayRef<Node> Nodes) {
  unsigned Deepest = 0;
  for (const Node &N : Nodes) {
    unsigned Below = outlineIn(N.First);
    unsigned Levels = N.isCompound() + std::max(Below, outlineIn(N.Second));
    if (Levels > DeepestNest)
      outline(N);
    else
      Deepest = std::max(Deepest, Levels);
  }
  return Deepest;
}

bool Outliner::run() {
  Sequence Body = structureOf(Method);
  outlineIn(Body);
  if (Parts.empty())
    return false;
  Builder B(Method);
  PartCloner(B, Parts).cloneSequence(Body);
  B.finish();
  return true;
}

PreservedAnalyses OutlineNestsPass::run(Module &M, ModuleAnalysisManager &) {
  bool Changed = false;
  for (Function *F : SmallVector<Function *>(make_pointer_range(M)))
    Changed |= F->size() > DeepestNest && Outliner(*F).run();
  return preservedUnless(Changed);
}
