//===- Outliner.cpp - Cut a very long or deep method into parts -----------===//
//
// Loop information, liveness and register allocation take more than linear time
// in the length and depth of a routine. So a run of consecutive statements,
// here called a stretch, moves to a routine of its own once it has a thousand
// statements, a hundred levels of nesting, or sixteen levels of loops:
//
//     if a then  x += b  ...  fi a    =>    if a then  call part(x, b)  fi a
//
// A stretch holds the `delocal` of each `local` in it. The other variables and
// parameters that it names are passed to it, and are all distinct cells. An
// uncall of the method uncalls the part, so nothing changes in either
// direction.
//
//===----------------------------------------------------------------------===//

#include "rpl/IR/Builder.h"
#include "rpl/IR/Structure.h"
#include "rpl/Transforms/Passes.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"
#include "llvm/Support/CommandLine.h"

using namespace rpl;

static cl::opt<unsigned>
    LongestStretch("rpl-outline-length", cl::Hidden, cl::init(1000),
                   cl::desc("Outline a stretch of more statements than this"));
static cl::opt<unsigned>
    DeepestStretch("rpl-outline-depth", cl::Hidden, cl::init(100),
                   cl::desc("Outline a stretch of more levels than this"));
/// Loops cost more than conditionals: each loop pass visits an inner loop's
/// blocks again for every loop around it.
constexpr unsigned DeepestLoops = 16;

namespace {
/// How much of some statements is left in the method.
struct Bulk {
  unsigned Length = 0, Depth = 0, LoopDepth = 0;

  void add(Bulk Other) {
    Length += Other.Length;
    Depth = std::max(Depth, Other.Depth);
    LoopDepth = std::max(LoopDepth, Other.LoopDepth);
  }
  bool isExcessive() const {
    return Length > LongestStretch || Depth > DeepestStretch ||
           LoopDepth > DeepestLoops;
  }
};

/// Statements from Start on. They follow the beginning of Variable, if any.
struct OpenStretch {
  Instruction *Start;
  const Value *Variable = nullptr;
  Bulk Size = {};
};

/// Makes one part.
class PartMaker {
public:
  /// Of the instructions from \p Start up to \p End.
  PartMaker(Instruction &Start, Instruction &End);
  /// Selection compares each cell that a call passes with each other one. And
  /// with thousands of variables live, every enclosing part would pass them all
  /// on, so the code would grow with the square of their number.
  bool hasTooManyInputs() const {
    constexpr size_t MostInputs = 512;
    return Inputs.size() > MostInputs;
  }
  /// Whether the call would be much smaller than the statements it replaces.
  bool pays() const {
    constexpr size_t FewInputs = 128, MentionsEach = 4;
    return Inputs.size() <= FewInputs ||
           Mentions.size() >= MentionsEach * Inputs.size();
  }
  void run(unsigned Number);

private:
  void findInputs();
  void moveInto(Function &Part);
  void addCall(Function &Part);

  Function &Method;
  BasicBlock *Before, *After;
  SmallVector<BasicBlock *> Blocks;
  SmallVector<Use *> Mentions; ///< Of variables and parameters.
  SetVector<Value *> Inputs, Own;
};

class Outliner {
public:
  /// Returns whether it changed the method.
  bool run(Function &Method);

private:
  Bulk outlineIn(ArrayRef<Node> Nodes, Instruction &Start);
  Bulk outlineWithin(const Node &N);

  unsigned Parts = 0;
};
} // namespace

PartMaker::PartMaker(Instruction &Start, Instruction &End)
    : Method(*Start.getFunction()) {
  Before = Start.getParent()->splitBasicBlockBefore(&Start);
  After = End.getParent();
  After->splitBasicBlockBefore(&End);
  SmallPtrSet<BasicBlock *, 16> Visited{After};
  for (BasicBlock *Block :
       post_order_ext(Before->getSingleSuccessor(), Visited))
    Blocks.push_back(Block);
  std::reverse(Blocks.begin(), Blocks.end());
  findInputs();
}

