//===- Ops.cpp - Recognizing the operations of reversible IR --------------===//

#include "rpl/IR/Ops.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/ValueHandle.h"

using namespace rpl;

namespace {
struct OpInfo {
  StringLiteral Name, Signature;
  Op Inverse;
};

constexpr OpInfo OpTable[] = {
    {"", "", Op::None},
#define RPL_OP(Enumerator, Name, Signature, Inverse)                           \
  {Name, Signature, Op::Inverse},
#include "rpl/IR/Ops.def"
};
} // namespace

static const OpInfo &infoOf(Op O) { return OpTable[static_cast<unsigned>(O)]; }

static bool hasName(StringRef Name, StringRef Stem) {
  if (!Stem.ends_with("."))
    return !Stem.empty() && Name == Stem;
  return Name.consume_front(Stem) && (Name == "i32" || Name == "ptr");
}

static Op opNamed(StringRef Name) {
  const OpInfo *Found = find_if(
      OpTable, [&](const OpInfo &Info) { return hasName(Name, Info.Name); });
  return Found == std::end(OpTable) ? Op::Call : Op(Found - OpTable);
}

// Every pass asks this of every instruction, and looking at the name each time
// took a tenth of a compile. The handle forgets a function that is erased.
Op rpl::classifyCallee(const Function &F) {
  if (!F.empty())
    return Op::Call;
  struct Remembered {
    WeakVH Declaration;
    Op Kind = Op::None;
  };
  constexpr size_t Slots = 251;
  static thread_local std::array<Remembered, Slots> Cache;
  Remembered &Entry = Cache[reinterpret_cast<uintptr_t>(&F) % Slots];
  if (Entry.Declaration != &F)
    Entry = {const_cast<Function *>(&F), opNamed(F.getName())};
  return Entry.Kind;
}

Op rpl::classify(const Value *V) {
  auto *Call = dyn_cast<CallInst>(V);
  const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
  return Callee ? classifyCallee(*Callee) : Op::None;
}

Op rpl::inverseOf(Op O) { return infoOf(O).Inverse; }
StringRef rpl::signatureOf(Op O) { return infoOf(O).Signature; }

FunctionType *rpl::typeOf(Op O, LLVMContext &Context, Type *Content) {
  auto Decode = [&](char Letter) -> Type * {
    switch (Letter) {
    case 'v':
      return Type::getVoidTy(Context);
    case 'b':
      return Type::getInt1Ty(Context);
    case 'i':
    case 'k':
      return Type::getInt32Ty(Context);
    case 'T':
      return Content;
    default:
      return PointerType::getUnqual(Context);
    }
  };
  StringRef Signature = signatureOf(O);
  SmallVector<Type *, 4> Parameters(map_range(Signature.drop_front(), Decode));
  return FunctionType::get(Decode(Signature[0]), Parameters, O == Op::Uncall);
}

Function *rpl::declare(Module &M, Op O, Type *Content) {
  SmallString<24> Name(infoOf(O).Name);
  if (Name.ends_with("."))
    Name += Content->isPointerTy() ? "ptr" : "i32";
  if (Function *Known = M.getFunction(Name))
    return Known;
  return Function::Create(typeOf(O, M.getContext(), Content),
                          Function::ExternalLinkage, Name, M);
}

Type *rpl::contentType(const Function &F) {
  if (F.getName().ends_with(".ptr"))
    return PointerType::getUnqual(F.getContext());
  return F.getName().ends_with(".i32") ? Type::getInt32Ty(F.getContext())
                                       : nullptr;
}

// Methods have a fixed arity, so only rpl.uncall is variadic.
static bool isUncall(const CallInst &Call) {
  return Call.getFunctionType()->isVarArg();
}

Function *rpl::calleeOf(const CallInst &Call) {
  return isUncall(Call) ? dyn_cast<Function>(Call.getArgOperand(0))
                        : Call.getCalledFunction();
}

ArrayRef<Use> rpl::argumentsOf(const CallInst &Call) {
  return ArrayRef<Use>(Call.arg_begin(), Call.arg_end())
      .drop_front(isUncall(Call));
}

