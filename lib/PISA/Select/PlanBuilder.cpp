//===- PlanBuilder.cpp - Statements as items ------------------------------===//
//
// Each statement becomes a few items that say which terms they read and write.
// An update becomes one item for each step, so its operand needs no register:
//
//     x += y - (z & 7)     =>     ADD x %1     with %1 = y
//                                 SUB x %2     and  %2 = ANDIX %2 z 7
//
// Nothing here computes or fetches a term. Placement adds the items that do.
//
//===----------------------------------------------------------------------===//

#include "DeepExpressions.h"
#include "Target/PISACallingConv.h"
#include "Target/RuntimeABI.h"
#include "TermTable.h"
#include "rpl/IR/Structure.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/CodeGen/MachineFrameInfo.h"

using namespace rpl;
using namespace llvm::PISA;

static Switch FuseConditions("fuse");
static Remarks Fused("fuse", "conditions made of branches alone");

namespace {
class PlanBuilder {
public:
  PlanBuilder(MachineFunction &MF, SelectionContext &Context, TermTable &Terms,
              Plan &P)
      : MF(MF), F(MF.getFunction()), E(Context.E), Runs(Context.Runs), P(P),
        Terms(Terms) {}
  void run();

private:
  Item &append(Item::KindType Kind);
  void startLine(const DebugLoc &Next);
  Term *newFrameWord(const Value *Owner);
  void bindVariables();
  void bindParameters();
  enum class Side { Entry, Exit };
  void exchangeParameters(Side Where);

  void addList(ArrayRef<Node> Nodes, ItemList &List, const DebugLoc &EndsAt);
  void addNest(const Node &N);
  Item makeTest(CallInst &Control);
  Term *cellOf(CallInst &Statement, Value *Operand);
  void addStatement(CallInst &Statement, Op Kind);
  void addUpdates(Term *Target, const Recipe &Steps, bool Inverted);
  void addCopy(Term *Target, Value *Reference, bool Inverted);
  void addLocal(CallInst &Statement, bool Begins);
  void addSwap(Term *A, Term *B);
  void addCall(CallInst &Statement, Op Kind);
  void addCheck(CallInst &Statement, const Condition &Holds);

  MachineFunction &MF;
  Function &F;
  Effects &E;
  const Frequencies &Runs;
  Plan &P;
  TermTable &Terms;

  std::list<Item> *Out = nullptr;
  DebugLoc Location;
  float Frequency = 1;
  unsigned Line = 0;
  unsigned Scope = 0, Scopes = 0;
  DenseSet<const Instruction *> ContinuationLines;
  unsigned LiveVariables = 1; // The return offset.

  /// A parameter that lives in the frame, and the variable that it arrives in.
  struct Homed {
    const Argument *Parameter;
    Term *Word, *Arrival;
  };
  SmallVector<Homed> HomedParameters;
};
} // namespace

Item &PlanBuilder::append(Item::KindType Kind) {
  Item &Added = Out->emplace_back(Kind, Location);
  Added.Frequency = Frequency;
  Added.Line = Line;
  Added.Scope = Scope;
  Added.Pressure = LiveVariables;
  return Added;
}

/// What is appended next belongs to \p Next, which may be on the same line.
void PlanBuilder::startLine(const DebugLoc &Next) {
  if (!Next || !Location || Next.getLine() != Location.getLine()) {
    ++Line;
    if (P.Policy == Uncomputation::Eager)
      Terms.stopSharing();
  }
  Location = Next;
}

/// Whether the cell \p V needs an address, and so cannot be a register.
static bool needsMemory(const Value &V) {
  return any_of(V.uses(), [](const Use &U) {
    Op User = classify(U.getUser());
    if (!usesAsCell(U) || User == Op::Guard)
      return true;
    auto *Call = dyn_cast<CallInst>(U.getUser());
    return isCall(User) && !calleeOf(*Call)
                                ->getArg(&U - argumentsOf(*Call).begin())
                                ->hasInRegAttr();
  });
}

Term *PlanBuilder::newFrameWord(const Value *Owner) {
  return Terms.frameWord(
      MF.getFrameInfo().CreateStackObject(WordBytes, Align(WordBytes),
                                          /*isSpillSlot=*/false),
      Owner);
}

void PlanBuilder::bindVariables() {
  for (Instruction &I : F.getEntryBlock()) {
    auto *Variable = dyn_cast<AllocaInst>(&I);
    if (!Variable)
      continue;
    auto Constructor = find_if(
        I.users(), [](User *U) { return classify(U) == Op::Construct; });
    if (Constructor != I.user_end())
      Terms.bindStorage(&I, constantOperand(*cast<CallInst>(*Constructor), 1));
    else if (F.hasOptNone() || needsMemory(I))
      Terms.bind(&I, newFrameWord(&I));
    else
      Terms.bind(&I, Terms.newVariable());
  }
}