void PartMaker::findInputs() {
  if (!Method.arg_empty() && isReceiver(*Method.getArg(0)))
    Inputs.insert(Method.getArg(0));
  for (BasicBlock *Block : Blocks)
    for (Instruction &I : *Block)
      for (Use &U : I.operands()) {
        if (!isa<AllocaInst, Argument>(U))
          continue;
        Mentions.push_back(&U);
        Op Kind = classify(&I);
        if (!U.getOperandNo() && (Kind == Op::Local || Kind == Op::Construct))
          Own.insert(U);
        else if (!Own.contains(U))
          Inputs.insert(U);
      }
}

void PartMaker::moveInto(Function &Part) {
  IRBuilder<> B(BasicBlock::Create(Part.getContext(), "entry", &Part));
  DenseMap<Value *, Value *> Inside;
  for (Value *Variable : Own)
    Inside[Variable] =
        B.Insert(cast<Instruction>(Variable)->clone(), Variable->getName());
  for (auto [Input, Parameter] : zip(Inputs, Part.args())) {
    Inside[Input] = &Parameter;
    Parameter.setName(Input->getName());
    if (isa<Argument>(Input) && isReceiver(*cast<Argument>(Input)))
      Parameter.addAttr(Attribute::get(Part.getContext(), ReceiverAttr));
  }
  B.CreateBr(Blocks.front());
  for (BasicBlock *Block : Blocks)
    Part.splice(Part.end(), &Method, Block->getIterator());
  Instruction *Leaving = After->getSinglePredecessor()->getTerminator();
  B.SetInsertPoint(Leaving->getParent());
  Leaving->eraseFromParent();
  B.CreateRetVoid();

  for (Use *U : Mentions) {
    Value *Replacement = Inside[*U];
    // A constructed object is no cell, so a variable carries its reference.
    if (isStorage(*U) && isa<Argument>(Replacement))
      Replacement = IRBuilder<>(cast<Instruction>(U->getUser()))
                        .CreateLoad(B.getPtrTy(), Replacement);
    U->set(Replacement);
  }
}

// The call has no place in the source, so a debugger passes over it.
void PartMaker::addCall(Function &Part) {
  Before->getTerminator()->setSuccessor(0, After);
  IRBuilder<> B(Before->getTerminator());
  B.SetCurrentDebugLocation({});
  SmallVector<Value *> Arguments(Inputs.getArrayRef());
  for (Value *&Argument : Arguments)
    if (isStorage(Argument))
      Argument = new AllocaInst(B.getPtrTy(), 0, "object",
                                Method.getEntryBlock().begin());
  auto BoundCarriers = [&](Op Kind) {
    for (auto [Carrier, Input] : zip(Arguments, Inputs))
      if (Carrier != Input)
        B.CreateCall(declare(*Method.getParent(), Kind, B.getPtrTy()),
                     {Carrier, Input});
  };
  BoundCarriers(Op::Local);
  B.CreateCall(&Part, Arguments);
  BoundCarriers(Op::Delocal);
}

void PartMaker::run(unsigned Number) {
  Function &Part = *createRoutine(*Method.getParent(),
                                  Method.getName() + PartMark + Twine(Number),
                                  Inputs.size());
  // Inlining would undo this, and hide whose part it is.
  Method.addFnAttr(Attribute::NoInline);
  Part.addFnAttrs({Part.getContext(), Method.getAttributes().getFnAttrs()});
  moveInto(Part);
  addCall(Part);
}

static Instruction &startOfArm(CallInst &Test, unsigned Side) {
  return Test.getNextNode()->getSuccessor(Side)->front();
}

static Instruction &after(const Node &N) {
  if (N.Kind == Op::From)
    return startOfArm(*N.Close, 0);
  return *(N.isCompound() ? N.Close : N.Open)->getNextNode();
}

