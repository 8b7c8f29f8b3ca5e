//===- Evaluate.cpp - Run a library's method while compiling --------------===//
//
// A heap describes itself by methods such as `capacity`, which no program
// calls. They may use all the language that needs only locals and parameters.
//
//===----------------------------------------------------------------------===//

#include "rpl/Transforms/Evaluate.h"
#include "rpl/IR/Structure.h"
#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/IR/Constants.h"

using namespace rpl;

namespace {
/// One run of a method. Each step returns whether it could be taken.
class Activation {
public:
  Activation(bool Backward, unsigned Depth, unsigned &Fuel)
      : Backward(Backward), Depth(Depth), Fuel(Fuel) {}
  bool run(Function &Method, ArrayRef<APInt *> Arguments);

private:
  ConstantInt *valueOf(Value *V);
  bool runSequence(const Sequence &Nodes);
  bool runNest(const Node &N);
  bool runCall(CallInst &Call, bool Uncalls);
  bool runStatement(CallInst &Statement, Op Kind);

  static constexpr unsigned MostDepth = 100;
  const bool Backward;
  const unsigned Depth;
  unsigned &Fuel;
  DenseMap<const Value *, APInt *> Cells;
};
} // namespace

ConstantInt *Activation::valueOf(Value *V) {
  auto *I = dyn_cast<Instruction>(V);
  if (!I)
    return dyn_cast<ConstantInt>(V);
  if (!Fuel)
    return nullptr;
  --Fuel;
  if (auto *Load = dyn_cast<LoadInst>(I)) {
    APInt *Cell = Cells.lookup(Load->getPointerOperand());
    return Cell ? ConstantInt::get(V->getContext(), *Cell) : nullptr;
  }
  SmallVector<Constant *, 3> Operands;
  for (Value *Operand : I->operand_values()) {
    Operands.push_back(isa<Function>(Operand) ? cast<Function>(Operand)
                                              : (Constant *)valueOf(Operand));
    if (!Operands.back())
      return nullptr;
  }
  const DataLayout &Layout = I->getDataLayout();
  Op Kind = classify(I);
  return dyn_cast_or_null<ConstantInt>(
      Kind == Op::Div || Kind == Op::Rem
          ? ConstantFoldBinaryOpOperands(Kind == Op::Div ? Instruction::SDiv
                                                         : Instruction::SRem,
                                         Operands[0], Operands[1], Layout)
          : ConstantFoldInstOperands(I, Operands, Layout));
}

bool Activation::runCall(CallInst &Call, bool Uncalls) {
  SmallVector<APInt *> Arguments(map_range(
      argumentsOf(Call), [&](Value *Cell) { return Cells.lookup(Cell); }));
  return Depth < MostDepth && !is_contained(Arguments, nullptr) &&
         Activation(Uncalls, Depth + 1, Fuel).run(*calleeOf(Call), Arguments);
}

bool Activation::runStatement(CallInst &Statement, Op Kind) {
  if (isCall(Kind))
    return runCall(Statement, Kind == Op::Uncall);
  if (Kind == Op::Check) {
    // One that compares addresses has no value here.
    ConstantInt *Holds = valueOf(Statement.getArgOperand(0));
    return !Holds || Holds->isOne();
  }
  APInt *Target = Cells.lookup(Statement.getArgOperand(0));
  if (!Target)
    return false;
  if (Kind == Op::Swap) {
    APInt *Other = Cells.lookup(Statement.getArgOperand(1));
    if (Other && Other != Target)
      std::swap(*Target, *Other);
    return Other;
  }
  ConstantInt *Operand = valueOf(Statement.getArgOperand(1));
  if (!Operand)
    return false;
  const APInt &By = Operand->getValue();
  if (Kind == Op::Rotl || Kind == Op::Rotr)
    *Target = Kind == Op::Rotl ? Target->rotl(By) : Target->rotr(By);
  else if (Kind == Op::Add || Kind == Op::Sub)
    *Target += Kind == Op::Add ? By : -By;
  else
    *Target ^= By;
  return Kind != Op::Delocal || Target->isZero();
}

bool Activation::runNest(const Node &N) {
  if (N.Kind == Op::If) {
    ConstantInt *Test = valueOf(conditionOf(Backward ? *N.Close : *N.Open));
    return Test && runSequence(Test->isOne() ? N.First : N.Second);
  }
  while (runSequence(N.First)) {
    ConstantInt *Done = valueOf(conditionOf(Backward ? *N.Open : *N.Close));
    if (!Done || Done->isOne())
      return Done;
    if (!runSequence(N.Second))
      break;
  }
  return false;
}

bool Activation::runSequence(const Sequence &Nodes) {
  auto Run = [&](const Node &N) {
    return N.isCompound()
               ? runNest(N)
               : runStatement(*N.Open, Backward ? inverseOf(N.Kind) : N.Kind);
  };
  if (!Fuel)
    return false;
  --Fuel;
  return Backward ? all_of(reverse(Nodes), Run) : all_of(Nodes, Run);
}

bool Activation::run(Function &Method, ArrayRef<APInt *> Arguments) {
  for (auto [Parameter, Cell] : zip(Method.args(), Arguments))
    Cells[&Parameter] = Cell;
  auto Variables = make_filter_range(Method.front(), IsaPred<AllocaInst>);
  std::vector<APInt> Contents(range_size(Variables), APInt(32, 0));
  for (auto [Variable, Content] : zip(Variables, Contents))
    Cells[&Variable] = &Content;
  return runSequence(structureOf(Method));
}

std::optional<int32_t> rpl::evaluate(Function &Method,
                                     ArrayRef<int32_t> Inputs) {
  SmallVector<APInt, 4> Contents;
  for (int32_t Input : Inputs)
    Contents.emplace_back(32, Input, /*isSigned=*/true);
  Contents.emplace_back(32, 0);
  unsigned Fuel = 10000;
  if (!Activation(false, 0, Fuel)
           .run(Method, to_vector(make_pointer_range(Contents))))
    return std::nullopt;
  return Contents.back().getSExtValue();
}
