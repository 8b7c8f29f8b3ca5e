//===- KnownValues.cpp - Terms whose value is known in a gap --------------===//
//
// A branch tells something about what it tested. Where a term's value is known,
// it opens and closes without its operands, and for nothing if that is zero:
//
//     SLTX f a b ; if f then  XORI f 1 ; a <=> b  else  (f is zero already)
//
// Likewise a cell that is known to be zero need not be fetched or put back.
//
// This is constant propagation, run once in each direction: an assertion says
// as much about the code before it as a test does about the code after it, and
// a variable is zero when it ends as well as when it begins. So the facts hold
// in every run that keeps the source's assertions, and a checked build has
// none.
//
//===----------------------------------------------------------------------===//

#include "Interference.h"

using namespace rpl;

namespace {
using Facts = SmallVector<KnownValue, 8>;

class Propagator {
public:
  enum Direction { Forwards, Backwards };
  Propagator(Plan &P, const Effects &E, Direction Way) : P(P), E(E), Way(Way) {}
  /// Takes the facts at one end of \p List, and returns those at the other.
  Facts crossList(ItemList &List, Facts Known);

private:
  void record(Item &Next, const Facts &Known);
  void crossPiece(const Item &I, Facts &Known) const;
  void crossNest(Item &I, Facts &Known);

  Plan &P;
  const Effects &E;
  Direction Way;
};
} // namespace

static void learn(Facts &Known, const Term *T, int32_t Number) {
  // The newest facts are the useful ones, and each is tried against each item.
  constexpr size_t MostFacts = 6;
  // A remainder does not determine the quotient that closes with it.
  if (T->asConstant() || T->Companion || lookUp(Known, T))
    return;
  if (Known.size() == MostFacts)
    Known.erase(Known.begin());
  Known.push_back({T, Number});
}

/// \p Known, and what follows if \p C comes out as \p Outcome.
static Facts assuming(Facts Known, const Condition &C, bool Outcome) {
  if (C.Kind != Condition::Atom)
    return Outcome == (C.Kind == Condition::Both)
               ? assuming(assuming(Known, *C.First, Outcome), *C.Second,
                          Outcome)
               : Known;
  unsigned Holds = Outcome ? C.Branch : PISA::getOpposite(C.Branch);
  for (auto [T, Other] : {std::pair(C.A, C.B), std::pair(C.B, C.A)}) {
    std::optional<int32_t> Number = Other->asConstant();
    if (Number && Holds == PISA::BEQ)
      learn(Known, T, *Number);
    else if (Number == 0 && Holds == PISA::BNE &&
             has_single_bit(T->PossibleBits))
      learn(Known, T, static_cast<int32_t>(T->PossibleBits));
  }
  return Known;
}

static Facts commonFacts(Facts A, const Facts &B) {
  erase_if(A,
           [&](KnownValue Fact) { return lookUp(B, Fact.Of) != Fact.Value; });
  return A;
}

void Propagator::crossPiece(const Item &I, Facts &Known) const {
  // No fact crosses a check, which here is a `fail if` of the library: a run
  // that it stops never reaches the assertion from which the fact came.
  if (I.Kind == Item::Check)
    return Known.clear();
  if (I.Kind == Item::Note)
    return;

  Facts Made;
  if (I.Kind == Item::AssumeZero) {
    Made.push_back({I.Subject, 0});
  } else if (I.Kind == (Way == Forwards ? Item::Begin : Item::End)) {
    Made.push_back({I.Writes[0], 0});
  } else if (I.Kind == Item::Swap) {
    for (unsigned Side : {0, 1})
      if (std::optional<int32_t> Number = lookUp(Known, I.Writes[Side]))
        Made.push_back({I.Writes[1 - Side], *Number});
  } else if (I.Kind == Item::Update && I.Action.Opcode == PISA::ADDI) {
    uint32_t Added =
        (Way == Forwards ? I.Action : I.Action.inverse()).Immediate;
    if (std::optional<int32_t> Number = lookUp(Known, I.Writes[0]))
      Made.push_back({I.Writes[0], static_cast<int32_t>(*Number + Added)});
  }
  erase_if(Known, [&](KnownValue Fact) {
    return Interference(*Fact.Of, E).valueMayChange(I);
  });
  for (auto [T, Number] : Made)
    learn(Known, T, Number);
}

void Propagator::crossNest(Item &I, Facts &Known) {
  const Condition &Near = *I.Tests[Way == Backwards].Tested,
                  &Far = *I.Tests[Way == Forwards].Tested;
  if (I.Kind == Item::Conditional) {
    Facts Then = crossList(I.Arms[0], assuming(Known, Near, true));
    Known =
        commonFacts(Then, crossList(I.Arms[1], assuming(Known, Near, false)));
    return;
  }
  // The second arm starts with only what its test tells. That loses facts which
  // hold in every turn, but the loop need not be walked to a fixed point.
  Facts Again = crossList(I.Arms[1], assuming({}, Far, false));
  Known = assuming(crossList(I.Arms[0], commonFacts(Known, Again)), Far, true);
}

void Propagator::record(Item &Next, const Facts &Known) {
  Facts All(Next.KnownBefore);
  for (KnownValue Fact : Known)
    if (!lookUp(All, Fact.Of))
      All.push_back(Fact);
  if (All.size() > Next.KnownBefore.size())
    Next.KnownBefore = ArrayRef(All).copy(P.Storage);
}

Facts Propagator::crossList(ItemList &List, Facts Known) {
  auto Cross = [&](Item &I) {
    I.isNest() ? crossNest(I, Known) : crossPiece(I, Known);
  };
  if (Way == Forwards) {
    for (Item &I : List.Items) {
      record(I, Known);
      Cross(I);
    }
    return Known;
  }
  for (Item &I : reverse(List.Items)) {
    Cross(I);
    record(I, Known);
  }
  // This is the second pass, and nothing else reads the assumptions.
  List.Items.remove_if([](Item &I) { return I.Kind == Item::AssumeZero; });
  return Known;
}

void rpl::findKnownValues(Plan &P, const Effects &E) {
  Propagator(P, E, Propagator::Forwards).crossList(P.Body, {});
  Propagator(P, E, Propagator::Backwards).crossList(P.Body, {});
}
