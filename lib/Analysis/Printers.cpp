//===- Printers.cpp - Show what each analysis has found -------------------===//

#include "rpl/Analysis/Printers.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/Analysis/Facts.h"
#include "rpl/IR/ClassTable.h"
#include "llvm/Support/Format.h"

using namespace rpl;

namespace {
/// Each member function describes one node of a function, or writes nothing.
struct Describer {
  void pointsTo(const Node &N, raw_ostream &OS);
  void effects(const Node &N, raw_ostream &OS);
  void versions(const Node &N, raw_ostream &OS);
  void ranges(const Node &N, raw_ostream &OS);
  void induction(const Node &N, raw_ostream &OS);
  void cost(const Node &N, raw_ostream &OS);

  std::string nameOf(const Value *V) const;
  void printPlaces(const PlaceSet &Places, raw_ostream &OS) const;

  const ClassTable &Classes;
  Effects &E;
  const Facts &Known;
  const Frequencies &Counts;
  const Induction &Loops;
};

struct NamedPrinter {
  StringLiteral Name;
  void (Describer::*Describe)(const Node &, raw_ostream &);
};
} // namespace

constexpr NamedPrinter Printers[] = {
    {"points-to", &Describer::pointsTo},  {"effects", &Describer::effects},
    {"versions", &Describer::versions},   {"ranges", &Describer::ranges},
    {"induction", &Describer::induction}, {"cost", &Describer::cost}};

/// A cell or a simple expression, about as the source has it.
std::string Describer::nameOf(const Value *V) const {
  if (auto *Number = dyn_cast<ConstantInt>(V))
    return itostr(Number->getSExtValue());
  if (auto *Load = dyn_cast<LoadInst>(V))
    return nameOf(Load->getPointerOperand());
  auto *Call = dyn_cast<CallInst>(V);
  switch (classify(V)) {
  case Op::Field:
    return Classes[constantOperand(*Call, 1)]
        .Fields[constantOperand(*Call, 2)]
        .Name.str();
  case Op::Element:
    return nameOf(Call->getArgOperand(0)) + '[' +
           nameOf(Call->getArgOperand(1)) + ']';
  case Op::Guard:
    return nameOf(Call->getArgOperand(0));
  case Op::Class:
    return "class of " + nameOf(Call->getArgOperand(0));
  case Op::Length:
    return "length of " + nameOf(Call->getArgOperand(0));
  default:
    return V->hasName() ? V->getName().str() : "...";
  }
}

void Describer::pointsTo(const Node &N, raw_ostream &OS) {
  if (!isAllocation(N.Kind))
    return;
  unsigned Set = E.pointsTo().objectsIn(N.Open->getArgOperand(0));
  SmallVector<unsigned> Lines;
  for (const CallInst *Site : E.pointsTo().sitesOf(Set))
    Lines.push_back(Site->getDebugLoc() ? Site->getDebugLoc().getLine() : 0);
  sort(Lines);
  interleaveComma(Lines,
                  OS << nameOf(N.Open->getArgOperand(0)) << " is made at ");
  if (N.Kind == Op::NewArray || N.Kind == Op::DeleteArray)
    OS << "; lengths " << E.pointsTo().lengthsOf(Set);
  else if (auto Possible = E.pointsTo().classesOf(Set))
    interleaveComma(*Possible, OS << "; classes ",
                    [&](unsigned Class) { OS << Classes[Class].Name; });
}

void Describer::printPlaces(const PlaceSet &Places, raw_ostream &OS) const {
  SmallVector<std::string> Names(
      map_range(Places.Owners, [&](const Value *V) { return nameOf(V); }));
  sort(Names);
  for (unsigned Class : Places.Classes)
    Names.push_back('#' + utostr(Class));
  OS << '{' << join(Names, ", ") << '}';
}

