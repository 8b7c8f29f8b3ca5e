//===- Following.cpp - Updating a term along with its input ---------------===//

#include "Following.h"

using namespace rpl;
using namespace llvm::PISA;

/// Longer lists of users are not searched, to keep the time linear.
constexpr size_t MostUsers = 64;

namespace {
/// What a term gains when its input gains 1: a number, plus multiples of the
/// other factors of products.
struct Slope {
  struct Factor {
    Term *By;
    uint32_t Times;
    Function *Multiplier;
  };
  uint32_t Constant = 0;
  SmallVector<Factor, 1> Factors = {};

  bool isZero() const { return !Constant && Factors.empty(); }
  void add(const Slope &Other, uint32_t Times);
};

class Differentiator {
public:
  Differentiator(const Term &Input, const Effects &E) : Input(Input), E(E) {}
  /// Nothing, if \p T is not linear in the input.
  std::optional<Slope> slopeOf(const Term *T);

private:
  bool isIndependent(const Term *T) const;
  bool addProduct(const Step &S, Slope &Sum);

  const Term &Input;
  const Effects &E;
  /// Terms share operands, so a walk without a limit could take forever.
  unsigned StepsLeft = 48;
};
} // namespace

void Slope::add(const Slope &Other, uint32_t Times) {
  Constant += Other.Constant * Times;
  for (const Factor &F : Other.Factors)
    Factors.push_back({F.By, F.Times * Times, F.Multiplier});
}

bool Differentiator::isIndependent(const Term *T) const {
  return !T || (!T->HasUnlistedInputs && none_of(T->Inputs, [&](Term *Own) {
    return mayAlias(*Own, Input, E);
  }));
}

bool Differentiator::addProduct(const Step &S, Slope &Sum) {
  auto [Varying, Fixed] =
      isIndependent(S.B) ? std::pair(S.A, S.B) : std::pair(S.B, S.A);
  std::optional<Slope> Inner = slopeOf(Varying);
  if (!isIndependent(Fixed) || !Inner || !Inner->Factors.empty())
    return false;
  Sum.Factors.push_back({Fixed,
                         S.Opcode == CALL ? Inner->Constant : -Inner->Constant,
                         S.Routine});
  return true;
}

std::optional<Slope> Differentiator::slopeOf(const Term *T) {
  if (T == &Input)
    return Slope{1};
  if (isIndependent(T))
    return Slope{};
  if (T->Kind != Term::Computed || T->Steps.size() > StepsLeft)
    return std::nullopt;
  StepsLeft -= T->Steps.size();

  Slope Sum;
  for (const Step &S : T->Steps) {
    // Into zero, toggling is adding.
    bool Adds = S.Opcode == ADD || (&S == T->Steps.begin() &&
                                    (S.Opcode == XOR || S.Opcode == SLLX));
    if (Adds || S.Opcode == SUB) {
      std::optional<Slope> Inner = slopeOf(S.A);
      if (!Inner)
        return std::nullopt;
      Sum.add(*Inner, S.Opcode == SLLX ? 1U << S.Immediate : Adds ? 1 : -1U);
    } else if (S.Opcode == NEG) {
      Slope Old = std::exchange(Sum, {});
      Sum.add(Old, -1U);
    } else if (isIndependent(S.A) && isIndependent(S.B)) {
      // `(i + 1) ^ k` is not linear in i, but `(j ^ k) + i` is.
      if (!Sum.isZero() && S.Opcode != ADDI && !S.isProduct())
        return std::nullopt;
    } else if (!S.isProduct() || !addProduct(S, Sum)) {
      return std::nullopt;
    }
  }
  return Sum;
}

/// Adds \p T that many times, unless they are too many.
static bool repeat(Recipe &Steps, Term *T, uint32_t Times) {
  constexpr int32_t MostRepeats = 8;
  auto Signed = static_cast<int32_t>(Times);
  if (Signed < -MostRepeats || Signed > MostRepeats)
    return false;
  Steps.append(std::abs(Signed), {Signed > 0 ? ADD : SUB, T});
  return true;
}

