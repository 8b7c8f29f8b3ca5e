//===- LinkArithmetic.cpp - Choose routines to multiply and divide --------===//
//
// PISA neither multiplies nor divides, so selection calls a routine. There are
// several for each job: short ones that are slow, long ones that are fast, and
// ones that expect operands of some sign or size. This pass weighs the steps
// that each would save in the whole run against its words, links the best, and
// notes on each instruction which one to call.
//
// Expressions that look alike get the same routine, for only then does
// selection see that they are equal. That is how `a / b` and `a % b` share one
// division.
//
//===----------------------------------------------------------------------===//

#include "Library.h"
#include "UnrolledMultiply.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace rpl;

static Switch ChooseRoutines("arithmetic");
static Remarks Said("arithmetic",
                    "products and quotients given a faster routine");

// Measured on the routines of lib/Runtime/arithmetic.rplpp.
/// The steps for a bit of the multiplier in a loop, and unrolled.
constexpr float LoopedBit = 15, UnrolledBit = 5.5F;
constexpr unsigned LoopedMultiplyWords = 45;
/// The steps that a product spends on the multiplier's sign.
constexpr float SignSteps = cost::BranchPair + cost::SecondArm;
/// The bits of a multiplier about which nothing is known.
constexpr unsigned UsualBits = 8;
/// What `divide` saves over `divide_signed` on operands that are not negative,
/// and the words that it adds.
constexpr float QuickDivideSteps = 16;
constexpr unsigned QuickDivideWords = 65;

namespace {
/// The expressions of a function that look alike, and all that their operands
/// can be.
struct Operation {
  SmallVector<Instruction *, 2> Sites;
  Interval Left, Right;
  float Runs = 0;
  StringRef Routine; ///< A method of the library, unless it is unrolled.

  bool isNaturalDivision() const { return Left.Low >= 0 && Right.Low > 0; }
};
using Operations = SmallVector<Operation *>;

class ArithmeticLinker {
public:
  ArithmeticLinker(Module &M, ModuleAnalysisManager &Analyses)
      : M(M), Analyses(Analyses),
        Optimizes(getFlag(M, "rpl.opt") >= 1 && ChooseRoutines.isOn()) {}
  bool collect();
  void chooseForDivisions();
  void chooseForProducts();
  bool link(const LibraryCompiler &Compiler);

private:
  void addSite(Instruction &I);
  void findInvariants(ArrayRef<Node> Nodes, const Induction &Loops);
  bool isLeftSmaller(const Operation &O) const;
  float costOfUnrolling(ArrayRef<Operation *> Served) const;
  void unroll(ArrayRef<Operation *> Served, StringRef Name);
  void attach(const Operation &O, Function *Routine, bool IsPartial);

  Module &M;
  ModuleAnalysisManager &Analyses;
  bool Optimizes;
  MapVector<std::pair<Function *, size_t>, Operation> All;
  Operations Products, Divisions;
  DenseSet<const Instruction *> Invariant, WithCounter;
  UnrolledMultiply Unrolled{M};
};
} // namespace

/// Equal for equal expressions. To confuse two only loses what is known of one.
static hash_code hashExpression(const Value *V, unsigned Depth = 0) {
  constexpr unsigned Deepest = 5; // Bounds the work, and is past most paths.
  auto *I = dyn_cast<Instruction>(V);
  if (!I || isa<AllocaInst>(I))
    return hash_value(V);
  hash_code Hash = hash_value(I->getOpcode());
  if (Depth < Deepest)
    for (const Value *Operand : I->operand_values())
      Hash = hash_combine(Hash, hashExpression(Operand, Depth + 1));
  return Hash;
}

static bool isDivision(const Instruction &I) {
  return is_contained({Op::Div, Op::Rem}, classify(&I));
}

void ArithmeticLinker::addSite(Instruction &I) {
  size_t Key = hash_combine(hashExpression(I.getOperand(0)),
                            hashExpression(I.getOperand(1)));
  // The kind is exact, since it decides what the routine computes.
  Key = Key << 2 | isDivision(I) << 1 | isa<BinaryOperator>(I);
  Operation &O = All[{I.getFunction(), Key}];
  auto Range = [&](unsigned N) {
    return Optimizes ? operandRange(I.getOperand(N), M.getDataLayout())
                     : Interval{INT32_MIN, INT32_MAX};
  };
  if (O.Sites.empty()) {
    O.Left = Range(0);
    O.Right = Range(1);
  } else {
    O.Left.include(Range(0));
    O.Right.include(Range(1));
  }
  O.Sites.push_back(&I);
  if (Optimizes)
    O.Runs += Analyses.getResult<FrequencyAnalysis>(M).perRun(I);
}

/// Whether \p V is a counter of the loop, plus or minus a constant.
static bool isCounter(Value *V, const LoopShape &Loop) {
  using namespace PatternMatch;
  Value *Cell;
  auto Read = m_Load(m_Value(Cell));
  return (match(V, Read) || match(V, m_Add(Read, m_ConstantInt())) ||
          match(V, m_Sub(Read, m_ConstantInt()))) &&
         Loop.counterAt(Cell);
}

