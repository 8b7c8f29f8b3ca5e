//===- PISAFallThroughs.h - Which edges need no branches --------*- C++ -*-===//

#ifndef RPL_PISA_EMIT_PISAFALLTHROUGHS_H
#define RPL_PISA_EMIT_PISAFALLTHROUGHS_H

#include "llvm/CodeGen/MachineBasicBlock.h"
#include <deque>

namespace llvm::PISA {

struct FlowEdge;

/// One end of a block: its one edge, or a condition and its two, true first.
struct BlockEnd {
  MachineInstr *Condition = nullptr;
  FlowEdge *Edges[2] = {};

  FlowEdge *fallThrough() const;
};

struct FlowBlock {
  MachineBasicBlock *Code = nullptr;
  BlockEnd In, Out;
};

struct FlowEdge {
  FlowBlock *From, *To;
  double Price; ///< Of one BRA on it.
  bool Falls = false;
  bool MayFall = true;
  MCSymbol *Sender = nullptr, *Receiver = nullptr;

  bool followsSource() const { return To == From + 1; }
};

/// Sets Falls on at most one edge of each block end, and on no whole cycle.
/// \p Blocks are in source order.
void chooseFallThroughs(ArrayRef<FlowBlock> Blocks,
                        std::deque<FlowEdge> &Edges);

} // namespace llvm::PISA

#endif
