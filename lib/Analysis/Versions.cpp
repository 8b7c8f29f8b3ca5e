//===- Versions.cpp - What each cell holds at one point -------------------===//

#include "rpl/Analysis/Versions.h"

using namespace rpl;

/// Each write looks at every shared cell, so only the latest are kept.
constexpr size_t MostShared = 64;

/// Whether \p A is an object that was made after every value in \p B existed,
/// so that B cannot refer to it. Only the result of `new` or `construct` has a
/// Header.
static bool isNewerObject(const Symbol &A, const Symbol &B) {
  return A.Header && A.Number > B.Newest;
}

bool rpl::areDistinct(const Symbol &A, const Symbol &B, SymbolTable &Symbols,
                      function_ref<ConstantRange(const Symbol *)> RangeOf) {
  if (A.Kind < Symbol::Field || B.Kind < Symbol::Field)
    return false;
  if (A.Kind != Symbol::Word && B.Kind != Symbol::Word &&
      (isNewerObject(*A.operand(0), *B.operand(0)) ||
       isNewerObject(*B.operand(0), *A.operand(0))))
    return true;
  if (A.Kind != B.Kind || (A.Kind != Symbol::Element && A.Kind != Symbol::Word))
    return false;
  // If i is not j, then `a[i]` is not `b[j]`, whether or not a and b are the
  // same array.
  return !RangeOf(Symbols.subtract(A.Parts.back().Value, B.Parts.back().Value))
              .contains(APInt(32, 0));
}

/// Whether \p C may have another name: it is anything but a local variable.
static bool isShared(const Cell &C) {
  return !isa_and_nonnull<AllocaInst>(C.Where.Owner);
}

Cell Versions::cellOf(const Value *Owner, Place Where) {
  if (auto Passed = Bound.find(Owner); Passed != Bound.end())
    return Passed->second;
  const Symbol *&Address = Addresses[Owner];
  return {Address ? Address : Address = Symbols.unknown(notZero()), Where};
}

const Symbol *Versions::read(Cell C) {
  const Symbol *Content = lookUp(C.Address);
  if (Content)
    return Content;
  // The elements of a new array are zero. One entry says so for all of them,
  // until a write that may be to any of them makes it stale.
  if (C.Address->Kind == Symbol::Element)
    Content = lookUp(Symbols.apply(Symbol::AllElements, C.Address->operand(0)));
  if (!Content)
    set(C, Content = Symbols.unknown());
  return Content;
}

void Versions::store(Cell C, const Symbol *Content) {
  if (!Content) {
    Contents.erase(C.Address);
    if (isShared(C))
      erase_if(Shared,
               [&](const Cell &Other) { return Other.Address == C.Address; });
  } else if (Contents.insert_or_assign(C.Address, Content).second &&
             isShared(C)) {
    Shared.push_back(C);
  }
}

void Versions::set(Cell C, const Symbol *Content) {
  const Symbol *Old = lookUp(C.Address);
  if (Old == Content)
    return;
  if (!Old && isShared(C) && Shared.size() >= MostShared) {
    // Filling an array must not push out the field that refers to it.
    const Cell *Oldest = find_if(Shared, [](const Cell &Other) {
      return Other.Address->Kind == Symbol::Element;
    });
    bool IsOld = Oldest - Shared.begin() < int(MostShared / 2);
    set(IsOld ? *Oldest : Shared.front(), nullptr);
  }
  Log.emplace_back(C, Old);
  store(C, Content);
}

void Versions::forgetIf(function_ref<bool(const Cell &)> IsStale) {
  for (const Cell &C : to_vector(make_filter_range(Shared, IsStale)))
    set(C, nullptr);
}

void Versions::forgetAliasesOf(Cell C) {
  if (!isShared(C))
    return;
  forgetIf([&](const Cell &Other) {
    return Other.Address != C.Address && E.mayAlias(C.Where, Other.Where) &&
           !areDistinct(*C.Address, *Other.Address, Symbols,
                        [&](const Symbol *S) { return Assumed.rangeOf(S); });
  });
}

void Versions::forget(const PlaceSet &Changed) {
  forgetIf([&](const Cell &C) { return E.mayBeIn(C.Where, Changed); });
  // In a fixed order, since the numbers of later symbols depend on it.
  SmallVector<Cell> Variables;
  for (const Value *Owner : Changed.Owners)
    if (auto Passed = Bound.find(Owner); Passed != Bound.end())
      Variables.push_back(Passed->second);
    else if (const Symbol *Address = Addresses.lookup(Owner))
      Variables.push_back({Address, {Owner}});
  sort(Variables, [](const Cell &A, const Cell &B) {
    return A.Address->Number < B.Address->Number;
  });
  for (const Cell &C : Variables)
    set(C, nullptr);
}

MapVector<const Symbol *, Cell> Versions::changedSince(size_t Mark) const {
  MapVector<const Symbol *, Cell> Changed;
  for (const auto &[C, Old] : drop_begin(Log, Mark))
    Changed.insert({C.Address, C});
  return Changed;
}

void Versions::rollBack(size_t Mark) {
  for (; Log.size() > Mark; Log.pop_back())
    store(Log.back().first, Log.back().second);
}
