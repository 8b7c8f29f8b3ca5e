//===- Verifier.cpp - Refuses IR that cannot run backwards ----------------===//
//
// Enforces docs/ir.md in three rounds, each of which relies on the one before:
// the module's declarations, the form of each instruction, and then the rules
// of reversibility over a function's nest of statements. A program that is
// given to the compiler must also leave alone what belongs to a target.
//
//===----------------------------------------------------------------------===//

#include "rpl/IR/Verifier.h"
#include "rpl/IR/ClassTable.h"
#include "rpl/IR/Structure.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"

using namespace rpl;

namespace {
class Verifier {
public:
  Verifier(Module &M, raw_ostream &OS) : M(M), OS(OS), Classes(M) {}
  bool run();
  bool runOnProgram();

private:
  void refuse(const Twine &Message);
  void refuse(const Instruction &At, const Twine &Message);

  void checkModule();
  void checkClasses();
  void checkGlobal(const GlobalVariable &Global);
  void checkDeclaration(const Function &F);
  void checkVirtual(const Function &F);

  void checkInstruction(Instruction &I);
  void checkCall(CallInst &Call);
  void checkOperand(CallInst &Call, Value *Operand, char Letter);
  void checkNumbers(CallInst &Call, Op Kind);

  void checkFreshness(BasicBlock &Block);
  void checkSequence(ArrayRef<Node> Nodes);
  void checkUses(CallInst &Statement);
  void checkAliasing(CallInst &Statement, Op Kind);
  void checkStorage(CallInst &Statement);

  void checkPortable(const Instruction &I);

  Module &M;
  raw_ostream &OS;
  ClassTable Classes;
  unsigned Errors = 0;
  /// Each live variable, and the statement that began it.
  DenseMap<const Value *, CallInst *> Live;
  DenseMap<const Value *, unsigned> StoredClasses;
  SeenExpressions Seen;
};
} // namespace

static std::string quoted(const Value *V) {
  return V->hasName() ? ("'" + V->getName() + "'").str() : "a variable";
}

void Verifier::refuse(const Twine &Message) {
  ++Errors;
  OS << M.getModuleIdentifier() << ": error: " << Message << '\n';
}

void Verifier::refuse(const Instruction &At, const Twine &Message) {
  constexpr unsigned MaxShown = 20;
  if (++Errors > MaxShown)
    return;
  if (const DILocation *Location = At.getDebugLoc())
    OS << Location->getFilename() << ':' << Location->getLine() << ':'
       << Location->getColumn();
  else
    OS << M.getModuleIdentifier();
  OS << ": error: " << Message << " (in " << quoted(At.getFunction()) << ")\n"
     << At << '\n';
}

static bool isWord(const Type *T) {
  return T->isIntegerTy(32) ||
         (T->isPointerTy() && !T->getPointerAddressSpace());
}

static bool isCell(const Value *V) {
  if (auto *Parameter = dyn_cast<Argument>(V))
    return !isReceiver(*Parameter);
  if (auto *Global = dyn_cast<GlobalVariable>(V))
    return Global->getValueType()->isIntegerTy(32) && !Global->isConstant() &&
           Global->hasInitializer() && Global->getInitializer()->isNullValue();
  return (isa<AllocaInst>(V) && !isStorage(V)) ||
         signatureOf(classify(V)).starts_with("c");
}

static bool isWritableCell(const Value *V) {
  return isCell(V) && classify(V) != Op::Guard;
}

static bool isReference(const Value *V) {
  if (!isWord(V->getType()) || !V->getType()->isPointerTy())
    return false;
  if (isa<Constant>(V))
    return isa<ConstantPointerNull, UndefValue>(V) ||
           (isa<GlobalVariable>(V) && V->getName() == MainObjectName);
  return !isCell(V);
}

static bool isNumber(const Value *V) {
  return (V->getType()->isIntegerTy(1) || V->getType()->isIntegerTy(32)) &&
         !isa<ConstantExpr>(V);
}

void Verifier::checkVirtual(const Function &F) {
  SmallVector<VTableEntry> Table = readVTable(F);
  unsigned Previous = 0;
  auto Fits = [&](VTableEntry Entry) {
    return Classes.contains(Entry.Class) &&
           std::exchange(Previous, Entry.Class) < Entry.Class &&
           Classes.rootOf(Entry.Class) == Classes.rootOf(Table[0].Class) &&
           !Entry.Method->isDeclaration() &&
           Entry.Method->hasFnAttribute(ReversibleAttr) &&
           Entry.Method->getFunctionType() == F.getFunctionType() &&
           isReceiver(*Entry.Method->getArg(0));
  };
  if (Table.empty() || F.arg_empty() || !isReceiver(*F.getArg(0)) ||
      !all_of(Table, Fits))
    refuse(quoted(&F) + " has neither a body nor a valid !rpl.vtable");
}

