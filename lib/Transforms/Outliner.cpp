//===- Outliner.cpp - Cut a very long or deep method into parts -----------===//
//
// Loop information, liveness and register allocation take more than linear time
// in the length and depth of a routine. So a stretch of a thousand statements
// or of a hundred levels moves to a routine of its own:
//
//     if a then  x += b  ...  fi a    =>    if a then  call part(x, b)  fi a
//
// A stretch ends each variable that it begins. It is passed the others, and the
// parameters that it names, which are all distinct cells. An uncall of the
// method uncalls the part, so nothing changes in either direction.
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

namespace {
/// How much of some statements is left in the method.
struct Bulk {
  unsigned Length = 0, Depth = 0;

  void add(Bulk Other) {
    Length += Other.Length;
    Depth = std::max(Depth, Other.Depth);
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
  /// Not if its call would be nearly as large, as parts within parts would each
  /// repeat it.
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
  void run(Function &Method);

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

Bulk Outliner::outlineWithin(const Node &N) {
  if (!N.isCompound())
    return {1, 0};
  bool Loops = N.Kind == Op::From;
  Bulk Size = outlineIn(N.First, Loops ? *N.Open->getNextNode()
                                       : startOfArm(*N.Open, 0));
  Size.add(outlineIn(N.Second, startOfArm(Loops ? *N.Close : *N.Open, 1)));
  return {Size.Length + 1, Size.Depth + 1};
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
    if (N.Kind != Op::Check && (Last.Size.Length > LongestStretch ||
                                Last.Size.Depth > DeepestStretch)) {
      Instruction &End = after(N);
      PartMaker Maker(*Last.Start, End);
      if (Maker.pays()) {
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

void Outliner::run(Function &Method) {
  // Variables stay behind when the statements around them move.
  BasicBlock &Entry = Method.getEntryBlock();
  Instruction &Start = *find_if_not(Entry, IsaPred<AllocaInst>);
  for (Instruction &I :
       make_early_inc_range(make_range(Start.getIterator(), Entry.end())))
    if (isa<AllocaInst>(I))
      I.moveBefore(&Start);
  outlineIn(structureOf(Method), Start);
  if (Parts)
    eraseDeadExpressions(Method);
}

PreservedAnalyses OutlinePass::run(Module &M, ModuleAnalysisManager &) {
  bool Changed = false;
  // Each level has blocks, and each statement is an instruction.
  for (Function *F : SmallVector<Function *>(make_pointer_range(M)))
    if (F->size() > DeepestStretch ||
        F->getInstructionCount() > LongestStretch) {
      Outliner().run(*F);
      Changed = true;
    }
  return preservedUnless(Changed);
}
