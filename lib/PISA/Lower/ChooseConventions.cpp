//===- ChooseConventions.cpp - A register for each parameter --------------===//
//
// If every routine took its arguments in $2, $3 and so on, a caller would have
// to move its own out of the way for each call, and a move takes two XORs:
//
//     method curve(int depth, int x)     ; depth in $2, x in $3
//         call stroke(x)                 ; depth leaves $2, and x takes it
//
// The whole program is at hand, so each routine gets a convention of its own.
// Parameters that are given the same variable form a *web*, like the two called
// x above. A web has one register, and if possible one that no other parameter
// has in the routines that call its routines or are called by them. The call
// above then moves nothing.
//
// Webs take registers from the last down. The allocators hand out temporaries
// from $2 up, so a callee seldom needs a register that holds a parameter of its
// caller. Any choice is correct, since both sides of a call read it from the
// same attribute.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "Target/RuntimeABI.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/PISA/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include <deque>

using namespace rpl;
using namespace llvm::PISA;

static Remarks Said("conventions", "calls that move no variable");

namespace {
/// Sets of registers have bit N for $N.
struct Routine {
  SmallVector<Routine *, 4> Callers, Callees;
  /// What its parameters have been given so far.
  uint32_t Own = 0;
  /// The same for all routines that lead to it, and all that it leads to.
  uint32_t Above = 0, Below = 0;
};

struct Parameter {
  Routine *Owner;
  /// Those that are given the same variable, the hottest calls' first.
  SmallVector<Parameter *, 2> Linked = {};
  unsigned Number = 0; ///< Of its register, or 0 until that is chosen.
};

class ConventionChooser {
public:
  ConventionChooser(Module &M, const Frequencies &Runs)
      : Order(M), Runs(Runs) {}
  void run();

private:
  void addRoutine(Function &F);
  void linkArguments(CallInst &Call);
  void linkCalls();
  void remarkOn(CallInst &Call) const;
  void assignWeb(Parameter &First, uint32_t Allocatable);

  CallOrder Order;
  const Frequencies &Runs;
  SmallVector<CallInst *> Calls; ///< The hottest first.
  std::deque<Routine> Routines;
  std::deque<Parameter> Parameters;
  DenseMap<const Function *, Routine *> RoutineOf;
  /// For a parameter, itself. For a variable, the first that is given it.
  DenseMap<const Value *, Parameter *> ParameterOf;
};
} // namespace

void ConventionChooser::addRoutine(Function &F) {
  Routine *Added = RoutineOf[&F] = &Routines.emplace_back();
  // Selection calls these from within expressions, where no statement shows it.
  if (isArithmeticRoutine(F))
    return;
  unsigned Room = mostRegisterArguments(F);
  for (const Argument &Each : F.args())
    if (isPassed(Each) && Room) {
      --Room;
      ParameterOf[&Each] = &Parameters.emplace_back(Parameter{Added});
    }
}

/// A receiver is a value that is read from a cell; any other argument is a
/// cell.
static const Value *cellBehind(const Value *Operand) {
  const auto *Read = dyn_cast<LoadInst>(Operand);
  return Read ? Read->getPointerOperand() : Operand;
}

void ConventionChooser::linkArguments(CallInst &Call) {
  for (auto [Formal, Operand] :
       zip(calleeOf(Call)->args(), argumentsOf(Call))) {
    Parameter *Inner = ParameterOf.lookup(&Formal);
    const Value *Variable = cellBehind(Operand);
    if (Inner && isa<AllocaInst>(Variable))
      ParameterOf.try_emplace(Variable, Inner);
    Parameter *Outer = ParameterOf.lookup(Variable);
    if (Inner && Outer && Inner != Outer) {
      Inner->Linked.push_back(Outer);
      Outer->Linked.push_back(Inner);
    }
  }
}

void ConventionChooser::linkCalls() {
  for (Function *F : Order.BottomUp)
    walk(*F, [&](CallInst &Statement, Op Kind) {
      Routine *Callee =
          isCall(Kind) ? RoutineOf.lookup(calleeOf(Statement)) : nullptr;
      if (!Callee)
        return;
      RoutineOf[F]->Callees.push_back(Callee);
      Callee->Callers.push_back(RoutineOf[F]);
      Calls.push_back(&Statement);
    });
  stable_sort(Calls, [&](CallInst *A, CallInst *B) {
    return Runs.perRun(*A) > Runs.perRun(*B);
  });
  for (CallInst *Call : Calls)
    linkArguments(*Call);
}