/// Whether a product with \p T is likely to be hoisted away from \p I.
static bool seldomChanges(const Term &T, const Item &I) {
  return T.Kind == Term::Variable && T.Users.size() <= MostUsers &&
         all_of(T.Users, [&](const Item *Writer) {
           return 2 * Writer->Frequency < I.Frequency;
         });
}

std::optional<Recipe> rpl::stepsToFollow(const Term &T, const Item &I,
                                         TermTable &Terms, const Effects &E) {
  const Step &Change = I.Action;
  if (T.Kind != Term::Computed || I.Kind != Item::Update ||
      !is_contained({ADDI, ADD, SUB}, Change.Opcode))
    return std::nullopt;
  std::optional<Slope> Gain = Differentiator(*I.Writes[0], E).slopeOf(&T);
  if (!Gain)
    return std::nullopt;

  Recipe Steps;
  uint32_t Amount = Change.Opcode == ADDI  ? Change.Immediate
                    : Change.Opcode == ADD ? 1
                                           : -1U;
  if (Change.Opcode != ADDI) {
    if (!repeat(Steps, Change.A, Gain->Constant * Amount))
      return std::nullopt;
  } else if (uint32_t Sum = Gain->Constant * Amount) {
    Steps.push_back({ADDI, nullptr, nullptr, static_cast<int32_t>(Sum)});
  }
  // `i * n` gains n after `i += 1`, and the new term `n * k` after `i += k`.
  // Placement cannot add a user to a term that it has already placed.
  for (auto [By, Times, Multiplier] : Gain->Factors) {
    Term *Added = By;
    if (Change.Opcode != ADDI) {
      if (!seldomChanges(*Change.A, I))
        return std::nullopt;
      Added = Terms.computed({{CALL, By, Change.A, 0, 0, Multiplier}});
    }
    if (Added == &T || Added->Placed || !repeat(Steps, Added, Times * Amount))
      return std::nullopt;
  }
  return Steps;
}

Term *rpl::findRenaming(const Term &Cell, const Item &I, Renaming Side,
                        const TermTable &Terms, const Effects &E) {
  if (!Cell.At.Sum || I.Kind != Item::Update || I.Action.Opcode != ADDI ||
      mayAlias(Cell, *I.Writes[0], E))
    return nullptr;
  std::optional<Slope> Gain =
      Differentiator(*I.Writes[0], E).slopeOf(Cell.At.Sum);
  if (!Gain || !Gain->Factors.empty())
    return nullptr;
  uint32_t Stride = Gain->Constant * I.Action.Immediate;
  Term *Other =
      Terms.findNeighbour(Cell, Side == Renaming::After ? -Stride : Stride);
  if (!Other || Other == &Cell || Other->Placed || !Other->Movable)
    return nullptr;
  auto IsBeside = [&](const Item *User) { return User->Scope == I.Scope; };
  return any_of(ArrayRef(Other->Users).take_front(MostUsers), IsBeside)
             ? Other
             : nullptr;
}

SmallVector<Term *, 2> rpl::findLeadingNames(const Term &Cell,
                                             const TermTable &Terms,
                                             const Effects &E) {
  SmallVector<Term *, 2> Names;
  if (!Cell.At.Sum)
    return Names;
  for (const Term *Input : Cell.At.Index->Inputs)
    for (const Item *Step : ArrayRef(Input->Users).take_front(MostUsers)) {
      if (Step->Action.Opcode != ADDI)
        continue;
      bool ComesLast = any_of(
          ArrayRef(Cell.Users).take_front(MostUsers), [&](const Item *User) {
            return User->Scope == Step->Scope && User->Line <= Step->Line;
          });
      if (Term *Name = findRenaming(
              Cell, *Step, ComesLast ? Renaming::Before : Renaming::After,
              Terms, E))
        Names.push_back(Name);
    }
  return Names;
}
