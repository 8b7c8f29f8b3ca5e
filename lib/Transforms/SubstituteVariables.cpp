//===- SubstituteVariables.cpp - Replace a variable by its value ----------===//
//
// A variable that does not change, while its inputs do not either, is replaced
// by its expression where that saves work. One that nothing reads is dropped:
//
//     local t = a + b   y += t   delocal t = a + b   =>   y += a + b
//
// The expression has the same value throughout, whichever end a run starts
// from. If the delocal names another one it is taken on trust, except under
// checks.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Effects.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Substituted("substitute", "variables replaced by their values");

namespace {
class Substituter {
public:
  Substituter(Function &F, Effects &E) : F(F), E(E) {}
  bool run();

private:
  void number(ArrayRef<Node> Nodes, unsigned LoopDepth);
  bool dropIfUnread(AllocaInst &Variable);
  bool substitute(AllocaInst &Variable);
  bool pays(CallInst &Begin, ArrayRef<LoadInst *> Reads) const;
  bool staysValid(CallInst &Begin, CallInst &End);

  Function &F;
  Effects &E;
  std::vector<PlaceSet> Writes; ///< Of each statement, in source order.
  DenseMap<const CallInst *, size_t> Positions;
  DenseMap<const BasicBlock *, unsigned> LoopDepths;
  SmallSetVector<AllocaInst *, 16> Variables; ///< In order of birth.
};
} // namespace

void Substituter::number(ArrayRef<Node> Nodes, unsigned LoopDepth) {
  for (const Node &N : Nodes) {
    unsigned Inner = LoopDepth + (N.Kind == Op::From);
    LoopDepths[N.Open->getParent()] = Inner;
    if (N.isCompound()) {
      LoopDepths[N.Close->getParent()] = Inner;
      number(N.First, Inner);
      number(N.Second, Inner);
      continue;
    }
    if (N.Kind == Op::Local)
      Variables.insert(cast<AllocaInst>(N.Open->getArgOperand(0)));
    Footprint Statement;
    E.addActions(*N.Open, Statement);
    Positions[N.Open] = Writes.size();
    Writes.push_back(std::move(Statement.Writes));
  }
}

bool Substituter::dropIfUnread(AllocaInst &Variable) {
  if (!all_of(Variable.users(), [](User *U) {
        Op Kind = classify(U);
        return isUpdate(Kind) && Kind != Op::Copy && Kind != Op::Uncopy;
      }))
    return false;
  for (User *Update : make_early_inc_range(Variable.users()))
    cast<Instruction>(Update)->eraseFromParent();
  return true;
}

bool Substituter::pays(CallInst &Begin, ArrayRef<LoadInst *> Reads) const {
  constexpr unsigned LargestMoved = 32;
  unsigned Size = 0;
  bool OnlyFollowsFields = true;
  walkExpression(Begin.getArgOperand(1), [&](Instruction &I) {
    ++Size;
    OnlyFollowsFields &= isa<LoadInst>(I) || classify(&I) == Op::Field;
  });
  // The target can keep a cell in a register by itself, and for longer.
  return Size <= LargestMoved &&
         (OnlyFollowsFields ||
          (Reads.size() == 1 && LoopDepths.lookup(Reads[0]->getParent()) ==
                                    LoopDepths.lookup(Begin.getParent())));
}

bool Substituter::staysValid(CallInst &Begin, CallInst &End) {
  constexpr size_t LongestScan = 2000;
  Value *Initial = Begin.getArgOperand(1);
  if (hasChecks(*F.getParent()) &&
      !sameExpression(Initial, End.getArgOperand(1)))
    return false;
  if (isa<Constant, Argument>(Initial))
    return true;
  PlaceSet Inputs;
  E.addReads(Initial, Inputs);
  size_t First = Positions.lookup(&Begin) + 1, Last = Positions.lookup(&End);
  return Last - First <= LongestScan &&
         none_of(ArrayRef(Writes).slice(First, Last - First),
                 [&](const PlaceSet &W) { return W.overlaps(Inputs); });
}

bool Substituter::substitute(AllocaInst &Variable) {
  CallInst *Begin = nullptr, *End = nullptr;
  SmallVector<LoadInst *> Reads;
  for (User *U : Variable.users()) {
    if (auto *Read = dyn_cast<LoadInst>(U))
      Reads.push_back(Read);
    else if (classify(U) == Op::Local && !Begin)
      Begin = cast<CallInst>(U);
    else if (classify(U) == Op::Delocal && !End)
      End = cast<CallInst>(U);
    else
      return false;
  }
  Value *Initial = Begin->getArgOperand(1);
  if (any_of(Reads,
             [&](Value *V) { return V->getType() != Initial->getType(); }))
    return false;
  const char *Obstacle = !pays(*Begin, Reads)
                             ? "its value would be computed more often"
                         : !staysValid(*Begin, *End)
                             ? "what its value is made of may change meanwhile"
                             : nullptr;
  if (StringRef Name = describe(Variable).first; !Name.empty() && Obstacle)
    Substituted.missed(*Begin, "'" + Name + "' stays a variable: " + Obstacle);
  else if (!Name.empty())
    Substituted.passed(*Begin, "'" + Name + "' is replaced by its value");
  if (Obstacle)
    return false;

  for (LoadInst *Read : Reads) {
    IRBuilder<> B(Read);
    Read->replaceAllUsesWith(copyExpression(Initial, B));
    Read->eraseFromParent();
  }
  for (CallInst *Bound : {Begin, End}) {
    Writes[Positions.lookup(Bound)] = {};
    Bound->eraseFromParent();
  }
  return true;
}

bool Substituter::run() {
  number(structureOf(F), 0);
  bool Changed = false;
  for (AllocaInst *Variable : Variables)
    Changed |= dropIfUnread(*Variable) || substitute(*Variable);
  if (Changed) {
    // Copying folds what the substitution has exposed.
    Builder B(F);
    Cloner(B).cloneFunction(F);
  }
  return Changed;
}

PreservedAnalyses
SubstituteVariablesPass::run(Module &M, ModuleAnalysisManager &Analyses) {
  bool Changed = false;
  for (Function &F : M)
    if (!F.isDeclaration() && any_of(F.front(), IsaPred<AllocaInst>))
      Changed |= Substituter(F, Analyses.getResult<EffectsAnalysis>(M)).run();
  return preservedUnless(Changed);
}
