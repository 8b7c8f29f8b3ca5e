//===- EntryFacts.cpp - What holds at every call of a method --------------===//

#include "EntryFacts.h"

using namespace rpl;

void EntryFacts::Content::meet(const Content &Other) {
  if (Same != Other.Same)
    Same = nullptr;
  Range = Range.unionWith(Other.Range, ConstantRange::Signed);
}

void EntryFacts::meet(PointState &State, CallInst &Call,
                      ArrayRef<Cell> Arguments, const Symbol *Receiver) {
  auto Describe = [&](const Symbol *S) {
    return S ? Content{S, State.Assumed.rangeOf(S)} : Content();
  };
  if (!Called)
    AnyReceiver = State.Symbols.unknown();
  decltype(Cells) Here;
  auto Add = [&](Cell C, const Symbol *Version) {
    if (!Called || Cells.contains(C.Address))
      Here.insert({C.Address, {C, Describe(Version)}});
  };
  for (const Cell &C : State.Cells.sharedCells()) {
    if (C.Where.Owner)
      continue;
    const Symbol &At = *C.Address, *Version = State.Cells.lookUp(&At);
    Add(C, Version);
    if (At.Kind == Symbol::Field && At.operand(0) == Receiver)
      Add({State.Symbols.apply(Symbol::Field,
                               {AnyReceiver, At.operand(1), At.operand(2)}),
           C.Where},
          Version);
  }
  for (auto [Parameter, Passed] : zip(calleeOf(Call)->args(), Arguments))
    if (const Symbol *Version = State.Cells.lookUp(Passed.Address))
      Add(State.Cells.cellOf(&Parameter, {&Parameter}), Version);

  if (!std::exchange(Called, true)) {
    Self = Describe(Receiver);
  } else {
    Self.meet(Describe(Receiver));
    for (auto &[Address, Entry] : Here)
      Entry.second.meet(Cells.find(Address)->second.second);
  }
  Cells = std::move(Here);
}

/// Whether each call of \p Parameter's method by itself passes it on.
static bool isForwarded(const Argument &Parameter) {
  return all_of(Parameter.getParent()->users(), [&](const User *U) {
    auto &Call = cast<CallInst>(*U);
    return Call.getFunction() != Parameter.getParent() ||
           argumentsOf(Call)[Parameter.getArgNo()] == &Parameter;
  });
}

void EntryFacts::keepInvariants(ArrayRef<Function *> Recursion, Effects &E) {
  PlaceSet Written;
  for (Function *F : Recursion) {
    Written.Classes |= E.summaryOf(*F).Writes;
    for (Argument &Parameter : F->args())
      if (!isReceiver(Parameter) &&
          (Recursion.size() > 1 || !isForwarded(Parameter)))
        Written.Owners.insert(&Parameter);
      else if (Recursion.size() > 1 || !isForwarded(Parameter))
        Self = {};
    for (Argument &Parameter : F->args())
      if (E.isWritten(Parameter))
        E.add(&Parameter, Written);
  }
  Cells.remove_if([&](auto &Entry) {
    return E.mayBeIn(Entry.second.first.Where, Written);
  });
  if (Self.Range.isFullSet() && !Self.Same)
    AnyReceiver = nullptr;
}

void EntryFacts::enter(PointState &State, Function &F) const {
  auto Restore = [&](const Content &Known, const Symbol *Otherwise) {
    const Symbol *S = Known.Same  ? Known.Same
                      : Otherwise ? Otherwise
                                  : State.Symbols.unknown();
    State.assume(S, Known.Range);
    return S;
  };
  if (!F.arg_empty() && isReceiver(*F.getArg(0)))
    State.Objects[F.getArg(0)] = Restore(Self, AnyReceiver);
  for (const auto &[C, Known] : make_second_range(Cells)) {
    bool IsOfUnusedName = Self.Same && C.Address->Kind == Symbol::Field &&
                          C.Address->operand(0) == AnyReceiver;
    if (!IsOfUnusedName && (Known.Same || !Known.Range.isFullSet()))
      State.Cells.set(C, Restore(Known, nullptr));
  }
}