void PlanBuilder::bindParameters() {
  ArgumentHomes Convention(F, MF);
  for (auto [Parameter, Reg, Slot] : Convention.Homes) {
    // No expression can name the function as a cell, so a word with that owner
    // aliases nothing.
    Term *Arrival = nullptr, *Word = nullptr;
    if (Reg) {
      P.Incoming.push_back({Reg, Arrival = Terms.newVariable()});
      ++LiveVariables;
      if (F.hasOptNone() ||
          (Parameter->hasInRegAttr() && needsMemory(*Parameter)))
        Word = newFrameWord(&F);
    } else {
      int Offset = (Slot - Convention.StackWords) * WordBytes;
      Word = Terms.frameWord(
          MF.getFrameInfo().CreateFixedObject(WordBytes, Offset, false), &F);
    }
    Terms.bind(Parameter, Word ? Word : Arrival);
    if (Word)
      HomedParameters.push_back({Parameter, Word, Arrival});
  }
}

/// Moves the parameters that live in the frame from their registers, or back.
void PlanBuilder::exchangeParameters(Side Where) {
  bool AtStart = Where == Side::Entry;
  for (auto [Parameter, Word, Arrival] : HomedParameters) {
    if (!Arrival)
      continue;
    if (!AtStart)
      append(Item::Begin).addWrite(Arrival);
    addSwap(Arrival, Word);
    if (AtStart)
      append(Item::End).addWrite(Arrival);
    LiveVariables += AtStart ? -1 : 1;
  }
  if (!AtStart || !F.hasOptNone())
    return;
  for (auto [Parameter, Word, Arrival] : HomedParameters)
    if (auto [Name, Type] = describe(*Parameter); !Name.empty())
      append(Item::Note).Annotation = {PISANote::Variable, Name, Type,
                                       *Word->At.Slot, !isReceiver(*Parameter)};
}

/// The cell that \p Operand names. A statement leaves its index as it was, but
/// one division gives two results: `a[i % 4] <=> i` may keep the remainder and
/// change the quotient. Then the cell is located by a copy of the remainder.
Term *PlanBuilder::cellOf(CallInst &Statement, Value *Operand) {
  Term *Cell = Terms.contentOf(Operand);
  for (Term *Part : {Cell->At.Base, Cell->At.Index}) {
    if (!Part || !Part->Companion)
      continue;
    PlaceSet Inputs;
    E.addReads(Operand, Inputs);
    Footprint Own;
    E.addActions(Statement, Own);
    if (Own.Writes.overlaps(Inputs))
      Cell = Terms.detach(Cell, Part);
  }
  return Cell;
}

void PlanBuilder::addUpdates(Term *Target, const Recipe &Steps, bool Inverted) {
  for (size_t I = 0; I < Steps.size(); ++I) {
    Item &Update = append(Item::Update);
    Update.Action = Inverted ? Steps[Steps.size() - 1 - I].inverse() : Steps[I];
    // As a term, a product can be shared, hoisted or follow a counter. Where
    // none of that pays, placement makes it a step again.
    if (Step &S = Update.Action; S.Routine && P.LetsTermsFollow)
      S = {S.Opcode == CALL ? ADD : SUB,
           Terms.computed({{CALL, S.A, S.B, 0, 0, S.Routine}})};
    Update.addRead(Update.Action.A);
    Update.addRead(Update.Action.B);
    Update.addWrite(Target);
  }
}

/// A reference is copied by XOR. The language says that the target is nil
/// before a `copy` and after an `uncopy`, which KnownValues can use.
void PlanBuilder::addCopy(Term *Target, Value *Reference, bool Inverted) {
  if (P.UsesKnownValues && !Inverted)
    append(Item::AssumeZero).Subject = Target;
  addUpdates(Target, Terms.toggling(Reference), Inverted);
  if (P.UsesKnownValues && Inverted)
    append(Item::AssumeZero).Subject = Target;
}

