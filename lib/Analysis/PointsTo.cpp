//===- PointsTo.cpp - Which objects a reference may name ------------------===//
//
// One union-find forest holds two kinds of node, sets of objects and classes of
// cells, and edges lead from each kind to the other. For a variable p:
//
//     cell p --Content--> objects --field next--> cells --Content--> objects
//
// An edge is made when it is first followed. So a question may add nodes, which
// is why the questions are not const. (A "class" of cells is an equivalence
// class. Only classesOf is about the program's classes.)
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/PointsTo.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

/// Nil is in no set: were it in one, `local p = nil` and `local q = nil` would
/// join the sets of p and q.
constexpr unsigned NoObjects = PointsTo::RawMemory;

PointsTo::PointsTo(Module &M)
    : MainObject(M.getNamedGlobal(MainObjectName)),
      MainClass(getFlag(M, "rpl.main")) {
  while (Nodes.size() <= CopiesHeader)
    newNode();
  for (Function &F : M)
    for (Instruction &I : instructions(F))
      visit(I);
}

unsigned PointsTo::newNode() {
  unsigned Number = Nodes.size();
  return Nodes.emplace_back().Parent = Number;
}

unsigned PointsTo::nodeOf(const Value *V) {
  unsigned &Number = NodeOf[V];
  return Number ? find(Number) : Number = newNode();
}

unsigned PointsTo::follow(unsigned From, Label Edge) {
  From = find(From);
  if (unsigned Known = Nodes[From].Edges.lookup(Edge))
    return find(Known);
  unsigned Fresh = newNode();
  return Nodes[From].Edges[Edge] = Fresh;
}

unsigned PointsTo::find(unsigned Number) {
  while (Nodes[Number].Parent != Number)
    Number = Nodes[Number].Parent = Nodes[Nodes[Number].Parent].Parent;
  return Number;
}

// Once two sets are one, so are their fields, and what those refer to.
void PointsTo::unify(unsigned A, unsigned B) {
  if (A == NoObjects || B == NoObjects)
    return;
  SmallVector<std::pair<unsigned, unsigned>> Pending{{A, B}};
  while (!Pending.empty()) {
    auto [First, Second] = Pending.pop_back_val();
    Node *Kept = &Nodes[find(First)], *Merged = &Nodes[find(Second)];
    if (Kept == Merged)
      continue;
    if (Kept->Edges.size() + Kept->Sites.size() <
        Merged->Edges.size() + Merged->Sites.size())
      std::swap(Kept, Merged);
    Merged->Parent = Kept->Parent;
    Kept->Sites.append(std::exchange(Merged->Sites, {}));
    Kept->HasOtherSites |= Merged->HasOtherSites;
    for (auto [Edge, Target] : Merged->Edges)
      if (auto [Own, IsNew] = Kept->Edges.insert({Edge, Target}); !IsNew)
        Pending.push_back({Own->second, Target});
    Merged->Edges.shrink_and_clear();
  }
}

unsigned PointsTo::fieldOf(unsigned Objects, unsigned Declarer,
                           unsigned Field) {
  return follow(Objects, {Declarer, Field});
}

unsigned PointsTo::elementsOf(unsigned Arrays) {
  return follow(Arrays, Elements);
}

unsigned PointsTo::cellClassOf(const Value *Cell) {
  auto *Call = dyn_cast<CallInst>(Cell);
  switch (classify(Cell)) {
  case Op::Field:
    return fieldOf(objectsOf(Call->getArgOperand(0)), constantOperand(*Call, 1),
                   constantOperand(*Call, 2));
  case Op::Element:
    return elementsOf(objectsOf(Call->getArgOperand(0)));
  case Op::Guard:
    return cellClassOf(Call->getArgOperand(0));
  case Op::Word:
  case Op::StackSlot:
    return RawMemory;
  case Op::Class:
    return ClassHeader;
  case Op::Length:
    return LengthHeader;
  case Op::Copies:
    return CopiesHeader;
  default:
    return nodeOf(Cell);
  }
}

unsigned PointsTo::objectsIn(const Value *Cell) {
  return follow(cellClassOf(Cell), Content);
}

