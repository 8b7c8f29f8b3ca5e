//===- Retracing.cpp - Calls that undo another call -----------------------===//

#include "rpl/Analysis/Retracing.h"

using namespace rpl;

constexpr size_t NoPartner = SIZE_MAX;

static bool areInverse(const Node &A, const Node &B) {
  ArrayRef<Use> OfA = argumentsOf(*A.Open), OfB = argumentsOf(*B.Open);
  return A.Kind == inverseOf(B.Kind) &&
         (!isCall(A.Kind) || calleeOf(*A.Open) == calleeOf(*B.Open)) &&
         std::equal(OfA.begin(), OfA.end(), OfB.begin(), OfB.end(),
                    sameExpression);
}

/// Adds what \p N changes. False if it is too large to look through.
static bool addChanges(const Node &N, Effects &E, PlaceSet &Changes,
                       int &Budget) {
  if (!N.isCompound())
    E.addChanges(*N.Open, Changes);
  --Budget;
  return Budget >= 0 &&
         all_of(concat<const Node>(N.First, N.Second), [&](const Node &Inner) {
           return addChanges(Inner, E, Changes, Budget);
         });
}

/// Whether what stands between two inverse statements leaves all that they
/// touch as it was. Pairs that lie within it change nothing.
static bool isUndisturbed(ArrayRef<Node> Nodes, ArrayRef<size_t> Partners,
                          size_t First, size_t Last, Effects &E) {
  int Budget = 1000;
  PlaceSet Changes;
  for (size_t I = First + 1; I < Last; ++I)
    if (!(Partners[I] > First && Partners[I] < Last) &&
        !addChanges(Nodes[I], E, Changes, Budget))
      return false;
  Footprint Touched;
  E.addFootprint(*Nodes[Last].Open, Touched);
  return !Changes.overlaps(Touched.Reads) && !Changes.overlaps(Touched.Writes);
}

void rpl::findRetraces(ArrayRef<Node> Nodes, Effects &E, Retraces &Found) {
  constexpr size_t Window = 200;
  for (const Node &N : Nodes) {
    findRetraces(N.First, E, Found);
    findRetraces(N.Second, E, Found);
  }
  if (none_of(Nodes, [](const Node &N) { return N.Kind == Op::Uncall; }))
    return;
  SmallVector<size_t> Partners(Nodes.size(), NoPartner);
  for (auto [Last, N] : enumerate(Nodes)) {
    if (!isCall(N.Kind) && !(N.Kind >= Op::Add && N.Kind <= Op::Swap))
      continue;
    for (size_t First :
         reverse(seq(Last - std::min<size_t>(Last, Window), Last))) {
      if (Partners[First] != NoPartner || !areInverse(Nodes[First], N))
        continue;
      if (isUndisturbed(Nodes, Partners, First, Last, E)) {
        Partners[First] = Last;
        Partners[Last] = First;
        Found[N.Open] = {Nodes[First].Open, WayForwards};
        Found[Nodes[First].Open] = {N.Open, WayBackwards};
      }
      break;
    }
  }
}
