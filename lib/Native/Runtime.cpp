//===- Runtime.cpp - The run-time library, as IR sees it ------------------===//

#include "Runtime.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/IR/DebugInfoMetadata.h"

using namespace rpl;
using namespace rpl::native;

constexpr uint32_t DefaultHeapWords = 1 << 26, DefaultStackWords = 1 << 22;
constexpr StringLiteral LibraryPrefix = "<runtime>";

Runtime::Runtime(Module &M, const ClassTable &Classes,
                 const RplNativeOptions &Options)
    : M(M), Classes(Classes), Options(Options),
      Counts(hasChecks(M) || Options.collector == RPL_GC_REFCOUNT) {
  IRBuilder<> B(M.getContext());
  Type *Void = B.getVoidTy(), *Int = B.getInt32Ty(), *Ptr = B.getPtrTy();
  // Cells stay in registers across a call that cannot reach them. Only a
  // collection, or a drop that cascades, can.
  MemoryEffects Private = MemoryEffects::inaccessibleMemOnly();
  MemoryEffects Operands = MemoryEffects::inaccessibleOrArgMemOnly();
  if (hasChecks(M)) // A backtrace reads the callers' frames.
    Operands |= MemoryEffects::readOnly();
  MemoryEffects Anything = MemoryEffects::unknown();

  New = declare("new", Ptr, {Int, Int, Ptr}, traces() ? Anything : Operands);
  New->addRetAttr(Attribute::NoAlias);
  New->addRetAttr(Attribute::NonNull);
  Delete =
      declare("delete", Void, {Ptr, Ptr}, isAutomatic() ? Anything : Operands);
  Count = declare("count", Void, {Ptr, Int, Ptr}, Operands);
  Barrier = declare("barrier", Void, {Ptr, Ptr, Ptr}, Private);
  OnHeap = declare("on_heap", B.getInt1Ty(), Ptr,
                   MemoryEffects::inaccessibleMemOnly(ModRefInfo::Ref));
  OnHeap->setWillReturn();
  Print = declare("print", Void, Ptr, Operands);
  Show = declare("show", Void, Int, Private);
  Fail = declare("fail", Void, {Ptr, Int, Int, Ptr}, Anything);
  StackFull = declare("stack_full", Void, Ptr, Anything);
  for (Function *Stop : {Fail, StackFull}) {
    Stop->setDoesNotReturn();
    Stop->addFnAttr(Attribute::Cold);
  }
  StackPeak = M.getOrInsertGlobal("rplrt_stack_peak", B.getInt64Ty());
  StackLimit = M.getOrInsertGlobal("rplrt_stack_limit", B.getInt64Ty());
  for (Constant *Variable : {StackPeak, StackLimit})
    cast<GlobalVariable>(Variable)->setDSOLocal(true);
  Zero = define(Constant::getNullValue(Ptr), "zero");
}

Function *Runtime::declare(StringRef Name, Type *Result,
                           ArrayRef<Type *> Parameters, MemoryEffects Memory) {
  Function *F = Function::Create(FunctionType::get(Result, Parameters, false),
                                 Function::ExternalLinkage, "rplrt_" + Name, M);
  F->setDoesNotThrow();
  F->setDSOLocal(true);
  F->setMemoryEffects(Memory);
  return F;
}

Constant *Runtime::define(Constant *Value, const Twine &Name) {
  return new GlobalVariable(M, Value->getType(), /*isConstant=*/true,
                            GlobalValue::PrivateLinkage, Value, Name);
}

Constant *Runtime::intern(Constant *Value, const Twine &Name) {
  Constant *&Known = Interned[Value];
  if (!Known)
    Known = define(Value, Name);
  return Known;
}

Constant *Runtime::text(StringRef Text) {
  return intern(ConstantDataArray::getString(M.getContext(), Text), "text");
}

Constant *Runtime::number(uint32_t Value) const {
  return ConstantInt::get(Type::getInt32Ty(M.getContext()), Value);
}

Constant *Runtime::placeOf(const Instruction &Statement) {
  const DILocation *At = Statement.getDebugLoc();
  if (!At || !At->getLine() || At->getFilename().starts_with(LibraryPrefix))
    return nullptr;
  return intern(
      ConstantStruct::getAnon({text(At->getFilename()),
                               text(methodName(*Statement.getFunction())),
                               number(At->getLine()), number(At->getColumn())}),
      "place");
}

