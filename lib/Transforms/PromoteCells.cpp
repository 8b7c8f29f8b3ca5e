//===- PromoteCells.cpp - Pass a routine the fields that it uses ----------===//
//
// A target keeps a field in a register across a loop, but a recursion fetches
// it and puts it back in every call. Where the path to the field is fixed (see
// FixedPaths.h) it becomes a parameter, as in LLVM's ArgumentPromotion, of the
// recursion and of what that calls. It then stays in a register throughout. The
// same helps a routine that a loop calls.
//
//     method draw(n)  ... pen.x += 1 ...  call draw(n)
//         =>   method draw(n, x)  ... x += 1 ...  call draw(n, x)
//
// A caller that has no such parameter itself passes the field, if that surely
// exists. Otherwise it passes a variable, and moves the field into that only if
// it is there. If it is not, the method cannot have used it, so zero will do:
//
//     local x = 0   if pen != nil then x <=> pen.x fi pen != nil
//     call draw(n, x)
//     if pen != nil then x <=> pen.x fi pen != nil   delocal x = 0
//
// That is its own mirror image, and rests on no assertion of the source.
//
//===----------------------------------------------------------------------===//

#include "FixedPaths.h"
#include "Pins.h"
#include "Signatures.h"
#include "rpl/IR/Cloner.h"
#include "rpl/Transforms/Inliner.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

static Remarks Said("cells", "fields passed as parameters");

/// The default of --regs.
constexpr unsigned MostRegisters = 30;

/// The classes whose fields are named through a reference that may at times
/// lead to an object without them.
static DenseSet<unsigned> findMixedClasses(Module &M, const ClassTable &Classes,
                                           PointsTo &Sets) {
  DenseSet<unsigned> Mixed;
  DenseSet<std::pair<unsigned, unsigned>> Seen;
  for (Function &F : M)
    for (Instruction &I : instructions(F)) {
      if (classify(&I) != Op::Field)
        continue;
      unsigned Declarer = constantOperand(cast<CallInst>(I), 1);
      unsigned Objects = Sets.objectsOf(I.getOperand(0));
      if (!Classes[Declarer].Base || !Seen.insert({Declarer, Objects}).second)
        continue;
      auto Possible = Sets.classesOf(Objects);
      if (!Possible || any_of(*Possible, [&](unsigned Class) {
            return !Classes.inherits(Class, Declarer);
          }))
        Mixed.insert(Declarer);
    }
  return Mixed;
}

namespace {
using PathList = SmallSetVector<const Path *, 8>;

/// A function that takes cells as further parameters.
struct Promoted {
  const FixedPaths::Summary *Facts;
  const PathList *Cells;
  Function *Widened;

  Argument *parameterFor(const Path *P) const {
    auto Distance = Cells->end() - find(*Cells, P);
    return Distance ? Widened->arg_end() - Distance : nullptr;
  }
};

class Promoter {
public:
  Promoter(Module &M, Effects &E, const Frequencies &Often)
      : M(M), Often(Often), Classes(M), Order(M), Paths(M, Order, E, Often),
        Dispatches(usesAny(M, Op::Class)),
        Mixed(findMixedClasses(M, Classes, E.pointsTo())) {}
  bool run();

  /// Routines that fetch the cells for several callers.
  SmallVector<Function *> Entrances;

private:
  friend class LendingCloner;

  /// Whether its object may be of a class without the field. A dispatch leads
  /// from any object to the fields of a subclass. And a field of class Dog may
  /// hold a Cat while it is lent to a parameter of class Animal.
  bool mayLack(const Path &Cell) const {
    return !Cell.isClassHeader() && !Cell.Object.isMainObject() &&
           Classes[Cell.Class].Base &&
           (Dispatches || (Cell.Object.Parent && Mixed.contains(Cell.Class)));
  }
  bool needsTest(const Path &Cell, const Function &F) const;
  float gainFrom(const Path &Cell, ArrayRef<Function *> Component);
  void shareEntrance(Function &F);
  void choose(ArrayRef<Function *> Component);
  void widen(Function &F, const PathList &Cells);

