//===- Remarks.h - Telling what an optimization did -------------*- C++ -*-===//
//
//     static Remarks Said("unroll", "loops unrolled");
//     Said.passed(Loop, "took " + Twine(Factor) + " turns at once");
//     Said.missed(Loop, "the number of turns is not known");
//
// These are LLVM's optimization remarks, so rplc shows them for -Rpass=unroll
// and -Rpass-missed=unroll, and opt and llc for -pass-remarks. A Twine costs
// nothing unless it is shown.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_TRANSFORMS_REMARKS_H
#define RPL_TRANSFORMS_REMARKS_H

#include "rpl/IR/Ops.h"

namespace rpl {

/// Define it statically, with the name of the optimization's switch.
class Remarks {
public:
  Remarks(const char *Name, const char *Counted);

  /// It fired at that source line. This also counts it.
  void passed(const Function &F, const DebugLoc &At, const Twine &What);
  void passed(const Instruction &At, const Twine &What) {
    passed(*At.getFunction(), At.getDebugLoc(), What);
  }
  /// It was blocked there.
  void missed(const Function &F, const DebugLoc &At, const Twine &Why) const;
  void missed(const Instruction &At, const Twine &Why) const {
    missed(*At.getFunction(), At.getDebugLoc(), Why);
  }
  /// Whether anyone asked for `missed`, whose reason may take work to find.
  bool wantsMissed(const Function &F) const;

  /// The counters that are not zero, for -mllvm -stats. Debian's LLVM is built
  /// without its own.
  static void printCounters(raw_ostream &OS);

private:
  const char *Name, *Counted;
  unsigned Count = 0;
};

} // namespace rpl

#endif