void Describer::effects(const Node &N, raw_ostream &OS) {
  if (N.isCompound())
    return;
  Footprint Own;
  E.addFootprint(*N.Open, Own);
  PlaceSet Changes;
  E.addChanges(*N.Open, Changes);
  printPlaces(Own.Reads, OS << "reads ");
  printPlaces(Own.Writes, OS << " writes ");
  printPlaces(Changes, OS << " changes ");
}

void Describer::versions(const Node &N, raw_ostream &OS) {
  if (const Symbol *Version =
          isUpdate(N.Kind) ? Known.versionAfter(*N.Open) : nullptr)
    Version->print(OS << nameOf(N.Open->getArgOperand(0)) << " = ");
}

void Describer::ranges(const Node &N, raw_ostream &OS) {
  if (!Known.isReached(*N.Open)) {
    OS << "not reached";
    return;
  }
  SmallVector<std::string> Said;
  if (N.isCompound() || N.Kind == Op::Check)
    if (std::optional<bool> Outcome = Known.outcomeOf(N))
      Said.push_back(*Outcome ? "always true" : "always false");
  walkExpression(N.Open, [&](Instruction &I) {
    if (ConstantRange Range = Known.rangeOf(&I);
        isa<LoadInst>(I) && I.getType()->isIntegerTy() && !Range.isFullSet())
      raw_string_ostream(Said.emplace_back()) << nameOf(&I) << " in " << Range;
  });
  sort(Said);
  interleaveComma(make_range(Said.begin(), llvm::unique(Said)), OS);
}

void Describer::induction(const Node &N, raw_ostream &OS) {
  if (N.Kind != Op::From)
    return;
  const LoopShape &Shape = Loops.shapeOf(N);
  OS << "counters {";
  interleaveComma(Shape.Counters, OS, [&](const Counter &C) {
    OS << nameOf(C.Cell) << " += " << C.step();
  });
  OS << '}';
  for (auto [Word, Test] :
       {std::pair(" from ", &Shape.Entry), std::pair(" until ", &Shape.Exit)})
    if (*Test)
      OS << Word << nameOf((*Test)->Tested.Cell) << ' ' << (*Test)->Predicate
         << ' ' << nameOf((*Test)->Limit);
  if (std::optional<uint32_t> Turns = Shape.constantTurns())
    OS << ", " << *Turns << " turns";
}

void Describer::cost(const Node &N, raw_ostream &OS) {
  OS << format("runs %g, steps %g, words %u", Counts.perRun(*N.Open),
               estimateSteps(*N.Open), estimateWords(N));
}

std::optional<AnalysisPrinterPass> AnalysisPrinterPass::named(StringRef Name) {
  for (const NamedPrinter &Printer : Printers)
    if (Printer.Name == Name)
      return AnalysisPrinterPass{{}, Printer.Name};
  return std::nullopt;
}

static void
printNodes(ArrayRef<Node> Nodes,
           function_ref<void(const Node &, raw_ostream &)> Describe) {
  for (const Node &N : Nodes) {
    std::string Text;
    raw_string_ostream OS(Text);
    Describe(N, OS);
    if (const DebugLoc &At = N.Open->getDebugLoc(); !Text.empty())
      outs() << "  " << (At ? At.getLine() : 0) << ": " << Text << '\n';
    printNodes(N.First, Describe);
    printNodes(N.Second, Describe);
  }
}

PreservedAnalyses
AnalysisPrinterPass::run(Module &M, ModuleAnalysisManager &Analyses) const {
  auto Describe = find_if(Printers, [&](const NamedPrinter &P) {
                    return P.Name == Name;
                  })->Describe;
  ClassTable Classes(M);
  Effects &E = Analyses.getResult<EffectsAnalysis>(M);
  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    outs() << F.getName() << ":\n";
    Sequence Body = structureOf(F);
    Induction Loops(Body, E);
    Describer Own{Classes, E, Analyses.getResult<FactsAnalysis>(M),
                  Analyses.getResult<FrequencyAnalysis>(M), Loops};
    printNodes(Body,
               [&](const Node &N, raw_ostream &OS) { (Own.*Describe)(N, OS); });
  }
  return PreservedAnalyses::all();
}