  Module &M;
  const Frequencies &Often;
  const ClassTable Classes;
  const CallOrder Order;
  FixedPaths Paths;
  const bool Dispatches;
  const DenseSet<unsigned> Mixed;
  DenseMap<const FixedPaths::Summary *, PathList> Chosen;
  /// By the function that the calls still name, and by the widened one.
  DenseMap<const Function *, Promoted> Promotions;
};

/// Copies a caller, and adds the promoted cells to its calls.
class LendingCloner : public Cloner {
public:
  LendingCloner(Builder &B, Promoter &P) : Cloner(B), P(P) {}

private:
  /// A variable that stands in for a cell during a call. A cell that is written
  /// is swapped into it. One that is only read is copied, either under a test
  /// that it exists or, if IsFilledAtBirth, as the value of the `local`.
  struct Loan {
    const Path *Cell;
    AllocaInst *Variable;
    bool IsWritten, IsFilledAtBirth;
  };

  void cloneStatement(CallInst &Statement, Op Kind) override;
  Argument *inherited(const Path &Cell);
  Value *object(Holder Object);
  Value *address(const Path &Cell);
  Value *isNotNil(Holder Object);
  Value *hasField(const Path &Cell, Value *NotNil);
  Value *exists(const Path &Cell);
  Value *content(const Path &Cell);
  Type *typeOf(const Path &Cell);
  void bound(Op End, ArrayRef<Loan> Loans);
  void provided(Builder::Condition Test, Builder::Arm Then);
  void transfer(const Loan &L, bool Lends);
  void transferAll(ArrayRef<Loan> Loans, bool Lends);

  Promoter &P;
  CallInst *Call = nullptr;
  SmallVector<Value *> Arguments;
};
} // namespace

/// The caller's own parameter for \p Cell of the callee, if it has one.
Argument *LendingCloner::inherited(const Path &Cell) {
  auto Own = P.Promotions.find(&B.function());
  if (Own == P.Promotions.end())
    return nullptr;
  return Own->second.parameterFor(P.Paths.translate(Cell, *Call));
}

Type *LendingCloner::typeOf(const Path &Cell) {
  if (Cell.isClassHeader() ||
      P.Classes[Cell.Class].Fields[Cell.Field].Type == "int")
    return B.getInt32Ty();
  return B.getPtrTy();
}

Value *LendingCloner::object(Holder Object) {
  if (Object.Parent)
    return content(*Object.Parent);
  if (Object.isMainObject())
    return P.M.getNamedGlobal(MainObjectName);
  Value *Operand = copyExpression(Arguments[Object.Root], B);
  return usesAsCell(argumentsOf(*Call)[Object.Root])
             ? B.CreateLoad(B.getPtrTy(), Operand)
             : Operand;
}

Value *LendingCloner::address(const Path &Cell) {
  if (Argument *Parameter = inherited(Cell))
    return Parameter;
  if (Cell.isClassHeader())
    return B.op(Op::Class, object(Cell.Object));
  return B.op(Op::Field, {object(Cell.Object), B.getInt32(Cell.Class),
                          B.getInt32(Cell.Field)});
}

Value *LendingCloner::isNotNil(Holder Object) {
  if (!Object.Parent &&
      (Object.isMainObject() || !usesAsCell(argumentsOf(*Call)[Object.Root])))
    return B.getTrue();
  return B.CreateIsNotNull(object(Object));
}

/// Whether the object has the field. The answer counts only if \p NotNil holds.
Value *LendingCloner::hasField(const Path &Cell, Value *NotNil) {
  if (!P.mayLack(Cell))
    return B.getTrue();
  Value *Header = B.op(Op::Class, object(Cell.Object));
  Value *Class = B.read(B.op(Op::Guard, {Header, NotNil}));
  unsigned Last = P.Classes.lastSubclass(Cell.Class);
  if (Last == Cell.Class)
    return B.CreateICmpEQ(Class, B.getInt32(Last));
  return B.CreateICmpULE(B.CreateSub(Class, B.getInt32(Cell.Class)),
                         B.getInt32(Last - Cell.Class));
}

