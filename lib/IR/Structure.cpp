//===- Structure.cpp - A function as a nest of statements -----------------===//

#include "rpl/IR/Structure.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

namespace {
/// Recursive descent over the control-flow graph.
class StructureParser {
public:
  StructureParser(StructureError &Error, unsigned MaxDepth)
      : Error(Error), MaxDepth(MaxDepth) {}
  Sequence parseFunction(Function &F);
  void requireAllEntered(Function &F);

private:
  /// Where a sequence ended: at a `ret`, at an rpl.until, or with an edge from
  /// \p From into the rpl.fi or rpl.from \p At.
  struct Stop {
    Instruction *At = nullptr;
    BasicBlock *From = nullptr;
  };

  Stop parseSequence(Instruction *Start, Sequence &Nodes, unsigned Depth);
  Stop parseArm(BranchInst &Branch, unsigned Side, Sequence &Nodes,
                unsigned Depth);
  Instruction *parseConditional(CallInst &If, Sequence &Nodes, unsigned Depth);
  Instruction *parseLoop(CallInst &From, Sequence &Nodes, unsigned Depth);
  BranchInst *branchOn(CallInst &Test);
  CallInst *joinOf(BasicBlock &Block);
  Instruction *enter(BasicBlock &Block);
  std::nullptr_t fail(const Instruction *At, StringRef Message);

  StructureError &Error;
  unsigned MaxDepth;
  SmallPtrSet<BasicBlock *, 32> Entered;
};
} // namespace

static bool holdsOnEdge(const Instruction &Join, BasicBlock *From) {
  auto *Edge = cast<PHINode>(Join.getOperand(0));
  return cast<ConstantInt>(Edge->getIncomingValueForBlock(From))->isOne();
}

std::nullptr_t StructureParser::fail(const Instruction *At, StringRef Message) {
  if (!Error.At)
    Error = {At, Message};
  return nullptr;
}

Instruction *StructureParser::enter(BasicBlock &Block) {
  if (!Entered.insert(&Block).second)
    return fail(&Block.front(), "branches do not nest");
  return &Block.front();
}

CallInst *StructureParser::joinOf(BasicBlock &Block) {
  auto First = find_if(Block, [](Instruction &I) {
    return I.getType()->isVoidTy() || isControl(classify(&I));
  });
  Op Kind = classify(&*First);
  if (Kind != Op::Fi && Kind != Op::From)
    return fail(&*First, "a join has no assertion");
  auto *Edge = dyn_cast<PHINode>(First->getOperand(0));
  if (!Edge || Edge->getParent() != &Block || !Edge->hasOneUse() ||
      Edge->getNumIncomingValues() != 2 ||
      !all_of(Edge->incoming_values(), IsaPred<ConstantInt>) ||
      Edge->getIncomingValue(0) == Edge->getIncomingValue(1))
    return fail(&*First, "a join does not name the one of its two "
                         "predecessors on which its assertion is true");
  return cast<CallInst>(&*First);
}

BranchInst *StructureParser::branchOn(CallInst &Test) {
  auto *Branch = dyn_cast<BranchInst>(Test.getNextNode());
  if (!Branch || !Branch->isConditional() || Branch->getCondition() != &Test ||
      !Test.hasOneUse())
    return fail(&Test, "a test is not followed by its branch");
  for (BasicBlock *Arm : Branch->successors())
    if (!Arm->getSinglePredecessor())
      return fail(&Test, "an arm has no block of its own");
  return Branch;
}

StructureParser::Stop StructureParser::parseArm(BranchInst &Branch,
                                                unsigned Side, Sequence &Nodes,
                                                unsigned Depth) {
  return parseSequence(enter(*Branch.getSuccessor(Side)), Nodes, Depth + 1);
}

Instruction *StructureParser::parseConditional(CallInst &If, Sequence &Nodes,
                                               unsigned Depth) {
  BranchInst *Branch = branchOn(If);
  if (!Branch)
    return nullptr;
  Node N{Op::If, &If};
  Stop Then = parseArm(*Branch, 0, N.First, Depth);
  Stop Else = parseArm(*Branch, 1, N.Second, Depth);
  if (!Then.From || Then.At != Else.At || classify(Then.At) != Op::Fi ||
      !holdsOnEdge(*Then.At, Then.From))
    return fail(&If, "the arms of a conditional do not meet at an rpl.fi that "
                     "is true after the first");
  N.Close = cast<CallInst>(Then.At);
  Nodes.push_back(std::move(N));
  return enter(*Then.At->getParent()) ? Then.At->getNextNode() : nullptr;
}