/// Adds \p Bit to the set \p Taken of each routine that \p Edges lead to from
/// \p Start. A routine gains each bit once, so all calls take linear time.
static void spread(Routine &Start, uint32_t Bit, uint32_t Routine::*Taken,
                   SmallVector<Routine *, 4> Routine::*Edges) {
  SmallVector<Routine *> Pending{&Start};
  while (!Pending.empty())
    for (Routine *Next : Pending.pop_back_val()->*Edges)
      if (!(std::exchange(Next->*Taken, Next->*Taken | Bit) & Bit))
        Pending.push_back(Next);
}

void ConventionChooser::assignWeb(Parameter &First, uint32_t Allocatable) {
  uint32_t Free = Allocatable & ~First.Owner->Own;
  SmallVector<Parameter *> Web{&First};
  SmallPtrSet<Routine *, 8> Owners{First.Owner};
  for (size_t I = 0; I < Web.size(); ++I)
    for (Parameter *Next : Web[I]->Linked)
      // Two parameters of one routine cannot share a register.
      if (!Next->Number && Free & ~Next->Owner->Own &&
          Owners.insert(Next->Owner).second) {
        Free &= ~Next->Owner->Own;
        Web.push_back(Next);
      }

  // Each wish narrows the choice, unless it would leave none. The further from
  // a web's own routines a clash is, the less often it is met.
  auto Avoid = [&](uint32_t Taken) {
    if (Free & ~Taken)
      Free &= ~Taken;
  };
  for (Parameter *Member : Web)
    for (Routine *Neighbour :
         concat<Routine *>(Member->Owner->Callers, Member->Owner->Callees))
      Avoid(Neighbour->Own);
  for (Parameter *Member : Web)
    Avoid(Member->Owner->Above | Member->Owner->Below);

  unsigned Number = Log2_32(Free);
  for (Parameter *Member : Web) {
    Member->Number = Number;
    Member->Owner->Own |= 1U << Number;
    spread(*Member->Owner, 1U << Number, &Routine::Above, &Routine::Callees);
    spread(*Member->Owner, 1U << Number, &Routine::Below, &Routine::Callers);
  }
}

void ConventionChooser::remarkOn(CallInst &Call) const {
  for (auto [Formal, Operand] :
       zip(calleeOf(Call)->args(), argumentsOf(Call))) {
    const Parameter *Inner = ParameterOf.lookup(&Formal);
    const Parameter *Outer = ParameterOf.lookup(cellBehind(Operand));
    if (!Inner && isPassed(Formal))
      return Said.missed(Call, "some arguments go on the stack, as there are "
                               "too few registers");
    if (Inner && Outer && Inner->Number != Outer->Number)
      return Said.missed(Call, "'" + describe(Formal).first +
                                   "' changes register, as its variable is "
                                   "also given to another parameter");
  }
  Said.passed(Call, "the callee takes its arguments where they are");
}

void ConventionChooser::run() {
  for (Function *F : Order.BottomUp)
    addRoutine(*F);
  linkCalls();
  // Callees come first, as they run most often.
  for (Parameter &Each : Parameters)
    if (!Each.Number)
      assignWeb(Each, allocatableRegisters(*Order.BottomUp.front()));

  for (Function *F : Order.BottomUp) {
    SmallVector<unsigned> Numbers;
    for (const Argument &Each : F->args())
      if (const Parameter *Assigned = ParameterOf.lookup(&Each))
        Numbers.push_back(Assigned->Number);
    if (!Numbers.empty())
      setArgumentRegisters(*F, Numbers);
  }
  for (CallInst *Call : Calls)
    remarkOn(*Call);
}

PreservedAnalyses ChooseConventionsPass::run(Module &M,
                                             ModuleAnalysisManager &Analyses) {
  ConventionChooser(M, Analyses.getResult<FrequencyAnalysis>(M)).run();
  return PreservedAnalyses::all();
}
