//===- Plan.h - A routine with its uncomputation made explicit --*- C++ -*-===//
//
// SelectionDAG merges and reorders freely and cannot uncompute, so PISA selects
// from a form of its own. A *term* is something that a register can hold, and
// equal terms are one object. An *item* is a piece of a statement that needs
// some terms in registers. Placement inserts the items that open and close each
// term, and then every item has a fixed translation.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_PLAN_H
#define RPL_PISA_SELECT_PLAN_H

#include "Target/PISAMachineFunctionInfo.h"
#include "rpl/Analysis/Effects.h"
#include <deque>
#include <list>

namespace rpl {

struct Item;
struct Term;

/// An update of a register that is not named here. A CALL runs Routine on the
/// sources and that register; an ADD_FRAME adds the address of word Immediate
/// of Slot.
struct Step {
  unsigned Opcode = 0;
  Term *A = nullptr, *B = nullptr;
  int32_t Immediate = 0;
  int Slot = 0;
  Function *Routine = nullptr;

  Step inverse() const;
};
using Recipe = SmallVector<Step, 2>;

/// The Slot of a Step that stands for the first word above the frame.
constexpr int FrameEndSlot = INT_MAX;

/// Base + Index + Offset, or word Offset of a frame object.
struct Address {
  Term *Base = nullptr, *Index = nullptr;
  int32_t Offset = 0;
  std::optional<int> Slot = std::nullopt;
};

struct Term {
  enum KindType {
    Zero,     ///< $0.
    Variable, ///< Lives in its register.
    Cell,     ///< The content of the word At.
    Computed, ///< What Steps make of zero.
    Quotient  ///< The second register of the remainder At.Base.
  } Kind;
  Register Reg;
  Recipe Steps = {};
  Address At = {};
  Place Where = {};
  Term *Companion = nullptr; ///< A remainder's quotient.

  /// The variables and cells that it depends on, itself included. If there are
  /// too many to list, it may depend on anything.
  SmallVector<Term *, 4> Inputs = {};
  bool HasUnlistedInputs = false;
  bool MayFault = false; ///< If it is fetched where the source does not.
  bool Movable = false;  ///< A cell may wait in its register, and read as zero.
  unsigned Height = 0;
  float Cost = 0; ///< Estimated steps to open it.

  SmallVector<Item *, 4> Users = {};
  bool Placed = false;

  /// The terms that must be open for it to open or close.
  SmallVector<Term *, 4> operands() const;
  std::optional<int32_t> asConstant() const;
};

/// How a term stands at some point.
enum Holding {
  Closed, ///< Its register is zero.
  Copied, ///< Its register holds the value; a cell holds it too.
  Moved   ///< Its register holds the value, and the cell is zero.
};

/// A test that one branch makes, or two tests that a net of branches combines.
struct Condition {
  enum KindType { Atom, Both, Either } Kind;
  unsigned Branch = 0;
  Term *A = nullptr, *B = nullptr;
  const Condition *First = nullptr, *Second = nullptr;
};

struct ItemList {
  /// Ends with a Boundary, so each gap precedes an item.
  std::list<Item> Items;
  Item *Parent = nullptr;
  unsigned Depth = 0;  ///< The conditionals and loops around it.
  unsigned Height = 0; ///< The layers of groups in it.
};

struct CallArgument {
  Term *Content;
  bool ComesBack; ///< Whether the callee may change it.
};

struct Item {
  enum KindType {
    // Pieces of statements.
    Begin,  ///< The variable Writes[0] is born as zero.
    End,    ///< It dies as zero.
    Note,   ///< Annotation, which may be about Writes[0].
    Update, ///< Action changes Writes[0].
    Swap,
    Call,
    Check,
    Output,
    Test, ///< One end of a conditional or loop.
    // What placement adds.
    Transition, ///< Subject goes from holding From to holding To.
    Boundary,
    // Nests.
    Conditional,
    Loop,
    Group ///< A stretch of a long list, which placement may skip as one.
  } Kind;
  explicit Item(KindType Kind, DebugLoc Location = {})
      : Kind(Kind), Location(std::move(Location)) {}

  DebugLoc Location;

  SmallVector<Term *, 2> Reads;  ///< Must be open.
  SmallVector<Term *, 2> Writes; ///< Changed where they are.
  /// Cells that a callee is given the address of, and whether it writes them.
  SmallVector<std::pair<Term *, bool>, 0> Lent;

  Step Action; ///< Also a Call's opcode and callee, and what Output shows.
  SmallVector<CallArgument, 0> Arguments; ///< Also what a Check reports.
  const Condition *Tested = nullptr;
  PISANote Annotation = {}; ///< Also the text of a Check or Output.
  Term *Subject = nullptr;
  Holding From = Closed, To = Closed;

  /// Of a nest: its two tests and its two arms. A group has only the first arm.
  std::vector<Item> Tests;
  std::vector<ItemList> Arms;

  ItemList *List = nullptr;
  Item *Nest = nullptr; ///< Of a Test.
  float Frequency = 1;
  bool OnlyReads = false; ///< Of a group: that no item in it changes a value.
  unsigned Size = 1;      ///< In pieces of statements; a transition is none.
  unsigned Line = 0;      ///< Items of one source line share this number.
  unsigned Pressure = 0;  ///< Registers known to be taken across it.
  SmallVector<Term *, 2> MovedBefore;

  /// What placement knows of this item for the term in hand.
  struct {
    const Term *Marked = nullptr, *Skipped = nullptr;
    bool NeededAhead = false, NeededBehind = false;
    unsigned Priced = 0; ///< Where its prices are kept.
  } Scratch;

  bool isNest() const { return Kind >= Conditional; }
  void addRead(Term *T);
  void addWrite(Term *T) { Writes.push_back(T); }
};

enum class Uncomputation { Eager, ByPressure, Lazy };

struct Plan {
  std::deque<Term> Terms;
  std::deque<Condition> Conditions;
  ItemList Body;
  /// The variables that arrive in registers, and leave in them.
  SmallVector<std::pair<Register, Term *>> Incoming;
  Uncomputation Policy;
};

/// What selection knows of the whole module.
struct SelectionContext;

void buildPlan(MachineFunction &MF, SelectionContext &Context, Plan &Result);
void placeTerms(Plan &P, const Effects &E, unsigned Registers);
void emitPlan(const Plan &P, const Effects &E, MachineFunction &MF);

bool mayAlias(const Term &A, const Term &B, const Effects &E);

} // namespace rpl

#endif