Instruction *StructureParser::parseLoop(CallInst &From, Sequence &Nodes,
                                        unsigned Depth) {
  if (!enter(*From.getParent()))
    return nullptr;
  Node N{Op::From, &From};
  Stop Do = parseSequence(From.getNextNode(), N.First, Depth + 1);
  if (!Do.At || classify(Do.At) != Op::Until)
    return fail(&From, "a loop has no rpl.until");
  N.Close = cast<CallInst>(Do.At);
  BranchInst *Branch = branchOn(*N.Close);
  if (!Branch)
    return nullptr;
  if (parseArm(*Branch, 1, N.Second, Depth).At != &From)
    return fail(N.Close, "a loop does not return to its rpl.from");
  Nodes.push_back(std::move(N));
  return enter(*Branch->getSuccessor(0));
}

StructureParser::Stop StructureParser::parseSequence(Instruction *I,
                                                     Sequence &Nodes,
                                                     unsigned Depth) {
  if (I && Depth > MaxDepth)
    return {fail(I, "branches nest too deeply")};
  while (I) {
    Op Kind = classify(I);
    if (Kind == Op::Until || isa<ReturnInst>(I))
      return {I};
    if (Kind == Op::If) {
      I = parseConditional(cast<CallInst>(*I), Nodes, Depth);
    } else if (isControl(Kind)) {
      I = fail(I, "an assertion stands where no paths join");
    } else if (!I->isTerminator()) {
      if (isStatement(Kind))
        Nodes.push_back({Kind, cast<CallInst>(I)});
      I = I->getNextNode();
    } else if (!isa<BranchInst>(I) || I->getNumSuccessors() != 1) {
      I = fail(I, "a branch is not made by rpl.if or rpl.until");
    } else if (BasicBlock *Next = I->getSuccessor(0);
               Next->getSinglePredecessor()) {
      I = enter(*Next);
    } else if (CallInst *Join = joinOf(*Next)) {
      if (classify(Join) == Op::Fi || !holdsOnEdge(*Join, I->getParent()))
        return {Join, I->getParent()};
      I = parseLoop(*Join, Nodes, Depth);
    } else {
      break;
    }
  }
  return {};
}

Sequence StructureParser::parseFunction(Function &F) {
  Sequence Body;
  Stop End = parseSequence(enter(F.getEntryBlock()), Body, 0);
  if (End.At && !isa<ReturnInst>(End.At))
    fail(End.At, "branches do not nest");
  return Body;
}

void StructureParser::requireAllEntered(Function &F) {
  for (BasicBlock &Block : F)
    if (!Entered.contains(&Block))
      fail(&Block.front(), "a block cannot be reached");
}

Sequence rpl::structureOf(Function &F, StructureError &Error) {
  // Above what the front end accepts, with a loop of it as several nests.
  constexpr unsigned MaxDepth = 50000;
  StructureParser Parser(Error, MaxDepth);
  Sequence Body = Parser.parseFunction(F);
  Parser.requireAllEntered(F);
  return Body;
}

Sequence rpl::structureOf(Function &F) {
  StructureError Error;
  // A pass may have deepened the nest since it was verified.
  Sequence Body = StructureParser(Error, UINT_MAX).parseFunction(F);
  assert(!Error.At && "the function was not verified");
  return Body;
}

void rpl::walk(ArrayRef<Node> Nodes, function_ref<void(CallInst &)> Visit) {
  for (const Node &N : Nodes) {
    Visit(*N.Open);
    if (!N.isCompound())
      continue;
    walk(N.First, Visit);
    walk(N.Second, Visit);
    Visit(*N.Close);
  }
}

void rpl::walk(Function &F, function_ref<void(CallInst &, Op)> Visit) {
  for (Instruction &I : make_early_inc_range(instructions(F)))
    if (Op Kind = classify(&I); isStatement(Kind) || isControl(Kind))
      Visit(cast<CallInst>(I), Kind);
}