/// How many statements \p Statement will be after inlining. A method of a
/// thousand calls is short now, but not once it holds a thousand bodies.
static unsigned expectedLength(CallInst &Statement, Op Kind) {
  constexpr unsigned LongestInlined = 100;
  const Module &M = *Statement.getModule();
  if (!isCall(Kind) || !calleeOf(Statement)->hasOneUse() ||
      getFlag(M, "rpl.opt") < 2 || getFlag(M, "rpl.no-inline"))
    return 1;
  unsigned Length = 1;
  walk(*calleeOf(Statement), [&](CallInst &, Op) { ++Length; });
  return Length <= LongestInlined ? Length : 1;
}

/// A cheap test, which spares most methods the search for stretches.
static bool mayBeExcessive(Function &F) {
  // Each level of nesting has at least two blocks.
  if (F.size() > std::min<unsigned>(DeepestStretch, 2 * DeepestLoops))
    return true;
  unsigned Length = 0;
  walk(F, [&](CallInst &Statement, Op Kind) {
    Length += expectedLength(Statement, Kind);
  });
  return Length > LongestStretch;
}

Bulk Outliner::outlineWithin(const Node &N) {
  if (!N.isCompound())
    return {expectedLength(*N.Open, N.Kind)};
  bool Loops = N.Kind == Op::From;
  Bulk Size = outlineIn(N.First, Loops ? *N.Open->getNextNode()
                                       : startOfArm(*N.Open, 0));
  Size.add(outlineIn(N.Second, startOfArm(Loops ? *N.Close : *N.Open, 1)));
  return {Size.Length + 1, Size.Depth + 1, Size.LoopDepth + Loops};
}

Bulk Outliner::outlineIn(ArrayRef<Node> Nodes, Instruction &Start) {
  SmallVector<OpenStretch> Open{{&Start}};
  Bulk Left;
  for (const Node &N : Nodes) {
    Open.back().Size.add(outlineWithin(N));
    if (N.Kind == Op::Local || N.Kind == Op::Construct) {
      Open.push_back({&after(N), N.Open->getArgOperand(0)});
    } else if (N.Kind == Op::Delocal || N.Kind == Op::Destruct) {
      OpenStretch Inner = Open.pop_back_val();
      if (Inner.Variable == N.Open->getArgOperand(0)) {
        Open.back().Size.add(Inner.Size);
      } else { // Lives cross, so nothing so far is whole.
        Left.add(Inner.Size);
        for (const OpenStretch &Outer : std::exchange(Open, {{&after(N)}}))
          Left.add(Outer.Size);
      }
    }
    // A check may share its expressions with what follows.
    OpenStretch &Last = Open.back();
    if (N.Kind != Op::Check && Last.Size.isExcessive()) {
      Instruction &End = after(N);
      PartMaker Maker(*Last.Start, End);
      if (Maker.hasTooManyInputs()) {
        Last.Start = &End; // A longer stretch would only have more.
      } else if (Maker.pays()) {
        Maker.run(++Parts);
        Last.Start = &End;
      }
      Last.Size = {};
      Left.Length += 1;
    }
  }
  Left.add(Open.back().Size);
  return Left;
}

bool Outliner::run(Function &Method) {
  size_t Blocks = Method.size();
  bool Moved = false;
  // Variables stay behind when the statements around them move.
  BasicBlock &Entry = Method.getEntryBlock();
  Instruction &Start = *find_if_not(Entry, IsaPred<AllocaInst>);
  for (Instruction &I :
       make_early_inc_range(make_range(Start.getIterator(), Entry.end())))
    if (isa<AllocaInst>(I)) {
      I.moveBefore(&Start);
      Moved = true;
    }
  outlineIn(structureOf(Method), Start);
  if (Parts)
    eraseDeadExpressions(Method);
  // Even a part that is not made leaves blocks split.
  return Parts || Moved || Method.size() != Blocks;
}

PreservedAnalyses OutlinePass::run(Module &M, ModuleAnalysisManager &) {
  bool Changed = false;
  for (Function *F : SmallVector<Function *>(make_pointer_range(M)))
    if (mayBeExcessive(*F))
      Changed |= Outliner().run(*F);
  return preservedUnless(Changed);
}
