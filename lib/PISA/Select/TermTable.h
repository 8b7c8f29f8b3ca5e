//===- TermTable.h - Expressions as terms -----------------------*- C++ -*-===//

#ifndef RPL_PISA_SELECT_TERMTABLE_H
#define RPL_PISA_SELECT_TERMTABLE_H

#include "Plan.h"
#include "Target/PISALayout.h"
#include "rpl/Analysis/CostModel.h"
#include <map>

namespace rpl {

struct ArithmeticCall;

struct SelectionContext {
  explicit SelectionContext(Module &M);

  Effects E;
  Frequencies Runs;
  ObjectLayout Layout;
  DenseMap<const Value *, int32_t> GlobalAddresses;
};

/// Translates the expressions of one function.
class TermTable {
public:
  TermTable(MachineFunction &MF, SelectionContext &Context, Plan &P);

  /// What follows shares no term with what went before.
  void stopSharing();

  Term *newVariable();
  /// \p Content, a variable or a word of the frame, holds what \p V stands for:
  /// the content of a variable or an `inreg` parameter, or else an address.
  void bind(const Value *V, Term *Content) { Homes[V] = Content; }
  Term *frameWord(int Slot, const Value *Owner);
  /// Reserves room for the object that \p Storage will be.
  void bindStorage(const Value *Storage, unsigned Class);

  Term *valueOf(Value *V);
  Term *computed(Recipe Steps);
  /// The variable or cell that \p Cell names.
  Term *contentOf(Value *Cell);
  Term *addressOf(const Term &Cell);
  /// The term for the cell \p Distance words above \p Cell, if there is one
  /// yet.
  Term *findNeighbour(const Term &Cell, uint32_t Distance) const;
  /// \p Cell again, but located through a copy of \p Part, its base or index.
  /// That is for a statement that changes the register of \p Part.
  Term *detach(Term *Cell, Term *Part);

  /// The steps that add \p V to a register, or XOR it in.
  Recipe adding(Value *V);
  Recipe toggling(Value *V);
  /// The steps that turn zero into \p V.
  Recipe making(Value *V);

  const Condition *conditionOf(Value *V, bool Negated, unsigned MaxAtoms);

private:
  /// A sum of multiples of terms.
  struct Linear {
    SmallMapVector<Term *, uint32_t, 4> Multiples;
    Recipe Accumulated; ///< Calls of routines that add their results.
    uint32_t Constant = 0;
  };

  using Key = SmallVector<intptr_t, 12>;

  static Key keyOf(const Term &Candidate);
  Term *intern(Term Candidate);
  void summarize(Term &T);
  Term *addressSum(const Address &At);
  Term *constant(uint32_t Number);
  Term *cell(Address At, Place Where, bool MayFault, bool Movable = true);
  Term *home(const Value *V);
  bool isInEveryClass(const CallInst &Access) const;
  Term *addressedCell(CallInst &Call);

  void gather(Value *V, uint32_t Factor, Linear &Sum, bool IsRoot);
  void appendMultiple(Recipe &Steps, Term *T, uint32_t Factor);
  Recipe adding(const Linear &Sum);
  Term *sum(const Linear &Sum);
  Recipe toggling(Term *T);
  Recipe starting(Term *T);
  Term *exclusiveOr(Term *A, Term *B);
  Term *masked(Term *T, Term *Flag);
  Term *less(Term *A, Term *B, bool Signed);
  Term *compare(ICmpInst &Compare);
  Term *bitwise(BinaryOperator &I);
  Term *shift(BinaryOperator &I);
  Term *runtimeCall(Instruction &I, const ArithmeticCall &Chosen);
  Term *quotientBeside(Term *Remainder);
  Term *translate(Instruction &I);

  const Condition *atom(unsigned Branch, Term *A, Term *B, bool Negated);
  const Condition *comparison(ICmpInst &Compare, bool Negated);
  const Condition *combine(Condition::KindType Kind, const Condition *First,
                           const Condition *Second);

  MachineFunction &MF;
  SelectionContext &Context;
  Plan &P;
  Term *ZeroTerm;
  std::map<Key, Term *> Interned;
  DenseMap<const Value *, Term *> Translated, Homes;
  DenseMap<const Value *, Address> Objects;
  DenseSet<const Value *> Dispatched; ///< The objects whose class is read.
};

/// How many tests \p V combines with `and` and `or`, up to \p Limit + 1. It is
/// 0 if \p V may be other than 0 or 1.
unsigned countTests(Value *V, unsigned Limit);
/// The number that \p V is, if it is a constant.
std::optional<uint32_t> constantValue(const Value *V);

} // namespace rpl

#endif