void PlanBuilder::addLocal(CallInst &Statement, bool Begins) {
  auto *Variable = cast<AllocaInst>(Statement.getArgOperand(0));
  Term *Content = Terms.contentOf(Variable);
  Recipe Steps = Terms.making(Statement.getArgOperand(1));
  bool InRegister = Content->Kind == Term::Variable;
  if (InRegister)
    Content->Scope = Scope;
  auto [Name, Type] = describe(*Variable);
  bool Debuggable = F.hasOptNone() && !Name.empty();

  if (!Begins && Debuggable)
    append(Item::Note).Annotation = {PISANote::EndVariable, "", "",
                                     *Content->At.Slot};
  if (!Begins)
    addUpdates(Content, Steps, /*Inverted=*/true);
  else if (InRegister)
    append(Item::Begin).addWrite(Content);
  // The note has the simulator test that the variable is zero. A word of the
  // frame must be fetched for that, which only -O0 should pay for.
  if (!Name.empty() && !hasChecks(*F.getParent()) &&
      (InRegister || Debuggable)) {
    Item &Note = append(Item::Note);
    Note.Annotation = {PISANote::Zero, Name};
    Note.addWrite(Content);
  }
  if (Begins)
    addUpdates(Content, Steps, /*Inverted=*/false);
  else if (InRegister)
    append(Item::End).addWrite(Content);
  if (Begins && Debuggable)
    append(Item::Note).Annotation = {PISANote::Variable, Name, Type,
                                     *Content->At.Slot};
  if (InRegister)
    LiveVariables += Begins ? 1 : -1;
}

// In `a[i] <=> i`, the address of a[i] must outlast the change to i's register.
void PlanBuilder::addSwap(Term *A, Term *B) {
  if (A == B)
    return;
  Item &Swap = append(Item::Swap);
  Swap.addWrite(B->Kind == Term::Variable ? Terms.detach(A, B) : A);
  Swap.addWrite(A->Kind == Term::Variable ? Terms.detach(B, A) : B);
}

void PlanBuilder::addCall(CallInst &Statement, Op Kind) {
  Function &Callee = *calleeOf(Statement);
  Item &Call = append(Item::Call);
  Call.Action.Opcode = Kind == Op::Call ? CALL : UNCALL;
  Call.Action.Routine = &Callee;
  Call.Annotation.Text =
      Statement.getAttributes().getFnAttr(AllocatesAttr).getValueAsString();
  Call.Pressure += popcount(clobbersOf(Callee) >> FirstAllocatable);
  for (const ArgumentHome &Home : ArgumentHomes(Callee, MF).Homes) {
    const Argument &Parameter = *Home.Parameter;
    Value *Operand = argumentsOf(Statement)[Parameter.getArgNo()];
    bool ByAddress = !isReceiver(Parameter) && !Parameter.hasInRegAttr();
    bool Written = E.isWritten(Parameter);
    Term *Content = isReceiver(Parameter) ? Terms.valueOf(Operand)
                                          : cellOf(Statement, Operand);
    if (ByAddress) {
      Call.Lent.push_back({Content, Written});
      Content = Terms.addressOf(*Content);
    }
    Call.Arguments.push_back({Content, Written && !ByAddress});
    if (Call.Arguments.back().ComesBack)
      Call.addWrite(Content);
    else
      Call.addRead(Content);
  }
}

void PlanBuilder::addCheck(CallInst &Statement, const Condition &Holds) {
  // `x = x` always holds. The front end's check that a statement left an
  // operand unchanged can come to that.
  if (Holds.Branch == BEQ && Holds.A == Holds.B)
    return;
  Item &Check = append(Item::Check);
  Check.Tested = &Holds;
  Check.Annotation = {PISANote::Trap, textOf(Statement)};
  Check.addRead(Holds.A);
  Check.addRead(Holds.B);
  for (auto [Operand, Mention] : {std::pair(2, "{0}"), std::pair(3, "{1}")}) {
    Term *Shown = Check.Annotation.Text.contains(Mention)
                      ? Terms.valueOf(Statement.getArgOperand(Operand))
                      : nullptr;
    Check.Arguments.push_back({Shown, false});
    if (Shown && !Shown->asConstant())
      Check.addRead(Shown);
  }
}

void PlanBuilder::addStatement(CallInst &Statement, Op Kind) {
  auto Cell = [&](unsigned N) {
    return cellOf(Statement, Statement.getArgOperand(N));
  };
  Value *Operand = isUpdate(Kind) ? Statement.getArgOperand(1) : nullptr;
  switch (Kind) {
  case Op::Local:
  case Op::Delocal:
    return addLocal(Statement, Kind == Op::Local);
  case Op::Add:
  case Op::Sub:
    return addUpdates(Cell(0), Terms.adding(Operand), Kind == Op::Sub);
  case Op::Xor:
    return addUpdates(Cell(0), Terms.toggling(Operand), /*Inverted=*/false);
  case Op::Copy:
  case Op::Uncopy:
    return addCopy(Cell(0), Operand, Kind == Op::Uncopy);
  case Op::Rotl:
  case Op::Rotr: {
    std::optional<uint32_t> By = constantValue(Operand);
    Step Left = By ? Step{RL, nullptr, nullptr, int32_t(*By % 32)}
                   : Step{RLV, Terms.valueOf(Operand)};
    return addUpdates(Cell(0), {Left}, Kind == Op::Rotr);
  }
  case Op::Swap: {
    Term *First = Cell(0);
    return addSwap(First, Cell(1));
  }
  case Op::Call:
  case Op::Uncall:
    return addCall(Statement, Kind);
  case Op::Check:
    return addCheck(Statement,
                    *Terms.conditionOf(Statement.getArgOperand(0), false, 1));
  case Op::Print:
    append(Item::Output).Annotation.Text = textOf(Statement);
    return;
  case Op::Show: {
    append(Item::Output).Annotation.Text = "<int> ";
    Item &Show = append(Item::Output);
    return Show.addRead(Show.Action.A =
                            Terms.valueOf(Statement.getArgOperand(0)));
  }
  default:
    assert((Kind == Op::Construct || Kind == Op::Destruct) &&
           "objects were not lowered");
  }
}

