//===- LinkRuntime.cpp - Compile and link the run-time library ------------===//
//
// The library is ROOPL++, compiled here by the front end and optimized on its
// own. The heap is wrapped first, so that it is specialised for each size that
// the program asks for:
//
//     new.Node(block):   local size = 3   call allocate(size, kind, block) ...
//
//===----------------------------------------------------------------------===//

#include "Lower.h"
#include "PISALayout.h"
#include "rpl/Library.h"
#include "rpl/Reversible/Builder.h"
#include "rpl/Reversible/Structure.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Linker/Linker.h"
#include "llvm/Support/FormatVariadic.h"

using namespace rpl;

static Switch SpecialiseRequests("specialise");

constexpr StringLiteral SetupRoutine = "heap.setup";

StringRef rpl::heapName(const Module &M) {
  return getTextFlag(M, "rpl.heap", "buddy");
}

static std::unique_ptr<Module> compileLibrary(Module &M, StringRef Name,
                                              StringRef UserSource,
                                              StringRef Kind) {
  MemoryMap Map(M);
  const RplConstant Constants[] = {
      {"heap_base", MemoryMap::HeapBase},
      {"heap_size", int32_t(Map.HeapWords)},
      {"region_count", int32_t(Map.regionCount())},
      {"table_base", MemoryMap::Table},
  };
  bool BuiltIn = UserSource.empty();
  std::string Path =
      BuiltIn ? (RuntimeFolder + Name + ".rplpp").str() : Name.str();
  std::string UserText = UserSource.str();
  const char *Text =
      BuiltIn ? rpl_runtime_source(Name.str().c_str()) : UserText.c_str();
  if (!Text) {
    errs() << M.getModuleIdentifier() << ": error: no heap is called '" << Name
           << "'\n";
    return nullptr;
  }
  std::unique_ptr<Module> Library(unwrap(
      rpl_compile_library(wrap(&M.getContext()), Path.c_str(), Text, Constants,
                          std::size(Constants), !BuiltIn && hasChecks(M))));
  if (!Library)
    return nullptr;
  Library->setDataLayout(M.getDataLayout());
  Library->setTargetTriple(M.getTargetTriple());
  for (Function &F : *Library)
    if (!F.isDeclaration()) {
      F.addFnAttr(RuntimeAttr, Kind);
      F.setLinkage(Function::InternalLinkage);
    }
  return Library;
}

/// Gives \p F the name, linkage and convention of a routine that code outside
/// its library calls.
static void exportRoutine(Function &F, StringRef Name) {
  F.setName(Name);
  F.setLinkage(Function::ExternalLinkage);
  for (Argument &Parameter : F.args())
    Parameter.addAttr(Attribute::InReg);
}

static bool optimizeAndLink(Module &M, std::unique_ptr<Module> Library) {
  if (getFlag(M, "rpl.no-inline"))
    Library->addModuleFlag(Module::Error, "rpl.no-inline", 1);
  ModulePassManager Passes;
  addOptimization(Passes, getFlag(M, "rpl.opt"));
  runPasses(Passes, *Library);
  Library->getModuleFlagsMetadata()->eraseFromParent();
  // A user's method may have any name; the library's exports must keep theirs.
  for (Function &F : *Library)
    if (Function *Own = M.getFunction(F.getName());
        Own && !F.isDeclaration() && !Own->isDeclaration())
      F.hasLocalLinkage() ? F.setName(F.getName() + ".runtime")
                          : Own->setName(Own->getName() + ".user");
  return !Linker::linkModules(M, std::move(Library));
}

static Function *findMethod(Module &Heap, StringRef Name, unsigned Parameters) {
  Function *Method = Heap.getFunction(Name);
  return Method && Method->arg_size() == Parameters ? Method : nullptr;
}

