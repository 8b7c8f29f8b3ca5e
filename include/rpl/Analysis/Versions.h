//===- Versions.h - What each cell holds at one point -----------*- C++ -*-===//
//
// A cell's *version* is the symbol of its content. As in Mogensen's RSSA, an
// update consumes one version and defines the next; and since symbols have a
// normal form, its inverse defines the old one again.
//
// A cell is known by the symbol of its address, so `a[i + 1]` before `i += 1`
// is `a[i]` after it. Writing a cell forgets the versions of those that may be
// the same one.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_VERSIONS_H
#define RPL_ANALYSIS_VERSIONS_H

#include "rpl/Analysis/Assumptions.h"
#include "rpl/Analysis/Effects.h"
#include "llvm/ADT/MapVector.h"

namespace rpl {

struct Cell {
  const Symbol *Address;
  Place Where;
};

/// Whether two addresses of one cell class surely differ: by their objects, or
/// by the range that \p RangeOf gives to the difference of their indices.
bool areDistinct(const Symbol &A, const Symbol &B, SymbolTable &Symbols,
                 function_ref<ConstantRange(const Symbol *)> RangeOf);

class Versions {
public:
  Versions(SymbolTable &Symbols, Assumptions &Assumed, const Effects &E)
      : Symbols(Symbols), Assumed(Assumed), E(E) {}

  /// The version, or null if there is none.
  const Symbol *lookUp(const Symbol *Address) const {
    return Contents.lookup(Address);
  }
  /// The version. A cell that has none gets an unknown one.
  const Symbol *read(Cell C);
  /// Records what a cell holds, or with null that nothing is known.
  void set(Cell C, const Symbol *Content);
  void write(Cell C, const Symbol *Content) {
    forgetAliasesOf(C);
    set(C, Content);
  }
  void forgetAliasesOf(Cell C);
  void forget(const PlaceSet &Changed);

  /// A variable or parameter as a cell, or a global.
  Cell cellOf(const Value *Owner, Place Where);
  /// Makes \p Parameter another name of \p Passed, for a walk that follows a
  /// call into its method.
  void bind(const Argument &Parameter, Cell Passed) {
    Bound[&Parameter] = Passed;
  }
  void unbind(const Argument &Parameter) { Bound.erase(&Parameter); }
  /// The cells with a version that are not variables of this call.
  ArrayRef<Cell> sharedCells() const { return Shared; }

  size_t mark() const { return Log.size(); }
  /// The cells whose versions were set since \p Mark, by address.
  MapVector<const Symbol *, Cell> changedSince(size_t Mark) const;
  void rollBack(size_t Mark);

private:
  void store(Cell C, const Symbol *Content);
  void forgetIf(function_ref<bool(const Cell &)> IsStale);

  SymbolTable &Symbols;
  Assumptions &Assumed;
  const Effects &E;
  DenseMap<const Value *, const Symbol *> Addresses;
  DenseMap<const Value *, Cell> Bound;
  DenseMap<const Symbol *, const Symbol *> Contents;
  SmallVector<Cell> Shared; ///< The oldest first.
  std::vector<std::pair<Cell, const Symbol *>> Log;
};

} // namespace rpl

#endif