Value *LendingCloner::exists(const Path &Cell) {
  if (inherited(Cell))
    return B.getTrue();
  Value *NotNil = isNotNil(Cell.Object);
  return B.CreateAnd(NotNil, hasField(Cell, NotNil));
}

/// What the cell holds, or zero if there is none.
Value *LendingCloner::content(const Path &Cell) {
  Value *Exists = exists(Cell);
  Value *Held =
      B.CreateLoad(typeOf(Cell), B.op(Op::Guard, {address(Cell), Exists}));
  return B.CreateSelect(Exists, Held, Constant::getNullValue(typeOf(Cell)));
}

void LendingCloner::bound(Op End, ArrayRef<Loan> Loans) {
  for (const Loan &L : Loans)
    B.bound(End, L.Variable,
            L.IsFilledAtBirth ? content(*L.Cell)
                              : Constant::getNullValue(typeOf(*L.Cell)));
}

void LendingCloner::provided(Builder::Condition Test, Builder::Arm Then) {
  if (Test() == B.getTrue())
    return Then();
  B.conditional(Test, Then, [] {}, Test);
}

void LendingCloner::transfer(const Loan &L, bool Lends) {
  Type *Content = typeOf(*L.Cell);
  if (L.IsWritten) {
    B.op(Op::Swap, {L.Variable, address(*L.Cell)}, Content);
    return;
  }
  Op Copy = Content->isPointerTy() ? Op::Copy : Op::Xor;
  B.op(Lends ? Copy : inverseOf(Copy),
       {L.Variable, B.CreateLoad(Content, address(*L.Cell))});
}

/// Fills the variables or empties them. The fields of one object share a test.
void LendingCloner::transferAll(ArrayRef<Loan> Loans, bool Lends) {
  MapVector<std::pair<const Path *, int>, SmallVector<Loan>> ByObject;
  for (const Loan &L : Loans)
    if (!L.IsFilledAtBirth)
      ByObject[{L.Cell->Object.Parent, L.Cell->Object.Root}].push_back(L);
  for (ArrayRef<Loan> Group : make_second_range(ByObject))
    provided([&] { return isNotNil(Group.front().Cell->Object); },
             [&] {
               for (const Loan &L : Group)
                 provided([&] { return hasField(*L.Cell, B.getTrue()); },
                          [&] { transfer(L, Lends); });
             });
}

void LendingCloner::cloneStatement(CallInst &Statement, Op Kind) {
  auto Found = P.Promotions.find(isCall(Kind) ? calleeOf(Statement) : nullptr);
  if (Found == P.Promotions.end())
    return Cloner::cloneStatement(Statement, Kind);
  const Promoted &Callee = Found->second;
  Call = &Statement;
  Arguments = cloneAll(argumentsOf(Statement));

  SmallVector<Value *> Passed = Arguments;
  SmallVector<Loan> Loans;
  SmallDenseMap<const Path *, Value *> StandIns;
  for (const Path *Cell : *Callee.Cells) {
    FixedPaths::Access Use = Callee.Facts->Fixed.lookup(Cell);
    Passed.push_back(address(*Cell));
    // No two parameters may be one cell, so a second name gets a copy.
    bool MayRepeat =
        inherited(*Cell) ? count(Passed, Passed.back()) > 1 : Use.HasOtherName;
    bool Exists = exists(*Cell) == B.getTrue();
    if (Exists && !MayRepeat)
      continue;
    // Under checks, rpl.copy would raise the object's count of references, and
    // a check of that count would see it. A `local` is not counted.
    bool WouldCount = typeOf(*Cell)->isPointerTy() && hasChecks(P.M);
    AllocaInst *Variable = B.variable(typeOf(*Cell), "lent");
    Loans.push_back({Cell, Variable, Use.IsWritten,
                     !Use.IsWritten && (Exists || WouldCount)});
    StandIns[Cell] = Passed.back() = Variable;
  }

  // The arguments may read a cell that is about to move.
  Pins Pinned(B);
  if (any_of(Loans, [](const Loan &L) { return L.IsWritten; }))
    for (auto [Parameter, Operand] : zip(Callee.Widened->args(), Arguments))
      Operand = Pinned.pin(Parameter, Operand);
  bound(Op::Local, Loans);
  transferAll(Loans, /*Lends=*/true);
  Passed.clear();
  for (Value *Operand : Arguments)
    Passed.push_back(copyExpression(Operand, B));
  for (const Path *Cell : *Callee.Cells)
    Passed.push_back(StandIns.contains(Cell) ? StandIns[Cell] : address(*Cell));
  B.call(Kind, Callee.Widened, Passed);
  transferAll(Loans, /*Lends=*/false);
  bound(Op::Delocal, Loans);
  Pinned.release();
}

