//===- Plan.h - A routine with its uncomputation made explicit --*- C++ -*-===//
//
// SelectionDAG merges and reorders freely and cannot uncompute, so PISA selects
// from a form of its own. A *term* is something that a register can hold, and
// equal terms are one object. An *item* is a piece of a statement that needs
// some terms in registers. Placement adds the *transitions*: items that *open*
// a term (compute or fetch it) and *close* it (return its register to zero).
// Then every item has a fixed translation. With x a variable and y a field:
//
//     x += y & 7     %1 = cell y            %1: closed -> moved     EXCH
//                    %2 = ANDIX %2 %1 7     %2: closed -> copied    ANDIX
//                                           ADD x %2                ADD
//                                           %2: copied -> closed    ANDIX
//                                           %1: moved -> closed     EXCH
//
// docs/architecture.md follows a loop through it.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_SELECT_PLAN_H
#define RPL_PISA_SELECT_PLAN_H

#include "Target/PISAMachineFunctionInfo.h"
#include "rpl/Analysis/Effects.h"
#include "llvm/Support/Allocator.h"
#include <deque>
#include <list>

namespace rpl {

struct Item;
struct Term;

/// An instruction without its target: {ANDIX, A, 7} is `ANDIX r A 7` for any
/// register r. A CALL runs Routine on A, B and r; an ADD_FRAME adds the address
/// of word Immediate of Slot.
struct Step {
  unsigned Opcode = 0;
  Term *A = nullptr, *B = nullptr;
  int32_t Immediate = 0;
  int Slot = 0;
  Function *Routine = nullptr;

  Step inverse() const;
  /// Whether it adds or subtracts A * B, whatever their values.
  bool isProduct() const;
};
/// Steps that turn zero into a value. Run backwards, they clear it.
using Recipe = SmallVector<Step, 2>;

/// The Slot of a Step that stands for the first word above the frame.
constexpr int FrameEndSlot = INT_MAX;

/// Base + Index + Offset, or word Offset of a frame object.
struct Address {
  Term *Base = nullptr, *Index = nullptr;
  int32_t Offset = 0;
  std::optional<int> Slot = std::nullopt;
  /// Base + Index, if placement may give that a register of its own.
  Term *Sum = nullptr;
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
  Place Where = {};          ///< What alias analysis knows of a cell.
  Term *Companion = nullptr; ///< A remainder's quotient.

  /// The variables and cells that it depends on, itself included. If there are
  /// too many to list, it may depend on anything.
  SmallVector<Term *, 4> Inputs = {};
  bool HasUnlistedInputs = false;
  /// Whether it reads a cell that need not exist, as `p.n` does if p is nil.
  bool MayFault = false;
  bool Movable = false; ///< Whether it is a cell that may be Moved.
  /// Whether it calls a routine that may suit only the operands that the source
  /// gives it.
  bool IsPartial = false;
  bool IsAddress = false;             ///< Whether it is the Sum of an address.
  uint32_t PossibleBits = UINT32_MAX; ///< Its other bits are always zero.
  unsigned Scope = 0;  ///< Of a variable: that of the item that begins it.
  unsigned Height = 0; ///< More than that of any operand.
  float Cost = 0;      ///< Estimated steps to open it.

  SmallVector<Item *, 4> Users = {};
  bool Placed = false; ///< Whether its transitions are in the plan.

  /// The terms that must be open for it to open or close.
  SmallVector<Term *, 4> operands() const;
  std::optional<int32_t> asConstant() const;
};

struct KnownValue {
  const Term *Of;
  int32_t Value;
};
std::optional<int32_t> lookUp(ArrayRef<KnownValue> Known, const Term *T);

/// How a term stands at some point.
enum Holding {
  Closed, ///< Its register is zero.
  Copied, ///< Its register holds the value; a cell holds it too.
  Moved   ///< Its register holds the value, and the cell is zero.
};
constexpr unsigned HoldingCount = 3;

/// A test that one branch makes, or two tests that a net of branches combines.
struct Condition {
  enum KindType { Atom, Both, Either } Kind;
  unsigned Branch = 0;
  Term *A = nullptr, *B = nullptr;
  const Condition *First = nullptr, *Second = nullptr;
};

struct ItemList {
  /// A *gap* is where a transition may be inserted. The list ends with a
  /// Boundary, so that each gap can be named by the item after it.
  std::list<Item> Items;
  Item *Parent = nullptr;
  unsigned Depth = 0;  ///< The conditionals and loops around it.
  unsigned Height = 0; ///< The layers of groups in it.
};

struct CallArgument {
  Term *Content;
  bool ComesBack; ///< Whether the callee may change it.
};

/// A cell whose address a callee is given.
struct LentCell {
  Term *Cell;
  bool IsWritten;
};

struct Item {
  enum KindType {
    // Pieces of statements.
    Begin,      ///< The variable Writes[0] is born as zero.
    End,        ///< It dies as zero.
    Note,       ///< Annotation, which may be about Writes[0].
    AssumeZero, ///< Subject is zero here. Gone before placement.
    Update,     ///< Action changes Writes[0].
    Swap,
    Call,
    Check,
    Output,
    Test, ///< One end of a conditional or loop.
    // What placement adds.
    Transition, ///< Subject goes from holding From to holding To.
    Handover,   ///< The moved cell Donor is now called Subject: an index steps.
    Boundary,   ///< Ends a list, and does nothing.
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
  SmallVector<LentCell, 0> Lent;