void Verifier::checkDeclaration(const Function &F) {
  if (F.hasPersonalityFn() || F.hasPrefixData() || F.hasPrologueData() ||
      F.hasGC() || F.getAddressSpace())
    return refuse(quoted(&F) + " has a personality, prefix, prologue, "
                               "collector or address space");
  if (Op Kind = classifyCallee(F); Kind != Op::Call) {
    if (F.getFunctionType() != typeOf(Kind, M.getContext(), contentType(F)))
      refuse(quoted(&F) + " is declared with the wrong type");
    return;
  }
  if (F.getName().starts_with("rpl."))
    return refuse(quoted(&F) + " has a reserved name");
  if (F.isDeclaration() && !F.hasFnAttribute(ReversibleAttr))
    return; // Harmless unless it is called.
  auto IsParameter = [](const Argument &Parameter) {
    return Parameter.getType()->isPointerTy() && isWord(Parameter.getType()) &&
           (Parameter.getArgNo() == 0 || !isReceiver(Parameter));
  };
  if (!F.getReturnType()->isVoidTy() || F.isVarArg() ||
      !all_of(F.args(), IsParameter))
    refuse(quoted(&F) + " must take a receiver and cells, and return void");
  else if (F.isDeclaration())
    checkVirtual(F);
}

void Verifier::checkGlobal(const GlobalVariable &Global) {
  if (Global.getName() == MainObjectName) {
    if (Global.hasInitializer() || !isReference(&Global))
      refuse(quoted(&Global) + " must be an external global");
    return;
  }
  if (Global.getName().starts_with("rpl.") ||
      Global.getName().starts_with("llvm."))
    return refuse(quoted(&Global) + " has a reserved name");
  StringRef Text;
  if (Global.getAddressSpace() ||
      !(isCell(&Global) || (Global.getValueType()->isArrayTy() &&
                            getConstantStringInfo(&Global, Text))))
    refuse(quoted(&Global) +
           " is neither a string nor an i32 that starts at 0");
}

void Verifier::checkClasses() {
  StringSet<> Names;
  for (unsigned Class = 1; Class <= Classes.size(); ++Class) {
    const ClassInfo &Info = Classes[Class];
    if (!Names.insert(Info.Name).second)
      refuse("two classes are called '" + Info.Name + "'");
    unsigned Open = Class - 1;
    while (Open > Info.Base)
      Open = Classes[Open].Base;
    if (Open != Info.Base)
      refuse("class '" + Info.Name + "' does not follow its base in preorder");
  }
}

void Verifier::checkModule() {
  constexpr unsigned Version = 1;
  if (unsigned Stated = getFlag(M, "rpl.version"); Stated != Version)
    return refuse(Stated ? "format version " + Twine(Stated) +
                               " is newer than this compiler"
                         : Twine("not reversible IR: the module flag "
                                 "'rpl.version' is missing"));
  if (!Classes.isWellFormed())
    return refuse("!rpl.classes or the flag 'rpl.main' is malformed");
  if (!M.getModuleInlineAsm().empty() || !M.alias_empty() || !M.ifunc_empty())
    return refuse("aliases and inline assembly are not reversible");
  checkClasses();
  for (const GlobalVariable &Global : M.globals())
    checkGlobal(Global);
  for (const Function &F : M)
    checkDeclaration(F);
}

void Verifier::checkOperand(CallInst &Call, Value *Operand, char Letter) {
  StringRef Text;
  auto Require = [&](bool Holds, StringRef What) {
    if (!Holds)
      refuse(Call, "an operand is not " + What);
  };
  if (Letter == 'T')
    Letter = Operand->getType()->isPointerTy() ? 'r' : 'i';
  switch (Letter) {
  case 'c':
    return Require(isCell(Operand), "a cell");
  case 'w':
    return Require(isWritableCell(Operand), "a cell that can be written");
  case 'a':
    return Require(isa<AllocaInst>(Operand) &&
                       isStorage(Operand) == !isUpdate(classify(&Call)),
                   "an alloca of the right type");
  case 'r':
    return Require(isReference(Operand), "a reference");
  case 'k':
    return Require(isa<ConstantInt>(Operand), "a constant");
  case 't':
    return Require(getConstantStringInfo(Operand, Text), "a constant string");
  default:
    return Require(isNumber(Operand), "a number");
  }
}

void Verifier::checkNumbers(CallInst &Call, Op Kind) {
  if (!signatureOf(Kind).contains('k'))
    return;
  unsigned Class = constantOperand(Call, 1);
  if (!Classes.contains(Class))
    refuse(Call, "there is no class " + Twine(Class));
  else if (Kind == Op::Field &&
           constantOperand(Call, 2) >= Classes[Class].Fields.size())
    refuse(Call, "the class has no such field");
}