unsigned PointsTo::objectsOf(const Value *Reference) {
  if (auto *Load = dyn_cast<LoadInst>(Reference))
    return objectsIn(Load->getPointerOperand());
  if (isa<Argument, AllocaInst, GlobalVariable>(Reference))
    return nodeOf(Reference);
  if (!isa<SelectInst>(Reference))
    return NoObjects;
  // Selects may share their sides, so each is visited once.
  unsigned Objects = NoObjects;
  SmallSetVector<const Value *, 4> Sides;
  Sides.insert(Reference);
  for (size_t I = 0; I < Sides.size(); ++I) {
    if (auto *Select = dyn_cast<SelectInst>(Sides[I])) {
      Sides.insert(Select->getTrueValue());
      Sides.insert(Select->getFalseValue());
    } else if (Objects == NoObjects) {
      Objects = objectsOf(Sides[I]);
    } else {
      unify(Objects, objectsOf(Sides[I]));
    }
  }
  return find(Objects);
}

void PointsTo::visitCall(const CallInst &Call) {
  const Function &Callee = *calleeOf(Call);
  for (auto [Parameter, Operand] : zip(Callee.args(), argumentsOf(Call))) {
    if (isReceiver(Parameter)) {
      unify(objectsOf(&Parameter), objectsOf(Operand));
      continue;
    }
    unsigned Passed = objectsIn(Operand);
    // The allocator serves every `new`, and must not join all their sets.
    if (Callee.hasFnAttribute(RuntimeAttr))
      Nodes[Passed].HasOtherSites = true;
    else
      unify(Passed, objectsIn(&Parameter));
  }
}

void PointsTo::visit(const Instruction &I) {
  if (isa<SelectInst>(I) && I.getType()->isPointerTy())
    objectsOf(&I);
  Op Kind = classify(&I);
  if (!isStatement(Kind))
    return;
  auto &Statement = cast<CallInst>(I);
  if (isCall(Kind))
    return visitCall(Statement);
  Value *Target = Statement.getArgOperand(0);
  if (Kind == Op::Swap) {
    unsigned First = objectsIn(Target);
    unify(First, objectsIn(Statement.getArgOperand(1)));
  } else if (isUpdate(Kind) && I.getOperand(1)->getType()->isPointerTy()) {
    unsigned First = objectsIn(Target);
    unify(First, objectsOf(I.getOperand(1)));
  } else if (isAllocation(Kind) || Kind == Op::Construct) {
    // A `delete` is a site too, since it allocates when it is uncalled.
    unsigned Made = isAllocation(Kind) ? objectsIn(Target) : objectsOf(Target);
    Nodes[Made].Sites.push_back(&Statement);
  }
}

static bool makesArray(const CallInst &Site) {
  return is_contained({Op::NewArray, Op::DeleteArray}, classify(&Site));
}

/// Each question about a set looks at its sites, so a huge one gets no answer.
constexpr size_t MostSites = 256;

std::optional<SmallVector<unsigned, 4>> PointsTo::classesOf(unsigned Objects) {
  SmallVector<unsigned, 4> Classes;
  if (MainObject && find(Objects) == nodeOf(MainObject))
    Classes.push_back(MainClass);
  const Node &Set = Nodes[find(Objects)];
  if (Set.HasOtherSites || Set.Sites.size() > MostSites)
    return std::nullopt;
  for (const CallInst *Site : Set.Sites)
    if (!makesArray(*Site))
      Classes.push_back(constantOperand(*Site, 1));
  sort(Classes);
  Classes.erase(llvm::unique(Classes), Classes.end());
  return Classes;
}

ConstantRange PointsTo::lengthsOf(unsigned Arrays) {
  // No length is negative.
  ConstantRange Any(APInt(32, 0), APInt::getSignedMinValue(32));
  const Node &Set = Nodes[find(Arrays)];
  if (Set.HasOtherSites || Set.Sites.size() > MostSites)
    return Any;
  ConstantRange Lengths = ConstantRange::getEmpty(32);
  for (const CallInst *Site : Set.Sites) {
    auto *Fixed = dyn_cast<ConstantInt>(Site->getArgOperand(1));
    if (!Fixed)
      return Any;
    if (makesArray(*Site))
      Lengths = Lengths.unionWith(Fixed->getValue());
  }
  return Lengths.isEmptySet() ? Any : Lengths;
}