static void readOperands(Item &Test, const Condition &C) {
  Test.addRead(C.A);
  Test.addRead(C.B);
  if (C.Kind != Condition::Atom) {
    readOperands(Test, *C.First);
    readOperands(Test, *C.Second);
  }
}

Item PlanBuilder::makeTest(CallInst &Control) {
  // The net for a mixed condition grows faster than the condition does.
  constexpr unsigned MostAtoms = 6;
  startLine(Control.getDebugLoc());
  Item Test = std::move(append(Item::Test));
  Out->pop_back();
  bool Fuses = FuseConditions.isOn() && !F.hasOptNone();
  Test.Tested =
      Terms.conditionOf(conditionOf(Control), false, Fuses ? MostAtoms : 1);
  readOperands(Test, *Test.Tested);
  if (Test.Tested->Kind != Condition::Atom)
    Fused.passed(Control, "tested each part of the condition by a branch");
  else if (Fuses && countTests(conditionOf(Control), MostAtoms) > MostAtoms)
    Fused.missed(Control, "the condition has more than " + Twine(MostAtoms) +
                              " parts, so it is computed as a number");
  return Test;
}

void PlanBuilder::addNest(const Node &N) {
  bool IsLoop = N.Kind == Op::From;
  float Outside = Frequency, Turns = IsLoop ? Runs.turnsOf(N) : 1;
  float Chance = IsLoop ? 1 / Turns : Runs.chanceOfThen(N);
  auto RunsAt = [&](float Share) {
    Frequency = std::clamp(Outside * Turns * Share, cost::LeastFrequent,
                           cost::MostFrequent);
  };
  RunsAt(1);
  Item Opening = makeTest(*N.Open);
  Item &Nest = append(IsLoop ? Item::Loop : Item::Conditional);
  Nest.Frequency = Outside;
  Nest.Tests.reserve(2);
  Nest.Tests.push_back(std::move(Opening));
  Nest.Arms.resize(2);
  RunsAt(IsLoop ? 1 : Chance);
  addList(N.First, Nest.Arms[0], N.Close->getDebugLoc());
  RunsAt(1 - Chance);
  addList(N.Second, Nest.Arms[1], (IsLoop ? N.Open : N.Close)->getDebugLoc());
  RunsAt(1);
  Nest.Tests.push_back(makeTest(*N.Close));
  Frequency = Outside;
}

void PlanBuilder::addList(ArrayRef<Node> Nodes, ItemList &List,
                          const DebugLoc &EndsAt) {
  std::list<Item> *Outer = std::exchange(Out, &List.Items);
  unsigned OuterScope = std::exchange(Scope, ++Scopes);
  for (const Node &N : Nodes) {
    if (N.isCompound()) {
      addNest(N);
      continue;
    }
    if (ContinuationLines.contains(N.Open))
      Location = N.Open->getDebugLoc();
    else
      startLine(N.Open->getDebugLoc());
    addStatement(*N.Open, N.Kind);
  }
  append(Item::Boundary).Location = EndsAt;
  Out = Outer;
  Scope = OuterScope;
}

void PlanBuilder::run() {
  if (P.Policy == Uncomputation::Eager && hasChecks(*F.getParent()))
    ContinuationLines = findContinuationLines(F);
  bindParameters();
  bindVariables();
  DebugLoc Header = headerLocation(F);
  Out = &P.Body.Items;
  startLine(Header);
  exchangeParameters(Side::Entry);
  addList(structureOf(F), P.Body, Header);
  // The list must end with its boundary, so the parameters go before that.
  Item Last = std::move(Out->back());
  Out->pop_back();
  startLine(Header);
  exchangeParameters(Side::Exit);
  Out->push_back(std::move(Last));
}

void rpl::buildPlan(MachineFunction &MF, SelectionContext &Context,
                    TermTable &Terms, Plan &Result) {
  PlanBuilder(MF, Context, Terms, Result).run();
}