/// Finds the products that a loop needs in each turn, but changes only by
/// stepping a counter, if at all.
void ArithmeticLinker::findInvariants(ArrayRef<Node> Nodes,
                                      const Induction &Loops) {
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  for (const Node &N : Nodes) {
    findInvariants(N.First, Loops);
    findInvariants(N.Second, Loops);
    if (N.Kind != Op::From)
      continue;
    SmallVector<Instruction *> Needed;
    for (const Node &Part : concat<const Node>(N.First, N.Second))
      walkExpression(Part.Open, [&](Instruction &I) {
        if (needsRoutine(I) && !isDivision(I))
          Needed.push_back(&I);
      });
    if (Needed.empty())
      continue;
    const LoopShape &Loop = Loops.shapeOf(N);
    auto IsFixed = [&](Value *V) {
      PlaceSet Inputs;
      E.addReads(V, Inputs);
      return !Loop.Changes.overlaps(Inputs);
    };
    for (Instruction *Product : Needed) {
      if (IsFixed(Product))
        Invariant.insert(Product);
      else if (isa<BinaryOperator>(Product))
        for (unsigned Side : {0, 1})
          if (isCounter(Product->getOperand(Side), Loop) &&
              IsFixed(Product->getOperand(1 - Side)))
            WithCounter.insert(Product);
    }
  }
}

bool ArithmeticLinker::collect() {
  for (Function &F : M) {
    size_t Before = All.size();
    for (Instruction &I : instructions(F))
      if (needsRoutine(I))
        addSite(I);
    // A check stops a term from leaving its loop, unless it cannot fault.
    if (Optimizes && All.size() > Before && !hasChecks(M) &&
        getTextFlag(M, "rpl.uncompute") != "eager") {
      Sequence Body = structureOf(F);
      findInvariants(Body,
                     Induction(Body, Analyses.getResult<EffectsAnalysis>(M)));
    }
  }
  // Placement follows such a product by additions. It multiplies only at the
  // loop's ends, where the counter may be outside the range that it has within.
  for (Operation &O : make_second_range(All))
    if (WithCounter.contains(O.Sites[0])) {
      O.Left = O.Right = {INT32_MIN, INT32_MAX};
      O.Runs *= 2 / cost::UnknownTurns;
    }
  for (Operation &O : make_second_range(All))
    if (isDivision(*O.Sites[0]))
      Divisions.push_back(&O);
    else if (isa<BinaryOperator>(O.Sites[0]))
      Products.push_back(&O);
    else
      O.Routine = "leading_zeros";
  return !All.empty();
}

static float runsOf(ArrayRef<Operation *> Served) {
  float Runs = 0;
  for (const Operation *O : Served)
    Runs += O->Runs;
  return Runs;
}

// The other routines call divide_natural, so it costs no words of its own.
void ArithmeticLinker::chooseForDivisions() {
  Operations Signed;
  for (Operation *O : Divisions) {
    if (!O->isNaturalDivision()) {
      Signed.push_back(O);
      continue;
    }
    O->Routine = "divide_natural";
    for (Instruction *Site : O->Sites)
      Said.passed(*Site, "divided without looking at signs");
  }
  // Each quotient is computed and uncomputed.
  bool IsQuick =
      getFlag(M, "rpl.opt") >= 2 &&
      2 * runsOf(Signed) * QuickDivideSteps > QuickDivideWords * wordPrice(M);
  for (Operation *O : Signed) {
    O->Routine = IsQuick ? "divide" : "divide_signed";
    if (Optimizes)
      for (Instruction *Site : O->Sites)
        Said.missed(*Site, O->Left.Low < 0
                               ? "the dividend may be negative"
                               : "the divisor may be negative or zero");
  }
}

static Multiplier multiplierOf(ArrayRef<Operation *> Served) {
  Interval Range{0, 0};
  for (const Operation *O : Served)
    Range.include(O->Right);
  return Multiplier(Range);
}

/// The steps of these products if a bit takes \p PerBit.
static float stepsOf(ArrayRef<Operation *> Served, float PerBit) {
  float Steps = 0;
  for (const Operation *O : Served)
    Steps += O->Runs * PerBit * std::min(Multiplier(O->Right).Bits, UsualBits);
  return Steps;
}

/// Of one routine for all of these, without the words that it shares.
float ArithmeticLinker::costOfUnrolling(ArrayRef<Operation *> Served) const {
  if (Served.empty())
    return 0;
  Multiplier Shape = multiplierOf(Served);
  return stepsOf(Served, UnrolledBit) +
         (Shape.IsSigned ? runsOf(Served) * SignSteps : 0) +
         UnrolledMultiply::ownWords(Shape) * wordPrice(M);
}