void Verifier::checkCall(CallInst &Call) {
  constexpr StringLiteral Irreversible =
      "a call to something that is not reversible";
  Op Kind = classify(&Call);
  if (Kind == Op::None ||
      (Kind == Op::Call && Call.getFunctionType()->isVarArg()))
    return refuse(Call, Irreversible);
  if (Call.hasOperandBundles())
    return refuse(Call, "operand bundles are not part of reversible IR");
  ArrayRef<Use> Operands = argumentsOf(Call);
  if (!isCall(Kind)) {
    unsigned Before = Errors;
    for (auto [Letter, Operand] : zip(signatureOf(Kind).drop_front(), Operands))
      checkOperand(Call, Operand, Letter);
    if (Errors == Before)
      checkNumbers(Call, Kind);
    return;
  }
  Function *Callee = calleeOf(Call);
  if (!Callee || !Callee->hasFnAttribute(ReversibleAttr) ||
      classifyCallee(*Callee) != Op::Call || Callee->getName() == EntryName)
    return refuse(Call, Irreversible);
  if (Operands.size() != Callee->arg_size())
    return refuse(Call, "the wrong number of arguments");
  for (auto [Parameter, Operand] : zip(Callee->args(), Operands))
    checkOperand(Call, Operand, isReceiver(Parameter) ? 'r' : 'w');
}

static bool isExpression(const Instruction &I) {
  switch (I.getOpcode()) {
  case Instruction::Add:
  case Instruction::Sub:
  case Instruction::Mul:
  case Instruction::And:
  case Instruction::Or:
  case Instruction::Xor:
  case Instruction::Shl:
  case Instruction::LShr:
  case Instruction::AShr:
  case Instruction::ZExt:
  case Instruction::SExt:
  case Instruction::Select:
    return (isNumber(&I) || isReference(&I)) &&
           all_of(I.operand_values(),
                  [](const Value *V) { return isNumber(V) || isReference(V); });
  case Instruction::ICmp:
    return all_of(I.operand_values(), [](const Value *V) {
      return isNumber(V) || isReference(V) || isCell(V);
    });
  case Instruction::Load:
    return isWord(I.getType()) && isCell(I.getOperand(0));
  default:
    return false;
  }
}

void Verifier::checkInstruction(Instruction &I) {
  if (auto *Call = dyn_cast<CallInst>(&I))
    return checkCall(*Call);
  if (isa<StoreInst>(I))
    return refuse(I, "a plain store erases what the cell held");
  if (auto *Variable = dyn_cast<AllocaInst>(&I)) {
    if (!Variable->isStaticAlloca() || Variable->isArrayAllocation() ||
        !isWord(I.getType()) ||
        !(isWord(Variable->getAllocatedType()) || isStorage(Variable)))
      refuse(I, "a variable is not one word in the entry block");
  } else if (isa<PHINode>(I)) {
    Op User = I.hasOneUse() ? classify(I.user_back()) : Op::None;
    if ((User != Op::Fi && User != Op::From) || I.use_begin()->getOperandNo())
      refuse(I, "a phi that belongs to no assertion forgets the path taken");
  } else if (!isa<BranchInst, ReturnInst>(I) && !isExpression(I)) {
    refuse(I, "this instruction is not part of reversible IR");
  }
}

void Verifier::checkFreshness(BasicBlock &Block) {
  // Passes recurse over an expression. The front end stays well below this.
  constexpr unsigned MaxDepth = 400000;
  // The expressions that no statement has invalidated, and their depths.
  DenseMap<const Value *, unsigned> Fresh;
  for (Instruction &I : Block) {
    if (isa<AllocaInst, PHINode>(I) || I.isTerminator()) {
      Fresh[&I] = 0;
      continue;
    }
    unsigned Depth = 0;
    for (const Value *V : I.operand_values()) {
      if (isa<Instruction>(V) && !isa<AllocaInst>(V) && !Fresh.contains(V))
        return refuse(I, "an expression outlives its statement, so it cannot "
                         "be uncomputed");
      Depth = std::max(Depth, Fresh.lookup(V) + 1);
    }
    if (Depth > MaxDepth)
      return refuse(I, "an expression nests too deeply");
    Op Kind = classify(&I);
    if (!isStatement(Kind) && !isControl(Kind))
      Fresh[&I] = Depth;
    else if (Kind != Op::Check)
      Fresh.clear();
  }
}

// No life begins or ends within a run of checks, so one look at it will do.
void Verifier::checkUses(CallInst &Statement) {
  walkVariables(Statement, Seen, [&](Value &Named) {
    if (isa<AllocaInst>(Named) && !Live.contains(&Named))
      refuse(Statement, quoted(&Named) + " is used while it is not live");
  });
  if (classify(&Statement) != Op::Check)
    Seen.clear();
}