Value *rpl::conditionOf(const CallInst &Control) {
  return Control.getArgOperand(Control.arg_size() - 1);
}

StringRef rpl::textOf(const CallInst &Statement) {
  StringRef Text;
  getConstantStringInfo(
      Statement.getArgOperand(classify(&Statement) == Op::Check), Text);
  return Text;
}

unsigned rpl::constantOperand(const CallInst &Call, unsigned Index) {
  return cast<ConstantInt>(Call.getArgOperand(Index))->getZExtValue();
}

bool rpl::isReceiver(const Argument &Parameter) {
  return Parameter.getParent()->getAttributes().hasParamAttr(
      Parameter.getArgNo(), ReceiverAttr);
}

std::pair<StringRef, StringRef> rpl::describe(const Value &V) {
  if (auto *Parameter = dyn_cast<Argument>(&V)) {
    AttributeSet Own = Parameter->getParent()->getAttributes().getParamAttrs(
        Parameter->getArgNo());
    return {Own.getAttribute("rpl-name").getValueAsString(),
            Own.getAttribute("rpl-type").getValueAsString()};
  }
  const MDNode *Node = cast<Instruction>(V).getMetadata(VariableMetadata);
  if (!Node || Node->getNumOperands() != 2 ||
      !all_of(Node->operands(),
              [](Metadata *M) { return isa_and_nonnull<MDString>(M); }))
    return {};
  return {cast<MDString>(Node->getOperand(0))->getString(),
          cast<MDString>(Node->getOperand(1))->getString()};
}

bool rpl::isStorage(const Value *V) {
  auto *Variable = dyn_cast<AllocaInst>(V);
  return Variable && Variable->getAllocatedType()->isIntegerTy(8);
}

std::optional<int64_t> rpl::constantStep(const CallInst &Statement,
                                         const Value *Cell) {
  Op Kind = classify(&Statement);
  if ((Kind != Op::Add && Kind != Op::Sub) ||
      Statement.getArgOperand(0) != Cell)
    return std::nullopt;
  auto *Amount = dyn_cast<ConstantInt>(Statement.getArgOperand(1));
  if (!Amount)
    return std::nullopt;
  return Kind == Op::Add ? Amount->getSExtValue() : -Amount->getSExtValue();
}

bool rpl::usesAny(const Module &M, ArrayRef<Op> Kinds) {
  return any_of(M, [&](const Function &F) {
    return !F.use_empty() && is_contained(Kinds, classifyCallee(F));
  });
}

bool rpl::isUnguardedVariable(const Value *V) {
  return isa<AllocaInst>(V) && none_of(V->users(), [](const User *U) {
           return classify(U) == Op::Guard;
         });
}

bool rpl::usesAsCell(const Use &U) {
  if (isa<LoadInst>(U.getUser()))
    return true;
  Op Kind = classify(U.getUser());
  if (Kind == Op::None || Kind == Op::Construct || Kind == Op::Destruct)
    return false;
  auto &Call = cast<CallInst>(*U.getUser());
  if (!Call.isArgOperand(&U))
    return false;
  if (!isCall(Kind))
    return StringRef("cwa").contains(signatureOf(Kind)[U.getOperandNo() + 1]);
  ArrayRef<Use> Arguments = argumentsOf(Call);
  return &U >= Arguments.begin() &&
         !isReceiver(*calleeOf(Call)->getArg(&U - Arguments.begin()));
}

using ValuePairs = SmallDenseSet<std::pair<const Value *, const Value *>, 8>;

static bool sameTree(const Value *A, const Value *B, ValuePairs &Compared) {
  if (A == B)
    return true;
  auto *I = dyn_cast<Instruction>(A), *J = dyn_cast<Instruction>(B);
  if (!I || !J || isa<AllocaInst>(I) ||
      !I->isSameOperationAs(J, Instruction::CompareIgnoringAlignment))
    return false;
  // A shared pair that differed would have ended the comparison.
  if (!I->hasOneUse() && !Compared.insert({A, B}).second)
    return true;
  return all_of(zip(I->operands(), J->operands()), [&](auto Pair) {
    return sameTree(std::get<0>(Pair), std::get<1>(Pair), Compared);
  });
}