/// Whether a caller of \p F must test that the cell is there.
bool Promoter::needsTest(const Path &Cell, const Function &F) const {
  Holder Object = Cell.Object;
  return Object.Parent || mayLack(Cell) ||
         (!Object.isMainObject() && !isReceiver(*F.getArg(Object.Root)));
}

/// The steps of a whole run that promoting \p Cell saves, less the price of the
/// words that it adds.
float Promoter::gainFrom(const Path &Cell, ArrayRef<Function *> Component) {
  Function &First = *Component.front();
  const FixedPaths::Summary &Facts = Paths.summaryOf(First);
  FixedPaths::Access Use = Facts.Fixed.lookup(&Cell);
  bool Tested = needsTest(Cell, First);
  float Fetch = cost::MemoryAccess + (Tested ? 2 * cost::BranchPair : 0);
  // The routine fetched it at most about once, however often it used it.
  float Gain =
      Often.callsOf(First) * std::min(Use.Runs, 1.0F) * cost::MemoryAccess;
  float Words = -cost::MemoryAccess * float(Use.Mentions) / 2;
  for (Function *F : Component)
    for (User *U : F->users()) {
      auto &Call = cast<CallInst>(*U);
      const FixedPaths::Summary &Caller = Paths.summaryOf(*Call.getFunction());
      if (&Caller == &Facts)
        continue;
      // Where the path is fixed in the caller too, it fetches the cell once.
      bool IsKept = !Tested && Often.perCall(Call) > 1 &&
                    Caller.Fixed.contains(Paths.translate(Cell, Call));
      Gain -= Fetch * (IsKept ? Often.callsOf(*Call.getFunction())
                              : Often.perRun(Call));
      Words += IsKept ? Fetch / 2 : Fetch;
    }
  return Gain - wordPrice(M) * Words;
}

/// Chooses the cells that \p Component takes as parameters. Callers are decided
/// first, because their choice binds their callees: once a caller has `pen.x`
/// in a parameter, the field itself may hold zero, so a callee that uses it
/// must be passed it too.
void Promoter::choose(ArrayRef<Function *> Component) {
  const FixedPaths::Summary &Facts = Paths.summaryOf(*Component.front());
  PathList Cells = Chosen.lookup(&Facts);
  SmallVector<std::pair<float, const Path *>> Paying;
  if (all_of(Component, [](Function *F) { return F->hasLocalLinkage(); }))
    for (const Path *Cell : make_first_range(Facts.Fixed))
      if (float Gain = gainFrom(*Cell, Component); Gain > 0)
        Paying.push_back({-Gain, Cell});
  stable_sort(Paying, less_first());
  // The other half is for the routine's own variables and expressions.
  size_t Room = getFlag(M, "rpl.regs", MostRegisters) / 2;
  for (const Path *Cell : make_second_range(Paying))
    if (Component.front()->arg_size() + Cells.size() < Room)
      Cells.insert(Cell);
  if (Cells.empty())
    return;
  for (Function *F : Component)
    walk(*F, [&](CallInst &Call, Op Kind) {
      if (!isCall(Kind) || calleeOf(Call)->isDeclaration())
        return;
      const FixedPaths::Summary &Callee = Paths.summaryOf(*calleeOf(Call));
      for (const Path *Cell : make_first_range(Callee.Fixed))
        if (Cells.contains(Paths.translate(*Cell, Call)))
          Chosen[&Callee].insert(Cell);
    });
  Chosen[&Facts] = std::move(Cells);
}