void Verifier::checkAliasing(CallInst &Statement, Op Kind) {
  ArrayRef<Use> Operands = argumentsOf(Statement);
  // The path to a copy's source may mention the target, as in `copy C a[x = y]
  // x`, provided that it leads to the same cell afterwards.
  auto *Source = Kind == Op::Copy || Kind == Op::Uncopy
                     ? dyn_cast<LoadInst>(Operands[1].get())
                     : nullptr;
  if (Source ? sameExpression(Source->getPointerOperand(), Operands[0])
             : isUpdate(Kind) && readsCell(Operands[1], Operands[0]))
    refuse(Statement, "an update reads its own target");
  if (isCall(Kind) &&
      repeatsCell(*calleeOf(Statement), SmallVector<Value *>(Operands)))
    refuse(Statement, "the same cell is passed twice");
}

// A target sizes the storage once.
void Verifier::checkStorage(CallInst &Statement) {
  Value *Storage = Statement.getArgOperand(0);
  unsigned Class = constantOperand(Statement, 1);
  if (StoredClasses.insert({Storage, Class}).first->second != Class)
    refuse(Statement, quoted(Storage) + " is the storage of two classes");
}

void Verifier::checkSequence(ArrayRef<Node> Nodes) {
  SmallSetVector<Value *, 8> Begun;
  for (const Node &N : Nodes) {
    CallInst &Statement = *N.Open;
    bool Begins = N.Kind == Op::Local || N.Kind == Op::Construct;
    bool Ends = N.Kind == Op::Delocal || N.Kind == Op::Destruct;
    Value *Variable = Begins || Ends ? Statement.getArgOperand(0) : nullptr;
    if (Begins && !Live.insert({Variable, &Statement}).second)
      refuse(Statement, quoted(Variable) + " begins again while it is live");
    else if (Begins)
      Begun.insert(Variable);
    if (Ends && !Live.contains(Variable)) {
      refuse(Statement,
             quoted(Variable) + " is released twice, or before it begins");
      continue;
    }
    checkUses(Statement);
    checkAliasing(Statement, N.Kind);
    if (Variable && isStorage(Variable))
      checkStorage(Statement);
    if (Ends && !Begun.contains(Variable))
      refuse(Statement, quoted(Variable) + " is released on one path only");
    else if (Ends)
      Live.erase(Variable);
    if (N.isCompound()) {
      checkSequence(N.First);
      checkSequence(N.Second);
      checkUses(*N.Close);
    }
  }
  for (Value *Variable : Begun)
    if (CallInst *Beginning = Live.lookup(Variable)) {
      refuse(*Beginning, quoted(Variable) + " is dropped: nothing releases it");
      Live.erase(Variable);
    }
}

bool Verifier::run() {
  checkModule();
  if (Errors)
    return false;
  for (Function &F : M) {
    unsigned Before = Errors;
    for (Instruction &I : instructions(F))
      checkInstruction(I);
    if (F.isDeclaration() || Errors != Before)
      continue;
    StructureError Error;
    Sequence Body = structureOf(F, Error);
    if (Error.At) {
      refuse(*Error.At, Error.Message);
      continue;
    }
    for (BasicBlock &Block : F)
      checkFreshness(Block);
    if (Errors == Before)
      checkSequence(Body);
  }
  return !Errors;
}

void Verifier::checkPortable(const Instruction &I) {
  Op Kind = classify(&I);
  if (is_contained({Op::Word, Op::StackTop, Op::StackSlot}, Kind))
    refuse(I, "only the PISA target and its library may use raw memory");
  else if ((Kind == Op::Length || Kind == Op::Copies) && !hasChecks(M))
    refuse(I, "lengths and counts are kept only under the flag 'rpl.checks'");
  else if (is_contained({Op::Class, Op::Length, Op::Copies}, Kind) &&
           any_of(I.users(), [](auto *U) { return isStatement(classify(U)); }))
    refuse(I, "a header can only be read");
}

bool Verifier::runOnProgram() {
  const Function *Entry = M.getFunction(EntryName);
  if (!Entry || Entry->isDeclaration() || !Entry->arg_empty() ||
      !Entry->hasExternalLinkage() || !Classes.mainClass())
    refuse("a program needs 'define void @main()' and the flag 'rpl.main'");
  for (const Function &F : M) {
    if (F.hasFnAttribute(RuntimeAttr))
      refuse(quoted(&F) + " claims to belong to a run-time library");
    for (const Instruction &I : instructions(F))
      checkPortable(I);
  }
  return !Errors;
}

bool rpl::verifyReversible(Module &M, raw_ostream &Errors) {
  return Verifier(M, Errors).run();
}

bool rpl::verifyEntry(Module &M, raw_ostream &Errors) {
  return Verifier(M, Errors).runOnProgram();
}
