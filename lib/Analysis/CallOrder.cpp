//===- CallOrder.cpp - Callees before their callers -----------------------===//

#include "rpl/Analysis/CallOrder.h"
#include "llvm/ADT/SCCIterator.h"

using namespace rpl;

namespace {
struct CallNode {
  Function *F = nullptr;
  SmallVector<CallNode *, 4> Callees;
};
} // namespace

template <> struct llvm::GraphTraits<CallNode *> {
  using NodeRef = CallNode *;
  using ChildIteratorType = CallNode **;
  static NodeRef getEntryNode(NodeRef N) { return N; }
  static ChildIteratorType child_begin(NodeRef N) { return N->Callees.begin(); }
  static ChildIteratorType child_end(NodeRef N) { return N->Callees.end(); }
};

CallOrder::CallOrder(Module &M) {
  std::vector<CallNode> Nodes(M.size());
  DenseMap<Function *, CallNode *> NodeOf;
  CallNode Root;
  for (auto [F, N] : zip(M, Nodes)) {
    if (F.isDeclaration())
      continue;
    N.F = &F;
    NodeOf[&F] = &N;
    Root.Callees.push_back(&N);
  }
  for (CallNode *Callee : Root.Callees)
    for (User *U : Callee->F->users())
      if (auto *Call = dyn_cast<CallInst>(U))
        NodeOf[Call->getFunction()]->Callees.push_back(Callee);
  for (auto Component = scc_begin(&Root); (*Component).front() != &Root;
       ++Component) {
    for (CallNode *N : *Component) {
      BottomUp.push_back(N->F);
      if (Component.hasCycle())
        Recursive.insert(N->F);
    }
    ComponentEnds.push_back(BottomUp.size());
  }
}

std::vector<ArrayRef<Function *>> CallOrder::components() const {
  std::vector<ArrayRef<Function *>> Components;
  size_t Begin = 0;
  for (size_t End : ComponentEnds) {
    Components.push_back(ArrayRef(BottomUp).slice(Begin, End - Begin));
    Begin = End;
  }
  return Components;
}

static void markRepeated(ArrayRef<Node> Nodes, bool InLoop,
                         DenseSet<const Value *> &Repeated) {
  for (const Node &N : Nodes) {
    if (InLoop)
      Repeated.insert(N.Open);
    if (InLoop && N.isCompound())
      Repeated.insert(N.Close);
    if (InLoop && isCall(N.Kind))
      Repeated.insert(calleeOf(*N.Open));
    markRepeated(N.First, InLoop || N.Kind == Op::From, Repeated);
    markRepeated(N.Second, InLoop || N.Kind == Op::From, Repeated);
  }
}

DenseSet<const Value *> rpl::findRepeated(const CallOrder &Order) {
  DenseSet<const Value *> Repeated;
  for (Function *F : reverse(Order.BottomUp))
    markRepeated(structureOf(*F),
                 Repeated.contains(F) || Order.Recursive.contains(F), Repeated);
  return Repeated;
}