bool rpl::sameExpression(const Value *A, const Value *B) {
  ValuePairs Compared;
  return sameTree(A, B, Compared);
}

static void walkFrom(Value *Root, SeenExpressions &Seen,
                     function_ref<void(Instruction &)> Visit) {
  SmallVector<Value *, 16> Work{Root};
  while (!Work.empty()) {
    auto *I = dyn_cast<Instruction>(Work.pop_back_val());
    if (!I || isa<AllocaInst, PHINode>(I) ||
        (I->hasNUsesOrMore(2) && !Seen.insert(I).second))
      continue;
    Visit(*I);
    for (Value *Operand : I->operand_values())
      Work.push_back(Operand);
  }
}

void rpl::walkExpression(Value *Root, function_ref<void(Instruction &)> Visit) {
  SeenExpressions Seen;
  walkFrom(Root, Seen, Visit);
}

void rpl::walkVariables(CallInst &Statement, SeenExpressions &Seen,
                        function_ref<void(Value &)> Visit) {
  walkFrom(&Statement, Seen, [&](Instruction &User) {
    for (Value *Operand : User.operand_values())
      if (isa<AllocaInst, Argument>(Operand))
        Visit(*Operand);
  });
}

bool rpl::readsCell(Value *Expression, const Value *Cell) {
  bool Reads = false;
  walkExpression(Expression, [&](Instruction &I) {
    Reads |= isa<LoadInst>(I) && sameExpression(I.getOperand(0), Cell);
  });
  return Reads;
}

bool rpl::repeatsCell(const Function &Callee, ArrayRef<Value *> Arguments) {
  SmallPtrSet<const Value *, 8> Seen;
  SmallVector<const Value *> Paths;
  for (auto [Parameter, Cell] : zip(Callee.args(), Arguments)) {
    if (isReceiver(Parameter))
      continue;
    if (!Seen.insert(Cell).second)
      return true;
    if (!isa<CallInst>(Cell))
      continue;
    for (const Value *Earlier : Paths)
      if (sameExpression(Earlier, Cell))
        return true;
    Paths.push_back(Cell);
  }
  return false;
}

bool rpl::needsRoutine(const Instruction &I) {
  if (I.getOpcode() == Instruction::Mul)
    return I.getType()->isIntegerTy(32) &&
           none_of(I.operand_values(), IsaPred<Constant>);
  return is_contained({Op::Div, Op::Rem, Op::LeadingZeros}, classify(&I));
}

void rpl::eraseDeadExpressions(Function &F) {
  // Backwards, so that users go first; the variables come last of all.
  for (BasicBlock &Block : reverse(F))
    for (Instruction &I : make_early_inc_range(reverse(Block)))
      if (I.use_empty() && !I.getType()->isVoidTy())
        I.eraseFromParent();
}

uint32_t rpl::getFlag(const Module &M, StringRef Name, uint32_t Default) {
  auto *Flag = mdconst::dyn_extract_or_null<ConstantInt>(M.getModuleFlag(Name));
  return Flag ? Flag->getLimitedValue(UINT32_MAX) : Default;
}

void rpl::setFlag(Module &M, StringRef Name, uint32_t Number) {
  M.setModuleFlag(Module::Error, Name,
                  ConstantAsMetadata::get(ConstantInt::get(
                      Type::getInt32Ty(M.getContext()), Number)));
}

std::string rpl::methodName(const Function &F) {
  // A part or a copy has a dollar sign, a word and a number after that name.
  std::string Name;
  for (StringRef Rest = F.getName(); !Rest.empty();) {
    auto [Plain, Marked] = Rest.split('$');
    Name += Plain;
    Rest = Marked.drop_while(isAlnum);
  }
  return Name;
}

DebugLoc rpl::headerLocation(const Function &F) {
  DISubprogram *Source = F.getSubprogram();
  return Source ? DILocation::get(F.getContext(), Source->getLine(), 1, Source)
                : nullptr;
}

StringRef rpl::getTextFlag(const Module &M, StringRef Name, StringRef Default) {
  auto *Text = dyn_cast_or_null<MDString>(M.getModuleFlag(Name));
  return Text ? Text->getString() : Default;
}
