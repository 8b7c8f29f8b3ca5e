//===- FixedPaths.h - Cells that a routine always finds alike ---*- C++ -*-===//
//
// A *path* names a cell by a chain of fields, such as `pen.x`, that starts at
// the main object or at a parameter. It is *fixed* in a routine if, during a
// call and all the calls that it makes,
//   - no step of the chain changes, so that it leads to one cell throughout;
//   - either nothing changes that cell, or nothing reaches it another way.
// Neither depends on the direction of the call.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_TRANSFORMS_FIXEDPATHS_H
#define RPL_TRANSFORMS_FIXEDPATHS_H

#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/ClassTable.h"
#include "llvm/ADT/MapVector.h"
#include <set>

namespace rpl {

struct Path;

/// The object that a path's last field belongs to.
struct Holder {
  static constexpr int MainObject = -1;

  const Path *Parent = nullptr; ///< The cell that refers to it, or else
  int Root = MainObject;        ///< the number of the parameter that does.

  bool isMainObject() const { return !Parent && Root == MainObject; }
};

struct Path {
  Holder Object;
  /// The operands of rpl.field, or zeros for rpl.class.
  unsigned Class, Field;

  bool isClassHeader() const { return !Class; }
  unsigned length() const {
    return 1 + (Object.Parent ? Object.Parent->length() : 0);
  }
  bool operator<(const Path &Other) const {
    auto Parts = [](const Path &P) {
      return std::tie(P.Object.Parent, P.Object.Root, P.Class, P.Field);
    };
    return Parts(*this) < Parts(Other);
  }
};

class FixedPaths {
public:
  struct Access {
    Place Where;
    bool IsWritten = false;
    bool HasOtherName = false; ///< Then it is only read, by either.
    float Runs = 0;            ///< How often one activation reaches it.
    unsigned Mentions = 0;     ///< In the component's own code.
  };
  /// What holds for all the functions of one component of the call graph, and
  /// for what they call. Their parameters of one number are one root.
  struct Summary {
    MapVector<const Path *, Access> Fixed; ///< Each after its parent.
    CellClasses Written;
    CellClasses Stray; ///< Reached in some way other than by a fixed path.
  };

  FixedPaths(Module &M, const CallOrder &Order, Effects &E,
             const Frequencies &Often);

  const Summary &summaryOf(const Function &F) const {
    return Summaries[ComponentOf.lookup(&F)];
  }
  /// The path that the expression \p Cell follows, or null.
  const Path *pathOf(const Value *Cell);
  /// The caller's path for \p P of the callee, or null.
  const Path *translate(const Path &P, const CallInst &Call);
  /// Records that \p Parameter now stands for \p P.
  void bind(const Argument &Parameter, const Path &P) {
    Bound[&Parameter] = &P;
  }

private:
  std::optional<Holder> holderOf(const Value *Reference);
  std::optional<Holder> holderIn(const Value *Cell);
  const Path *extend(std::optional<Holder> Object, unsigned Class,
                     unsigned Field);
  bool mayChange(const Value &Cell) const;
  bool isFixedRoot(int Root, ArrayRef<Function *> Component) const;
  void collect(Function &F, Summary &S);
  void keepFixed(ArrayRef<Function *> Component, Summary &S);

  Effects &E;
  const Frequencies &Often;
  const ClassTable Classes;
  std::set<Path> Paths;
  DenseMap<const Value *, const Path *> Bound;
  DenseMap<const Function *, unsigned> ComponentOf;
  std::vector<Summary> Summaries;
};

} // namespace rpl

#endif