/// Makes the reads and writes of \p Cell those of \p Parameter. A check that
/// compares addresses goes on comparing the field's.
static void redirect(Value &Cell, Argument &Parameter) {
  for (Use &U : make_early_inc_range(Cell.uses()))
    if (classify(U.getUser()) == Op::Guard)
      redirect(*U.getUser(), Parameter);
    else if (usesAsCell(U))
      U.set(&Parameter);
}

void Promoter::widen(Function &F, const PathList &Cells) {
  SmallVector<std::pair<Instruction *, const Path *>> Accesses;
  for (Instruction &I : instructions(F))
    if (const Path *Cell = Paths.pathOf(&I); Cells.contains(Cell))
      Accesses.push_back({&I, Cell});

  SmallVector<Argument *> Kept(make_pointer_range(F.args()));
  Promoted Result{&Paths.summaryOf(F), &Cells,
                  changeParameters(F, Kept, Cells.size())};
  for (const Path *Cell : Cells) {
    Argument &Parameter = *Result.parameterFor(Cell);
    Parameter.setName(Cell->isClassHeader()
                          ? "class"
                          : Classes[Cell->Class].Fields[Cell->Field].Name);
    Paths.bind(Parameter, *Cell);
    Said.passed(*Result.Widened, headerLocation(*Result.Widened),
                "'" + Parameter.getName() + "' is passed as a parameter");
  }
  for (auto [Access, Cell] : Accesses)
    redirect(*Access, *Result.parameterFor(Cell));
  Promotions[&F] = Result;
  Promotions[Result.Widened] = Result;
}

/// Testing for the cells takes many words, so callers that have none of them in
/// a parameter go through one routine. The inliner may think better of it.
void Promoter::shareEntrance(Function &F) {
  const Promoted &Callee = Promotions.at(&F);
  auto NeedsTest = [&](const Path *Cell) { return needsTest(*Cell, F); };
  auto IsOutside = [&](Use &U) {
    return !Promotions.contains(cast<CallInst>(U.getUser())->getFunction());
  };
  if (none_of(*Callee.Cells, NeedsTest) || count_if(F.uses(), IsOutside) < 2)
    return;
  Function *Entrance =
      createRoutine(M, Callee.Widened->getName() + ".entry", F.arg_size());
  Entrance->setAttributes(F.getAttributes());
  F.replaceUsesWithIf(Entrance, IsOutside);
  Builder B(*Entrance);
  B.call(Op::Call, &F,
         SmallVector<Value *>(make_pointer_range(Entrance->args())));
  B.finish();
  Entrances.push_back(Entrance);
}

bool Promoter::run() {
  std::vector<ArrayRef<Function *>> Components = Order.components();
  for (ArrayRef<Function *> Component : reverse(Components))
    choose(Component);
  SmallVector<Function *> Replaced;
  for (Function *F : Order.BottomUp)
    if (auto Cells = Chosen.find(&Paths.summaryOf(*F)); Cells != Chosen.end()) {
      widen(*F, Cells->second);
      Replaced.push_back(F);
    }

  if (!getFlag(M, "rpl.no-inline"))
    for (Function *F : Replaced)
      shareEntrance(*F);
  SetVector<Function *> Callers;
  for (Function *F : Replaced)
    for (User *Call : F->users())
      Callers.insert(cast<CallInst>(Call)->getFunction());
  for (Function *Caller : Callers) {
    Builder B(*Caller);
    LendingCloner(B, *this).cloneFunction(*Caller);
  }
  for (Function *F : Replaced)
    F->eraseFromParent();
  return !Replaced.empty();
}

PreservedAnalyses PromoteCellsPass::run(Module &M,
                                        ModuleAnalysisManager &Analyses) {
  Promoter P(M, Analyses.getResult<EffectsAnalysis>(M),
             Analyses.getResult<FrequencyAnalysis>(M));
  if (!P.run())
    return PreservedAnalyses::all();
  Analyses.invalidate(M, PreservedAnalyses::none());
  if (!P.Entrances.empty())
    inlineWherePays(P.Entrances, Analyses);
  return PreservedAnalyses::none();
}
