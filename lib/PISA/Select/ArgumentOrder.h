//===- ArgumentOrder.h - The order in which arguments move ------*- C++ -*-===//
//
// A routine's parameters had best stay in the registers that they arrive in. A
// call that hands them on in other places gets in the way of that:
//
//     method move(int from, int to)      ; from in $31, to in $30
//         call move(spare, from)
//
// If `spare` went to $31 first, `from` could not be there, and the allocator
// would keep it elsewhere throughout. So `from` goes to $30 first. Where
// parameters trade places no order will do, and they are swapped beforehand.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_ARGUMENTORDER_H
#define RPL_PISA_SELECT_ARGUMENTORDER_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/CodeGen/Register.h"

namespace rpl {

struct ArgumentOrder {
  struct Move {
    llvm::Register Physical, Value;
  };

  /// \p Residents maps a physical register to the parameter that arrives in it.
  ArgumentOrder(
      llvm::SmallVector<Move> Pending,
      const llvm::DenseMap<llvm::Register, llvm::Register> &Residents) {
    // The move that must first take the resident out of M's register, if any.
    auto BlockerOf = [&](const Move &M) {
      return llvm::find_if(Pending, [&](const Move &Other) {
        return &Other != &M && Other.Value == Residents.lookup(M.Physical);
      });
    };
    while (!Pending.empty()) {
      Move *Next = llvm::find_if(Pending, [&](const Move &M) {
        return BlockerOf(M) == Pending.end();
      });
      if (Next == Pending.end()) {
        Next = &Pending.front();
        Move *Blocker = BlockerOf(*Next);
        Swaps.push_back({Next->Value, Blocker->Value});
        std::swap(Next->Value, Blocker->Value);
      }
      Moves.push_back(*Next);
      Pending.erase(Next);
    }
  }

  /// Before the call these happen in order, the swaps first. After it they are
  /// undone in the reverse order.
  llvm::SmallVector<std::pair<llvm::Register, llvm::Register>> Swaps;
  llvm::SmallVector<Move> Moves;
};

} // namespace rpl

#endif
