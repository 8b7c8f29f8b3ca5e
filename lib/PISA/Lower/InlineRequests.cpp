//===- InlineRequests.cpp - Call the heap without a routine between -------===//
//
// A `new` calls a *request routine*, which LinkHeap.cpp defines. Once the heap
// is specialised for a size, that routine often does no more than pass on a
// constant, such as the address of a free list. That costs a second call, so
// its callers do it:
//
//     call new.Node(p)   =>   local list = table_base + 4
//                                 call take(list, p)
//                             delocal list = table_base + 4
//
// The ordinary inliner must not do this, because the simulator learns of each
// block from the routine's `allocates` annotation. Here that annotation moves
// to the remaining call, and is written as `requests`. No later pass copies a
// function, which would lose it.
//
//===----------------------------------------------------------------------===//

#include "Target/PISACallingConv.h"
#include "Target/RuntimeABI.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Cloner.h"
#include "rpl/PISA/Passes.h"
#include "rpl/Transforms/Remarks.h"

using namespace rpl;

static Remarks Said("requests", "requests that call the heap directly");

/// Puts the statements of \p Body, a single block, in the place of \p Site. The
/// caller is changed where it stands, as a Cloner would drop what earlier
/// passes have noted on its instructions.
static void expand(CallInst &Site, Function &Body) {
  IRBuilder<> B(&Site);
  IRBuilder<> Variables(&Site.getFunction()->front().front());
  DenseMap<Value *, Value *> Copies;
  for (Instruction &Source : drop_end(Body.front())) {
    Instruction *Copy = Source.clone();
    Copies[&Source] = Copy;
    for (Use &Operand : Copy->operands())
      if (auto *Parameter = dyn_cast<Argument>(Operand))
        Operand = copyExpression(argumentsOf(Site)[Parameter->getArgNo()], B);
      else if (isa<Instruction>(Operand))
        Operand = Copies.lookup(Operand);
    (isa<AllocaInst>(Copy) ? Variables : B).Insert(Copy, Source.getName());
    Copy->setDebugLoc(isa<AllocaInst>(Copy) ? DebugLoc() : Site.getDebugLoc());
    if (isCall(classify(Copy)))
      cast<CallInst>(Copy)->addFnAttr(Body.getFnAttribute(AllocatesAttr));
  }
  Site.eraseFromParent();
}

/// Whether \p Call passes on the parameters of \p Request where the annotation
/// will say they are: the block in the last register, and a size in the first.
static bool forwardsParameters(const Function &Request, CallInst &Call) {
  // Under any convention, and with the fewest registers.
  constexpr unsigned AlwaysInRegisters = 4;
  const Function &Callee = *calleeOf(Call);
  auto Forwards = [&](unsigned From, unsigned To) {
    return argumentsOf(Call)[To] == Request.getArg(From) &&
           Callee.getArg(To)->hasInRegAttr() &&
           PISA::isPassed(*Callee.getArg(To));
  };
  return !Callee.arg_empty() && Callee.arg_size() <= AlwaysInRegisters &&
         Forwards(Request.arg_size() - 1, Callee.arg_size() - 1) &&
         (Request.arg_size() == 1 || Forwards(0, 0));
}

/// Whether \p F is a request routine that gets its block from one call, and
/// besides only prepares arguments and writes a header.
static bool onlyForwards(Function &F) {
  if (!F.hasFnAttribute(AllocatesAttr) || F.size() != 1 ||
      any_of(F.front(), needsRoutine))
    return false;
  unsigned Calls = 0;
  bool IsPlain = true;
  walk(structureOf(F), [&](CallInst &Statement) {
    Op Kind = classify(&Statement);
    Calls += isCall(Kind);
    IsPlain &= Kind == Op::Call
                   ? forwardsParameters(F, Statement)
                   : (isUpdate(Kind) || Kind == Op::Swap) &&
                         none_of(Statement.args(), IsaPred<Argument>);
  });
  return IsPlain && Calls == 1;
}

/// The calls and uncalls of \p Request that are better inlined.
static SmallVector<CallInst *> chooseSites(Function &Request,
                                           const Frequencies &Runs) {
  // Each statement but the call is about one instruction. The routine itself
  // has those, the call, SWAPBR, NEG and two branches.
  double SiteWords = structureOf(Request).size() - 1, OwnWords = SiteWords + 5;
  double Price = wordPrice(*Request.getParent());
  auto GainAt = [&](User *Site) {
    return Runs.perRun(*cast<CallInst>(Site)) * cost::Call - Price * SiteWords;
  };
  // Sites that lose may still be worth inlining, to be rid of the routine.
  // GainOfRest is the routine's words, less what all those sites would lose.
  double GainOfRest = Price * OwnWords;
  for (User *Site : Request.users())
    GainOfRest += std::min(GainAt(Site), 0.0);
  SmallVector<CallInst *> Chosen;
  for (User *Site : Request.users()) {
    auto &Call = *cast<CallInst>(Site);
    if (GainOfRest < 0 && GainAt(Site) < 0) {
      Said.missed(Call, "this request runs too seldom to repay the words");
      continue;
    }
    Said.passed(Call, "this request calls the heap directly");
    Chosen.push_back(&Call);
  }
  return Chosen;
}

/// Selection marks each inlined call with this node. A .mir file can only name
/// a node that its module has.
static void listAnnotation(Function &Request) {
  LLVMContext &Context = Request.getContext();
  StringRef Text = Request.getFnAttribute(AllocatesAttr).getValueAsString();
  Request.getParent()
      ->getOrInsertNamedMetadata("pisa.requests")
      ->addOperand(MDNode::get(Context, MDString::get(Context, Text)));
}

PreservedAnalyses InlineRequestsPass::run(Module &M,
                                          ModuleAnalysisManager &Analyses) {
  if (getFlag(M, "rpl.no-inline"))
    return PreservedAnalyses::all();
  SmallVector<Function *> Requests(
      make_pointer_range(make_filter_range(M, onlyForwards)));
  SmallPtrSet<Function *, 8> Callers;
  for (Function *Request : Requests) {
    const Frequencies &Runs = Analyses.getResult<FrequencyAnalysis>(M);
    Function *Inverse = getInverse(*Request);
    listAnnotation(*Request);
    for (CallInst *Site : chooseSites(*Request, Runs)) {
      Callers.insert(Site->getFunction());
      expand(*Site, classify(Site) == Op::Call ? *Request : *Inverse);
    }
    Inverse->eraseFromParent();
    if (Request->use_empty())
      Request->eraseFromParent();
  }
  for (Function *Caller : Callers)
    eraseDeadExpressions(*Caller);
  return preservedUnless(!Requests.empty());
}
