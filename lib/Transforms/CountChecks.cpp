//===- CountChecks.cpp - Tell how many checks are left, and why -----------===//
//
// One pass counts before the optimizer, and the other after it. Inlining and
// unrolling copy checks, so one is known by its place and message, and counts
// as left if any copy of it is.
//
//===----------------------------------------------------------------------===//

#include "rpl/Analysis/Facts.h"
#include "rpl/IR/Checks.h"
#include "rpl/IR/ClassTable.h"
#include "rpl/Transforms/Passes.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/IR/DebugInfoMetadata.h"

extern "C" {
#include "rpl/Support/CheckText.h"
}

using namespace rpl;

static Remarks Said("checks", "programs with no check left");

/// What the source calls the cell that \p Load reads.
static std::string nameOf(const LoadInst &Load, const ClassTable &Classes) {
  const Value *Cell = Load.getPointerOperand();
  while (classify(Cell) == Op::Guard)
    Cell = cast<CallInst>(Cell)->getArgOperand(0);
  auto *Call = dyn_cast<CallInst>(Cell);
  StringRef Name;
  switch (classify(Cell)) {
  case Op::Field:
    Name = Classes[constantOperand(*Call, 1)]
               .Fields[constantOperand(*Call, 2)]
               .Name;
    break;
  case Op::Element:
    return "the element";
  case Op::Length:
    return "the length";
  case Op::Class:
    return "the class";
  case Op::Copies:
    return "the number of copies";
  default:
    Name = isa<AllocaInst, Argument>(Cell) ? describe(*Cell).first : "";
  }
  return Name.empty() ? "an operand" : ("'" + Name + "'").str();
}

static std::string describeRange(const LoadInst &Load, const Facts &Known) {
  ConstantRange Range = Known.rangeOf(&Load);
  if (Load.getType()->isPointerTy())
    return Range.contains(APInt(32, 0)) ? "any reference or nil"
                                        : "any reference";
  int64_t Least = Range.getSignedMin().getSExtValue(),
          Most = Range.getSignedMax().getSExtValue();
  if (Least == INT32_MIN && Most == INT32_MAX)
    return "any number";
  return "from " + itostr(Least) + " to " + itostr(Most);
}

/// Adds the cells whose contents \p V is computed from, but not those that only
/// locate one of these.
static void findInputs(Value *V, SmallSetVector<LoadInst *, 4> &Inputs,
                       SmallPtrSetImpl<Value *> &Seen) {
  if (auto *Load = dyn_cast<LoadInst>(V))
    Inputs.insert(Load);
  else if (auto *I = dyn_cast<Instruction>(V); I && Seen.insert(I).second)
    for (Value *Operand : I->operand_values())
      findInputs(Operand, Inputs, Seen);
}

static std::string reasonFor(CallInst &Check, const Facts &Known,
                             const ClassTable &Classes) {
  constexpr size_t MostNamed = 3;
  SmallSetVector<LoadInst *, 4> Inputs;
  SmallPtrSet<Value *, 8> Seen;
  findInputs(Check.getArgOperand(0), Inputs, Seen);
  if (isa<Constant>(Check.getArgOperand(0)))
    return "it fails if it is reached";
  if (Inputs.empty())
    return "the caller may pass the same cell or object";
  SmallVector<std::string> Clauses;
  for (LoadInst *Load : Inputs.getArrayRef().take_front(MostNamed))
    if (std::string Clause =
            nameOf(*Load, Classes) + " may be " + describeRange(*Load, Known);
        !is_contained(Clauses, Clause))
      Clauses.push_back(Clause);
  return "as far as is known, " + join(Clauses, " and ");
}

static void explain(ArrayRef<CallInst *> Checks, const Facts &Known,
                    const ClassTable &Classes) {
  for (CallInst *Check : Checks) {
    RplBuffer Message = {};
    rpl_check_text_fill(&Message, textOf(*Check).str().c_str(), "?", "?");
    Said.missed(*Check, Twine("kept the check for \"") +
                            rpl_buffer_text(&Message) +
                            "\": " + reasonFor(*Check, Known, Classes));
    rpl_buffer_free(&Message);
  }
}

static auto identityOf(const CallInst &Check) {
  const DILocation *At = Check.getDebugLoc();
  return std::tuple(At ? At->getFile() : nullptr, At ? At->getLine() : 0,
                    At ? At->getColumn() : 0, Check.getArgOperand(1));
}

static SmallVector<CallInst *> distinctChecksOf(Module &M) {
  SmallVector<CallInst *> Checks = checksOf(M);
  DenseSet<decltype(identityOf(*Checks[0]))> Seen;
  erase_if(Checks, [&](CallInst *Check) {
    return textOf(*Check) == StackIsFull ||
           !Seen.insert(identityOf(*Check)).second;
  });
  return Checks;
}

PreservedAnalyses CountWrittenChecksPass::run(Module &M,
                                              ModuleAnalysisManager &) {
  if (isCheckedProgram(M) && !M.getModuleFlag(ChecksWrittenFlag))
    setFlag(M, ChecksWrittenFlag, distinctChecksOf(M).size());
  return PreservedAnalyses::all();
}

PreservedAnalyses CountLeftChecksPass::run(Module &M,
                                           ModuleAnalysisManager &Analyses) {
  if (!isCheckedProgram(M))
    return PreservedAnalyses::all();
  SmallVector<CallInst *> Checks = distinctChecksOf(M);
  setFlag(M, ChecksLeftFlag, Checks.size());
  const Function &Entry = *M.getFunction(EntryName);
  if (Checks.empty()) {
    Said.passed(Entry, {}, NoChecksLeft);
    Said.missed(Entry, {}, NoChecksLeft);
  } else if (Said.wantsMissed(Entry)) {
    auto Place = [](CallInst *Check) {
      auto [File, Line, Column, Text] = identityOf(*Check);
      return std::tuple(File ? File->getFilename() : "", Line, Column);
    };
    stable_sort(Checks, [&](auto *A, auto *B) { return Place(A) < Place(B); });
    explain(Checks, Analyses.getResult<FactsAnalysis>(M), ClassTable(M));
  }
  return PreservedAnalyses::all();
}
