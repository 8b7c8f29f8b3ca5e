//===- PISAFallThroughs.cpp - Which edges need no branches ----------------===//
//
// A block end costs nothing if one of its edges falls through: it has no other,
// or its condition takes the other. If none does, it needs a BRA on its coldest
// edge. So we want the edges that spare the most, no two of them at one end.
//
// An end has at most two edges and an edge has two ends, so edges that compete
// form a row, or a ring. For `if c then A fi d` the row is
//
//     split -> A,   split -> join,   A -> join
//
// and the best choice along a row is found by dynamic programming.
//
// Code is a list, so the chosen edges must not form a cycle. Where they do, we
// rule out the edge whose row does best without it, and choose again. In a
// routine that is one `if` with an else part, the cycle through the SWAPBR is
// thus broken for nothing:
//
//     else: BRA test ; B ; fi: BEQ .. then ; SWAPBR ; NEG ;
//     test: BEQ .. else ; A ; then: BRA fi
//
//===----------------------------------------------------------------------===//

#include "PISAFallThroughs.h"
#include "llvm/ADT/BitVector.h"

using namespace llvm;
using namespace llvm::PISA;

namespace {
/// Edges of which no two neighbours can both fall through.
struct Row {
  SmallVector<FlowEdge *, 4> Edges;
  bool IsRing = false; ///< The last edge is a neighbour of the first.

  /// What the best choice saves. With \p Commit, it is also made.
  double choose(bool Commit) const;
  /// What is lost if \p Edge may not fall through.
  double lossWithout(FlowEdge &Edge) const;
};
} // namespace

FlowEdge *BlockEnd::fallThrough() const {
  for (FlowEdge *Edge : Edges)
    if (Edge && Edge->Falls)
      return Edge;
  return nullptr;
}

static double priceOfBranch(const BlockEnd &End) {
  return End.Edges[1] ? std::min(End.Edges[0]->Price, End.Edges[1]->Price)
                      : End.Edges[0]->Price;
}

static double savingOf(const FlowEdge &Edge) {
  // Only breaks ties, so that the code reads in the order of the source.
  constexpr double ForSourceOrder = 1 + 1e-6;
  return (priceOfBranch(Edge.From->Out) + priceOfBranch(Edge.To->In)) *
         (Edge.followsSource() ? ForSourceOrder : 1);
}

static double chooseAlong(ArrayRef<FlowEdge *> Edges, bool Commit) {
  // Best[I] is what the edges from the I-th on can save.
  SmallVector<double, 8> Best(Edges.size() + 2);
  for (size_t I = Edges.size(); I--;)
    Best[I] = std::max(
        Best[I + 1], Edges[I]->MayFall ? savingOf(*Edges[I]) + Best[I + 2] : 0);
  for (size_t I = 0; Commit && I < Edges.size(); ++I)
    if (Best[I] > Best[I + 1])
      Edges[I++]->Falls = true;
  return Best[0];
}

double Row::choose(bool Commit) const {
  if (Commit)
    for (FlowEdge *Edge : Edges)
      Edge->Falls = false;
  ArrayRef<FlowEdge *> Open = Edges;
  if (IsRing)
    Open = chooseAlong(Open.drop_front(), false) >
                   chooseAlong(Open.drop_back(), false)
               ? Open.drop_front()
               : Open.drop_back();
  return chooseAlong(Open, Commit);
}

double Row::lossWithout(FlowEdge &Edge) const {
  double With = choose(/*Commit=*/false);
  Edge.MayFall = false;
  double Without = choose(/*Commit=*/false);
  Edge.MayFall = true;
  return With - Without;
}

/// The other edge at the end that \p Edge leaves, or at the one that it enters.
static FlowEdge *rivalOf(const FlowEdge &Edge, bool AtSource) {
  const BlockEnd &End = AtSource ? Edge.From->Out : Edge.To->In;
  return End.Edges[End.Edges[0] == &Edge];
}

static Row rowThrough(FlowEdge &Start) {
  Row Found{{&Start}};
  for (bool FirstAtSource : {true, false}) {
    std::reverse(Found.Edges.begin(), Found.Edges.end());
    bool AtSource = FirstAtSource;
    while (FlowEdge *Next = rivalOf(*Found.Edges.back(), AtSource)) {
      if (Next == &Start)
        return {Found.Edges, /*IsRing=*/true};
      Found.Edges.push_back(Next);
      AtSource = !AtSource;
    }
  }
  return Found;
}

/// The cycles of edges that fall through.
static std::vector<SmallVector<FlowEdge *>>
findCycles(ArrayRef<FlowBlock> Blocks) {
  std::vector<SmallVector<FlowEdge *>> Cycles;
  BitVector Seen(Blocks.size());
  for (const FlowBlock &Start : Blocks) {
    SmallVector<FlowEdge *> Path;
    const FlowBlock *Block = &Start;
    while (!Seen.test(Block - Blocks.data()) && Block->Out.fallThrough()) {
      Seen.set(Block - Blocks.data());
      Path.push_back(Block->Out.fallThrough());
      Block = Path.back()->To;
    }
    if (Block == &Start && !Path.empty())
      Cycles.push_back(std::move(Path));
  }
  return Cycles;
}

void PISA::chooseFallThroughs(ArrayRef<FlowBlock> Blocks,
                              std::deque<FlowEdge> &Edges) {
  // Choosing again may close another cycle. These two keep the time linear:
  // beyond them a cycle is only cut, and the rest of the row stays as it is.
  constexpr unsigned MostRounds = 8, LongestRow = 32;
  std::deque<Row> Rows;
  DenseMap<FlowEdge *, const Row *> RowOf;
  for (FlowEdge &Edge : Edges)
    Edge.MayFall = Edge.From != Edge.To;
  for (FlowEdge &Edge : Edges) {
    if (RowOf.contains(&Edge))
      continue;
    const Row &Found = Rows.emplace_back(rowThrough(Edge));
    for (FlowEdge *Member : Found.Edges)
      RowOf[Member] = &Found;
    Found.choose(/*Commit=*/true);
  }

  for (unsigned Round = 0;; ++Round) {
    std::vector<SmallVector<FlowEdge *>> Cycles = findCycles(Blocks);
    if (Cycles.empty())
      return;
    auto ChoosesAgain = [&](FlowEdge *Edge) {
      return Round < MostRounds && RowOf[Edge]->Edges.size() <= LongestRow;
    };
    for (ArrayRef<FlowEdge *> Cycle : Cycles) {
      if (!all_of(Cycle, [](FlowEdge *Edge) { return Edge->Falls; }))
        continue;
      SmallVector<double> Losses(map_range(Cycle, [&](FlowEdge *Edge) {
        return ChoosesAgain(Edge) ? RowOf[Edge]->lossWithout(*Edge)
                                  : savingOf(*Edge);
      }));
      FlowEdge *Cut = Cycle[min_element(Losses) - Losses.begin()];
      Cut->Falls = Cut->MayFall = false;
      if (ChoosesAgain(Cut))
        RowOf[Cut]->choose(/*Commit=*/true);
    }
  }
}