void ArithmeticLinker::unroll(ArrayRef<Operation *> Served, StringRef Name) {
  if (Served.empty())
    return;
  Multiplier Shape = multiplierOf(Served);
  Function *Routine = Unrolled.create(Shape, Name);
  Frequencies::recordCalls(*Routine, runsOf(Served));
  if (Shape.IsSigned && Shape.Bits == Multiplier({INT32_MIN, INT32_MAX}).Bits)
    Routine->addFnAttr(ExactProductAttr);
  for (const Operation *O : Served) {
    attach(*O, Routine, /*IsPartial=*/false);
    for (Instruction *Site : O->Sites)
      Said.passed(*Site, "multiplied without a loop, by up to " +
                             Twine(Shape.Bits) + " bits" +
                             (Shape.IsSigned ? " and a sign" : ""));
  }
}

bool ArithmeticLinker::isLeftSmaller(const Operation &O) const {
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  Instruction &Product = *O.Sites.front();
  return expectedBits(Product.getOperandUse(0), O.Left, E) <
         expectedBits(Product.getOperandUse(1), O.Right, E);
}

void ArithmeticLinker::chooseForProducts() {
  Operations Natural, Signed;
  for (Operation *O : Products) {
    // The work grows with the second operand alone.
    if (Optimizes && isLeftSmaller(*O)) {
      std::swap(O->Left, O->Right);
      for (Instruction *Site : O->Sites)
        cast<BinaryOperator>(Site)->swapOperands();
    }
    (O->Right.Low < 0 ? Signed : Natural).push_back(O);
  }

  float Looped = stepsOf(Products, LoopedBit) +
                 runsOf(Products) * (SignSteps + cost::Call) +
                 LoopedMultiplyWords * wordPrice(M);
  float Together = costOfUnrolling(Products);
  float Apart = costOfUnrolling(Natural) + costOfUnrolling(Signed);
  float Shared =
      UnrolledMultiply::sharedWords(multiplierOf(Products)) * wordPrice(M);
  bool MayUnroll = Optimizes && getFlag(M, "rpl.opt") >= 2;
  if (!MayUnroll || Looped <= std::min(Together, Apart) + Shared) {
    for (Operation *O : Products) {
      O->Routine = "multiply";
      if (MayUnroll)
        for (Instruction *Site : O->Sites)
          Said.missed(*Site, "the program multiplies too seldom to pay for the "
                             "words of an unrolled routine");
    }
  } else if (Together <= Apart) {
    unroll(Products, "rpl_multiply");
  } else {
    unroll(Signed, "rpl_multiply");
    unroll(Natural, "rpl_multiply_natural");
  }
}

void ArithmeticLinker::attach(const Operation &O, Function *Routine,
                              bool IsPartial) {
  for (Instruction *Site : O.Sites)
    ArithmeticCall{Routine, IsPartial, Invariant.contains(Site)}.attachTo(
        *Site);
}

/// Inlines the calls of \p Callee in \p Caller, whatever the inliner thinks.
static void expandCalls(Function &Caller, Function &Callee) {
  auto IsInCaller = [&](User *U) {
    return cast<Instruction>(U)->getFunction() == &Caller;
  };
  while (any_of(Callee.users(), IsInCaller))
    inlineCall(*cast<CallInst>(*find_if(Callee.users(), IsInCaller)));
}

bool ArithmeticLinker::link(const LibraryCompiler &Compiler) {
  MapVector<StringRef, Operations> Wanted;
  for (Operation &O : make_second_range(All))
    if (!O.Routine.empty())
      Wanted[O.Routine].push_back(&O);
  if (Wanted.empty())
    return true;
  std::unique_ptr<Module> Library = compileLibrary(
      Compiler, M, *LibrarySource::builtIn("arithmetic"), ArithmeticKind);

  // The costs above are those of one copy of the long division, with no calls
  // in it, and another for the quick case.
  Function &Natural = *Library->getFunction("divide_natural");
  if (!Divisions.empty() && !getFlag(M, "rpl.no-inline")) {
    expandCalls(Natural, *Library->getFunction("next_bit"));
    if (Wanted.contains("divide"))
      expandCalls(*Library->getFunction("divide"), Natural);
  }
  Natural.addFnAttr(Attribute::NoInline);

  auto ExportedName = [](StringRef Method) { return ("rpl_" + Method).str(); };
  for (auto &[Method, Served] : Wanted) {
    Function &Routine = *Library->getFunction(Method);
    exportRoutine(Routine, ExportedName(Method));
    Frequencies::recordCalls(Routine, runsOf(Served));
  }
  if (!optimizeAndLink(Compiler, M, std::move(Library)))
    return false;
  if (Wanted.contains("multiply"))
    M.getFunction(ExportedName("multiply"))->addFnAttr(ExactProductAttr);
  for (auto &[Method, Served] : Wanted)
    for (const Operation *O : Served)
      attach(*O, M.getFunction(ExportedName(Method)),
             /*IsPartial=*/Method == "divide_natural");
  return true;
}

PreservedAnalyses LinkArithmeticPass::run(Module &M,
                                          ModuleAnalysisManager &Analyses) {
  ArithmeticLinker Linker(M, Analyses);
  if (!Linker.collect())
    return PreservedAnalyses::all();
  Linker.chooseForDivisions();
  Linker.chooseForProducts();
  if (!Linker.link(Compiler))
    abandon(M);
  return PreservedAnalyses::none();
}