  Step Action; ///< Also a Call's opcode and callee, and what Output shows.
  SmallVector<CallArgument, 0> Arguments; ///< Also what a Check reports.
  const Condition *Tested = nullptr;
  PISANote Annotation = {}; ///< Also the text of a Check or Output.
  Term *Subject = nullptr, *Donor = nullptr;
  Holding From = Closed, To = Closed;
  /// What opens the Subject of a transition, unless it is fetched from memory.
  const Recipe *Steps = nullptr;

  /// Of a nest: its two tests and its two arms. A group has only the first arm.
  std::vector<Item> Tests;
  std::vector<ItemList> Arms;

  ItemList *List = nullptr;
  Item *Nest = nullptr;   ///< Of a Test.
  float Frequency = 1;    ///< Estimated runs in one call of the routine.
  bool OnlyReads = false; ///< Of a group: that no item in it changes a value.
  unsigned Size = 1;      ///< In pieces of statements; a transition is none.
  unsigned Line = 0;      ///< Items of one source line share this number.
  unsigned Scope = 0;     ///< Items of one arm share this number.
  unsigned Pressure = 0;  ///< Registers known to be taken across it.
  /// The cells that are Moved just before it.
  SmallVector<Term *, 2> MovedBefore;
  ArrayRef<KnownValue> KnownBefore;

  /// What placement knows of this item for the term in hand.
  struct {
    const Term *HasUserOf = nullptr, *SkippedFor = nullptr;
    /// As in partial redundancy elimination: every path from the gap before the
    /// item will use the term, or every path to it has. Either shows that the
    /// term's cells exist there, whichever way the routine runs.
    bool Anticipated = false, Available = false;
    bool AnticipatedAfter = false; ///< In the gap after the item.
    unsigned Priced = 0;           ///< Where its prices are kept.
  } Scratch;

  bool isNest() const { return Kind >= Conditional; }
  void addRead(Term *T);
  void addWrite(Term *T) { Writes.push_back(T); }
  /// Whether it only adds or subtracts \p T, which is a product.
  bool addsProduct(const Term &T) const;
  /// How it reaches \p Cell: by the sum of base and index, if that is open.
  Address addressOf(const Term &Cell) const;
};

/// When terms close: at the end of their line, when registers run short, or
/// only when they must.
enum class Uncomputation { Eager, ByPressure, Lazy };

struct Plan {
  std::deque<Term> Terms;
  std::deque<Condition> Conditions;
  ItemList Body;
  /// The variables that arrive in registers, and leave in them.
  SmallVector<std::pair<Register, Term *>> Incoming;
  std::deque<Recipe> Shortcuts; ///< The Steps of some transitions.
  BumpPtrAllocator Storage;     ///< Of each KnownBefore.

  const Function *Routine;
  Uncomputation Policy;
  bool LetsTermsFollow, UsesKnownValues, CarriesCells;
  unsigned Registers;
  float WordPrice; ///< In steps of one call of the routine.

  /// Whether one more term held across \p I is likely to be spilled.
  bool isCrowded(const Item &I) const {
    // For the address and the content of a cell that is changed in memory.
    constexpr unsigned Headroom = 2;
    return I.Pressure + Headroom >= Registers;
  }
};

/// What selection knows of the whole module.
struct SelectionContext;
class TermTable;

// The stages of selection, in order.
void buildPlan(MachineFunction &MF, SelectionContext &Context, TermTable &Terms,
               Plan &Result);
void findKnownValues(Plan &P, const Effects &E);
void placeTerms(Plan &P, TermTable &Terms, const Effects &E);
void emitPlan(const Plan &P, const Effects &E, MachineFunction &MF);
void printPlan(const Plan &P, const MachineFunction &MF, raw_ostream &Out);

bool mayAlias(const Term &A, const Term &B, const Effects &E);

} // namespace rpl

#endif