Constant *Runtime::siteAt(Constant *Place) {
  Constant *None = Constant::getNullValue(Place->getType());
  return intern(ConstantStruct::getAnon({Place, None}), "site");
}

/// The manager or fit at \p Index of \p Choices. Naming it, rather than
/// numbering it, lets the linker leave out the others.
Constant *Runtime::part(StringRef Choices, unsigned Index) {
  SmallVector<StringRef> Names;
  Choices.split(Names, '|');
  std::string Symbol = ("rplrt_" + Names[Index]).str();
  std::replace(Symbol.begin(), Symbol.end(), '-', '_');
  return M.getOrInsertGlobal(Symbol, Type::getInt8Ty(M.getContext()));
}

Constant *Runtime::defineMainObject() {
  IRBuilder<> B(M.getContext());
  unsigned Class = Classes.mainClass();
  unsigned Words = headerWords() + Classes[Class].fieldCount();
  Constant *Block = ConstantStruct::getAnon(
      {number(Words), B.getInt16(Class), B.getInt16(0),
       Constant::getNullValue(ArrayType::get(B.getInt64Ty(), Words - 1))});
  auto *Storage =
      new GlobalVariable(M, Block->getType(), /*isConstant=*/false,
                         GlobalValue::InternalLinkage, Block, "object");
  Storage->setAlignment(Align::Of<abi::Word>());
  auto *Object = cast<Constant>(
      B.CreateConstInBoundsGEP1_32(B.getInt8Ty(), Storage, headerBytes()));
  if (GlobalVariable *Abstract = M.getNamedGlobal(MainObjectName)) {
    Abstract->replaceAllUsesWith(Object);
    Abstract->eraseFromParent();
  }
  return Object;
}

static abi::FieldKind kindOf(const FieldInfo &Field) {
  return StringSwitch<abi::FieldKind>(Field.Type)
      .Case("int", abi::FIELD_INT)
      .Case("int[]", abi::FIELD_INT_ARRAY)
      .Case("vector<int>", abi::FIELD_INT_VECTOR)
      .Default(abi::FIELD_REF);
}

/// An anonymous structure of equal members is laid out as their array.
static Constant *arrayOf(LLVMContext &Context, ArrayRef<Constant *> Items) {
  return ConstantStruct::getAnon(Context, Items);
}

Constant *Runtime::describeClass(unsigned Class) {
  SmallVector<Constant *> Fields(Classes[Class].fieldCount());
  // A field that a subclass's field hides is named Owner::name, as in pisa-sim.
  StringSet<> Taken;
  for (unsigned Owner = Class; Owner; Owner = Classes[Owner].Base)
    for (auto [Index, Field] : enumerate(Classes[Owner].Fields)) {
      std::string Name = Taken.insert(Field.Name).second
                             ? Field.Name.str()
                             : (Classes[Owner].Name + "::" + Field.Name).str();
      Fields[Classes[Owner].InheritedFields + Index] =
          ConstantStruct::getAnon({text(Name), number(kindOf(Field))});
    }
  return ConstantStruct::getAnon(
      {text(Classes[Class].Name),
       define(arrayOf(M.getContext(), Fields), "fields"),
       number(Fields.size())});
}

void Runtime::describeProgram(Function &Entry) {
  SmallVector<Constant *> Table;
  for (unsigned Class = 1; Class <= Classes.size(); ++Class)
    Table.push_back(describeClass(Class));
  Constant *Program = ConstantStruct::getAnon(
      {&Entry, defineMainObject(),
       define(arrayOf(M.getContext(), Table), "classes"),
       part(RPL_COLLECTORS, Options.collector), part(RPL_FITS, Options.fit),
       number(Classes.mainClass()), number(headerWords()),
       number(Options.heap_words ? Options.heap_words : DefaultHeapWords),
       number(Options.stack_words ? Options.stack_words : DefaultStackWords),
       number(Options.stress)});
  cast<GlobalVariable>(define(Program, "rplrt_program"))
      ->setLinkage(GlobalValue::ExternalLinkage);
}
