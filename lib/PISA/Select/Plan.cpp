//===- Plan.cpp - A routine with its uncomputation made explicit ----------===//

#include "Plan.h"
#include "Target/RuntimeABI.h"

using namespace rpl;

Step Step::inverse() const {
  Step Result = *this;
  Result.Opcode = PISA::getOpposite(Opcode);
  if (Opcode == PISA::ADDI)
    Result.Immediate = -static_cast<uint32_t>(Immediate);
  return Result;
}

bool Step::isProduct() const {
  return Routine && Routine->hasFnAttribute(ExactProductAttr);
}

SmallVector<Term *, 4> Term::operands() const {
  SmallVector<Term *, 4> Operands{At.Base, At.Index};
  for (const Step &S : Steps)
    Operands.append({S.A, S.B});
  llvm::erase(Operands, nullptr);
  return Operands;
}

void Item::addRead(Term *T) {
  if (T && T->Kind == Term::Quotient)
    T = T->At.Base;
  if (T && (T->Kind == Term::Cell || T->Kind == Term::Computed) &&
      !is_contained(Reads, T))
    Reads.push_back(T);
}

bool Item::addsProduct(const Term &T) const {
  return Kind == Update && Action.A == &T &&
         (Action.Opcode == PISA::ADD || Action.Opcode == PISA::SUB) &&
         T.Steps.size() == 1 && T.Steps[0].Routine && !T.Companion;
}

Address Item::addressOf(const Term &Cell) const {
  const Address &At = Cell.At;
  return is_contained(Reads, At.Sum) ? Address{At.Sum, nullptr, At.Offset} : At;
}

std::optional<int32_t> rpl::lookUp(ArrayRef<KnownValue> Known, const Term *T) {
  for (KnownValue Fact : Known)
    if (Fact.Of == T)
      return Fact.Value;
  return std::nullopt;
}

bool rpl::mayAlias(const Term &A, const Term &B, const Effects &E) {
  if (A.Kind != Term::Cell || B.Kind != Term::Cell)
    return &A == &B;
  if (A.At.Slot && B.At.Slot)
    return A.At.Slot == B.At.Slot && A.At.Offset == B.At.Offset;
  if (!A.At.Slot && !B.At.Slot && A.At.Base == B.At.Base &&
      A.At.Index == B.At.Index)
    return A.At.Offset == B.At.Offset;
  return E.mayAlias(A.Where, B.Where);
}

std::optional<int32_t> Term::asConstant() const {
  if (Kind == Zero)
    return 0;
  if (Steps.size() == 1 && Steps[0].Opcode == PISA::XORI)
    return Steps[0].Immediate;
  return std::nullopt;
}
