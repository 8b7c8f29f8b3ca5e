//===- Interference.cpp - Which items disturb a held term -----------------===//

#include "Interference.h"

using namespace rpl;

bool Interference::mayWrite(const Item &I, const Term &Input) const {
  if (any_of(I.Writes,
             [&](Term *Written) { return mayAlias(*Written, Input, E); }))
    return true;
  if (I.Kind != Item::Call || Input.Kind != Term::Cell)
    return false;
  return E.mayBeIn(Input.Where, E.summaryOf(*I.Action.Routine).Writes) ||
         any_of(I.Lent, [&](const LentCell &Lent) {
           return Lent.IsWritten && mayAlias(*Lent.Cell, Input, E);
         });
}

bool Interference::mayChange(const Item &I, Part Which) const {
  if (I.Writes.empty() && I.Kind != Item::Call)
    return false;
  return T.HasUnlistedInputs || any_of(T.Inputs, [&](Term *Input) {
           return (Which == Part::Value || Input != &T) && mayWrite(I, *Input);
         });
}

/// Whether opening \p Other may fetch the cell from memory: `a[j] + 1` would
/// read zero while `a[i]` is in a register and i = j. A term that is already
/// placed needs no such guess, as its fetches are items of their own.
bool Interference::mayReadMovedCell(const Term &Other, Part Which) const {
  if (&Other == &T || Other.Placed)
    return false;
  return Other.HasUnlistedInputs || any_of(Other.Inputs, [&](Term *Input) {
           return (Which == Part::Value || Input != &Other) &&
                  mayAlias(*Input, T, E);
         });
}

bool Interference::mayBeSoughtInMemory(const Item &I) const {
  auto IsAlias = [&](const Term *Other) {
    return Other && Other != &T && mayAlias(*Other, T, E);
  };
  if (IsAlias(I.Subject) || any_of(I.MovedBefore, IsAlias) ||
      any_of(
          I.Reads,
          [&](Term *Read) { return mayReadMovedCell(*Read, Part::Value); }) ||
      any_of(I.Writes, [&](Term *Written) {
        return mayReadMovedCell(*Written, Part::Address);
      }))
    return true;
  // In `a[i] += a[j]` the language rules out i = j, so a[j] may have moved.
  bool IsSource = I.Kind == Item::Update && is_contained(I.Reads, &T);
  if (!IsSource && any_of(I.Writes, IsAlias))
    return true;
  if (I.Kind != Item::Call)
    return false;
  // A debugger looks at all of memory while the callee runs.
  if (I.Action.Routine->hasOptNone())
    return true;
  const Effects::Summary &Callee = E.summaryOf(*I.Action.Routine);
  return E.mayBeIn(T.Where, Callee.Reads) ||
         E.mayBeIn(T.Where, Callee.Writes) ||
         any_of(I.Lent, [&](const LentCell &Lent) {
           return mayAlias(*Lent.Cell, T, E);
         });
}

bool Interference::hasMovedInput(const Item &I) const {
  return any_of(I.MovedBefore, [&](Term *Away) {
    return Away != &T &&
           (T.HasUnlistedInputs || any_of(T.Inputs, [&](Term *Input) {
              return mayAlias(*Input, *Away, E);
            }));
  });
}

/// Whether \p Part is an operand of \p S, or is one by way of arithmetic alone.
/// Below a comparison or a mask may stand the right side of a false `&&`, which
/// the source does not evaluate.
static bool surelyEvaluates(const Step &S, const Term &Part, unsigned Depth) {
  if (!Depth || is_contained({PISA::SLTX, PISA::ANDX, PISA::ORX}, S.Opcode))
    return false;
  return any_of(std::array{S.A, S.B}, [&](const Term *Operand) {
    return Operand == &Part ||
           (Operand && Operand->Height > Part.Height &&
            any_of(Operand->Steps, [&](const Step &Inner) {
              return surelyEvaluates(Inner, Part, Depth - 1);
            }));
  });
}

// An update does not read its target, so in `a[i] += a[j] * n / 8` the product
// outlasts the addition, although nothing else shows that i is not j.
bool Interference::valueMayChange(const Item &I) const {
  constexpr unsigned DeepestPart = 5;
  return mayChange(I, Part::Value) &&
         !(I.Kind == Item::Update && T.Kind == Term::Computed && !T.IsAddress &&
           surelyEvaluates(I.Action, T, DeepestPart));
}