static void defineRequest(Function &Routine, const BlockRequest &Request,
                          Function &Allocate, bool Specialise) {
  Builder B(Routine);
  Value *Block = Routine.getArg(Routine.arg_size() - 1);
  auto Words = [&]() -> Value * {
    return Request.Words ? B.getInt32(Request.Words)
                         : B.read(Routine.getArg(0));
  };
  Value *Size = B.variable(B.getInt32Ty(), "size");
  Value *Kind = B.variable(B.getInt32Ty(), "kind");
  auto Bound = [&](Op End) {
    B.bound(End, Size, Words());
    B.bound(End, Kind, B.getInt32(std::max(Request.Class, 0)));
  };
  Bound(Op::Local);
  B.call(Op::Call, &Allocate, {Size, Kind, Block});
  Bound(Op::Delocal);

  if (Request.HeaderWords) {
    Value *Last =
        B.CreateAdd(B.read(Block), B.getInt32(Request.HeaderWords - 1));
    B.op(Op::Add,
         {B.op(Op::Word, Last),
          Request.Class > 0
              ? B.getInt32(Request.Class)
              : B.CreateSub(Words(), B.getInt32(Request.HeaderWords))});
  }
  B.finish();
  // Most of choosing a list folds away once the size is known.
  if (Request.Words && Specialise)
    inlineCall(*cast<CallInst>(Allocate.user_back()));

  // The calling convention puts the parameters in $2 and $3.
  Routine.addFnAttr(
      AllocatesAttr,
      formatv("{0} pow2 {1} {2}",
              Request.Words ? "$2 " + utostr(Request.Words) : "$3 $2",
              Request.HeaderWords, Request.Class)
          .str());
}

static bool isBlockRequest(const Function &F) {
  return BlockRequest::of(F).has_value();
}

bool rpl::linkHeap(Module &M) {
  StringRef UserSource = getTextFlag(M, "rpl.heap-source");
  if (none_of(M, isBlockRequest) && UserSource.empty())
    return true;
  std::unique_ptr<Module> Heap =
      compileLibrary(M, heapName(M), UserSource, "heap");
  if (!Heap)
    return false;
  Function *Allocate = findMethod(*Heap, "allocate", 3);
  if (!Allocate) {
    errs() << heapName(M)
           << ":1:1: error: a heap needs 'method allocate(int size, "
              "int kind, int block)'\n";
    return false;
  }
  for (Function &Wanted : make_filter_range(M, isBlockRequest)) {
    Function *Routine = createRoutine(*Heap, "", Wanted.arg_size());
    Routine->setAttributes(Wanted.getAttributes());
    defineRequest(*Routine, *BlockRequest::of(Wanted), *Allocate,
                  getFlag(M, "rpl.opt") && SpecialiseRequests.isOn());
    exportRoutine(*Routine, Wanted.getName());
  }
  Function *Setup = findMethod(*Heap, "setup", 0);
  if (Setup)
    exportRoutine(*Setup, SetupRoutine);
  if (!optimizeAndLink(M, std::move(Heap)))
    return false;

  if (Setup) {
    Function &Entry = *M.getFunction(EntryName);
    IRBuilder<> B(&*Entry.front().getFirstNonPHIOrDbgOrAlloca());
    B.SetCurrentDebugLocation(headerLocation(Entry));
    B.CreateCall(M.getFunction(SetupRoutine));
  }
  return true;
}

bool rpl::linkArithmetic(Module &M) {
  // Each export, and its name in the source.
  SmallMapVector<StringRef, StringRef, 4> Wanted;
  for (Function &F : M)
    for (Instruction &I : instructions(F)) {
      Op Kind = classify(&I);
      if (Kind == Op::Div || Kind == Op::Rem)
        Wanted[DivideRoutine] = "divide";
      else if (Kind == Op::LeadingZeros)
        Wanted[LeadingZerosRoutine] = "leading_zeros";
      else if (I.getOpcode() == Instruction::Mul &&
               none_of(I.operand_values(), IsaPred<Constant>))
        Wanted[MultiplyRoutine] = "multiply";
    }
  if (Wanted.empty())
    return true;
  std::unique_ptr<Module> Library =
      compileLibrary(M, "arithmetic", "", "runtime");
  for (auto [Export, Name] : Wanted)
    exportRoutine(*Library->getFunction(Name), Export);
  return optimizeAndLink(M, std::move(Library));
}
