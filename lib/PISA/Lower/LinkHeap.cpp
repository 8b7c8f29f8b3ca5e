//===- LinkHeap.cpp - Define the routines that take blocks ----------------===//
//
// Three kinds of routine meet here:
//
// - The heap's `allocate(size, kind, block)`, in ROOPL++ (see docs/heaps.md).
// - A *request routine* for each class and kind of array, which is what a `new`
//   calls and a `delete` uncalls. LowerObjects has only declared those.
// - The heap's `setup`, which is called once, at the start of the program.
//
// This pass compiles the heap as a module of its own, and gives each request
// routine a body in that module. For a class number 2 with a header word:
//
//     new.Node(block):   local size = 3   local kind = 2
//                            call allocate(size, kind, block)
//                        delocal kind = 2   delocal size = 3
//                        memory[block] = 2
//
// It then optimizes that module and links it into the program. From -O1 the
// call is inlined first, which *specialises* the heap for the request: with a
// constant size, most of choosing a free list folds away. A heap may have a
// simpler method `allocate_fixed` to be called for such sizes.
//
//===----------------------------------------------------------------------===//

#include "HeapInterface.h"
#include "Target/PISALayout.h"
#include "rpl/Analysis/CallOrder.h"
#include "rpl/Analysis/CostModel.h"
#include "rpl/IR/Builder.h"
#include "rpl/Transforms/Remarks.h"
#include "llvm/Support/FormatVariadic.h"

using namespace rpl;

static Remarks Said("specialise",
                    "requests given their own copy of the allocator");

static Switch SpecialiseRequests("specialise");

constexpr StringLiteral SetupRoutine = "heap.setup";
/// The thesis's name for the buddy allocator's routine for any size.
constexpr StringLiteral BuddyCore = "malloc1";

// Under --checks, these two hold a heap to its interface.

static void requireUnchanged(Builder &B, Value *Cell, Value *Expected) {
  B.op(Op::Check,
       {B.CreateICmpEQ(B.read(Cell), Expected),
        B.CreateGlobalString("the heap changed its parameter '" +
                             Cell->getName().str() + "' from {0} to {1}"),
        Expected, B.read(Cell)});
}

/// It comes first in the routine, so a `delete` reaches it last.
static void requireNoBlock(Builder &B, Value *Block) {
  B.op(Op::Check,
       {B.CreateIsNull(B.read(Block)),
        B.CreateGlobalString("the heap is faulty: freeing leaves {0} "
                             "in 'block', which must end as 0"),
        B.read(Block), B.getInt32(0)});
}

/// Gives a request routine its body. Returns the call of \p Allocate in that.
static CallInst &defineRequest(Function &Routine, const BlockRequest &Request,
                               Function &Allocate) {
  Builder B(Routine);
  Value *Block = Routine.getArg(Routine.arg_size() - 1);
  auto Words = [&]() -> Value * {
    return Request.Words ? B.getInt32(Request.Words)
                         : B.read(Routine.getArg(0));
  };
  Value *Size = B.variable(B.getInt32Ty(), "size");
  Value *Kind = B.variable(B.getInt32Ty(), "kind");
  Value *Class = B.getInt32(std::max(Request.Class, 0));
  auto Check = [&] {
    if (!hasChecks(*Routine.getParent()))
      return;
    requireUnchanged(B, Size, Words());
    requireUnchanged(B, Kind, Class);
  };
  // A size that is a parameter is passed on as it is, unless a check needs the
  // original to compare with.
  bool HasOwnSize = Request.Words || hasChecks(*Routine.getParent());
  auto Bound = [&](Op End) {
    if (HasOwnSize)
      B.bound(End, Size, Words());
    B.bound(End, Kind, Class);
  };
  if (hasChecks(*Routine.getParent()))
    requireNoBlock(B, Block);
  Bound(Op::Local);
  Check();
  B.call(Op::Call, &Allocate,
         {HasOwnSize ? Size : Routine.getArg(0), Kind, Block});
  Check();
  Bound(Op::Delocal);

  if (Request.HeaderWords) {
    // The header's last word has an object's class, or an array's length. It is
    // zero, so one exchange writes it.
    Value *Header = B.variable(B.getInt32Ty(), "header");
    B.bound(Op::Local, Header,
            Request.Class > 0
                ? Class
                : B.CreateSub(Words(), B.getInt32(Request.HeaderWords)));
    Value *Last =
        B.CreateAdd(B.read(Block), B.getInt32(Request.HeaderWords - 1));
    B.op(Op::Swap, {Header, B.op(Op::Word, Last)}, B.getInt32Ty());
    B.bound(Op::Delocal, Header, B.getInt32(0));
  }
  B.finish();
  return *cast<CallInst>(*find_if(Allocate.users(), [&](User *Call) {
    return cast<CallInst>(Call)->getFunction() == &Routine;
  }));
}

/// The SIZES of an `allocates` annotation: the sizes of the heap's blocks, from
/// which the simulator tells what an array really takes. Beyond the list it
/// assumes powers of two, so the list ends where the heap last differs from
/// that. A pool of 3-word blocks gives " 3", and the buddy allocator "".
/// Nothing after an error.
static std::optional<std::string> irregularSizes(const HeapInterface &Heap,
                                                 uint32_t HeapWords) {
  // The limit of the format.
  constexpr unsigned MostListed = 64;
  std::string Sizes, Irregular;
  for (uint32_t Size = 1, Count = 0; Size <= HeapWords; ++Count) {
    if (Count == MostListed)
      return Sizes + " exact";
    std::optional<uint32_t> Words = Heap.capacityFor(Size, 0);
    if (!Words)
      return std::nullopt;
    Sizes += " " + utostr(*Words);
    if (*Words != powerOfTwoFor(Size))
      Irregular = Sizes;
    Size = *Words + 1;
  }
  return Irregular;
}

/// The operands of the `allocates` annotation that follow its registers, which
/// are not chosen yet.
static std::optional<std::string> describe(const BlockRequest &Request,
                                           const HeapInterface &Heap,
                                           uint32_t HeapWords) {
  std::string Content = formatv("{0} {1}", Request.HeaderWords, Request.Class);
  if (!Request.Words) {
    if (std::optional<std::string> Sizes = irregularSizes(Heap, HeapWords))
      return "pow2 " + Content + *Sizes;
  } else if (std::optional<uint32_t> Granted =
                 Heap.capacityFor(Request.Words, std::max(Request.Class, 0))) {
    return formatv("{0} {1} {2}", Request.Words, *Granted, Content).str();
  }
  return std::nullopt;
}

static SmallVector<CallInst *> callsIn(Function &F) {
  SmallVector<CallInst *> Found;
  walk(structureOf(F), [&](CallInst &Statement) {
    if (isCall(classify(&Statement)))
      Found.push_back(&Statement);
  });
  return Found;
}

/// Inlines the calls that \p F makes, the calls in those, and so on.
static void flatten(Function &F) {
  // Enough for our heaps. Each level may multiply the size of a user's.
  constexpr unsigned Levels = 4;
  CallOrder Order(*F.getParent());
  for (unsigned Level = 0; Level < Levels; ++Level)
    // Inlining rebuilds the function, but leaves the earlier calls in place.
    for (size_t I = callsIn(F).size(); I--;)
      if (CallInst *Call = callsIn(F)[I];
          !Order.Recursive.contains(calleeOf(*Call)))
        inlineCall(*Call);
}

namespace {
class HeapLinker {
public:
  HeapLinker(Module &M, LibraryCompiler Compiler);
  bool run();

private:
  bool specialises(const BlockRequest &Request) const {
    return Request.Words ? SpecialisesFixed : Specialises;
  }
  bool defineRoutine(Function &Wanted, HeapInterface &Heap);
  void shareRoutines(HeapInterface &Heap);
  void callSetup();

  Module &M;
  LibraryCompiler Compiler;
  SmallVector<Function *> Wanted; ///< The request routines, as declared in M.
  /// The names of those whose size is a parameter: for int[], ref[] or both.
  SmallVector<std::string, 2> RunTimeSized;
  /// Whether requests for a constant size repay code of their own.
  bool FixedAreFrequent = false;
  HeapDemand Demand;
  /// Whether to specialise requests for a run-time size, and for a constant.
  bool Specialises, SpecialisesFixed;
};
} // namespace

HeapLinker::HeapLinker(Module &M, LibraryCompiler Compiler)
    : M(M), Compiler(Compiler) {
  // How many words it would be worth to save one step in every request of a
  // constant size, and in every request of a run-time size.
  float FixedWorth = 0, RunTimeWorth = 0;
  for (Function &F : M)
    if (std::optional<BlockRequest> Request = BlockRequest::of(F)) {
      Wanted.push_back(&F);
      if (Request->Class > 0)
        Demand.LargestObject = std::max(Demand.LargestObject, Request->Words);
      if (!Request->Words)
        RunTimeSized.push_back(F.getName().str());
      (Request->Words ? FixedWorth : RunTimeWorth) += 1 / wordPrice(F);
    }
  Specialises = getFlag(M, "rpl.opt") && SpecialiseRequests.isOn();
  // People use --no-inline to see malloc1 in a report. If every size were a
  // constant and were specialised, there would be no malloc1.
  SpecialisesFixed =
      Specialises && (!getFlag(M, "rpl.no-inline") || !RunTimeSized.empty());
  Demand.SizesVary = !SpecialisesFixed || !RunTimeSized.empty();

  // The buddy allocator has two ways to save about 16 steps of a request for
  // about 50 words: a table of sizes, and a copy of its code for constant ones.
  constexpr float WordsPerStep = 50.0F / 16;
  FixedAreFrequent = FixedWorth > WordsPerStep;
  Demand.SizesVaryOften =
      Demand.SizesVary &&
      RunTimeWorth + (SpecialisesFixed ? 0 : FixedWorth) > WordsPerStep;
}

/// Chooses what is copied for each request and what is shared, for a heap that
/// has `allocate_fixed`. That method is the part that gains from a constant
/// size, so it is copied, and the methods that it calls are shared. For buddy:
///
///     new.Node(p)       calls take(table_base + 4, p)
///     new.Tree(p)       calls take(table_base + 8, p)
///     an array of n     calls allocate, which has its own copy of take
///
/// A shared method has its own callees inlined, so that it is a single routine.
void HeapLinker::shareRoutines(HeapInterface &Heap) {
  size_t FixedCount = Wanted.size() - RunTimeSized.size();
  // Shared code costs a second call, from the request routine. From -O2
  // InlineRequests removes that again.
  bool SharingIsFree =
      getFlag(M, "rpl.opt") >= 2 && !getFlag(M, "rpl.no-inline");
  if (SharingIsFree && !RunTimeSized.empty()) {
    // The program needs `allocate` anyway, so rare requests of a constant size
    // use it too. It is inlined only if just one request routine calls it.
    SpecialisesFixed = FixedAreFrequent;
    Specialises =
        RunTimeSized.size() + (SpecialisesFixed ? 0 : FixedCount) == 1;
  }
  // A call from `allocate` would take it one more register, and five steps.
  if (Demand.SizesVary)
    flatten(*Heap.Allocate);
  if (!Specialises)
    Heap.Allocate->addFnAttr(Attribute::NoInline);
  if (!SpecialisesFixed || !FixedCount)
    return;
  for (CallInst *Call : callsIn(*Heap.AllocateFixed)) {
    Function &Shared = *calleeOf(*Call);
    flatten(Shared);
    // Even a lone request does better to pass its constants in registers than
    // to have them built at each use. External linkage keeps them parameters.
    if (FixedCount > 1 || (SharingIsFree && !hasChecks(M))) {
      Shared.addFnAttr(Attribute::NoInline);
      Shared.setLinkage(Function::ExternalLinkage);
    }
  }
}

bool HeapLinker::defineRoutine(Function &Wanted, HeapInterface &Heap) {
  BlockRequest Request = *BlockRequest::of(Wanted);
  std::optional<std::string> Description =
      describe(Request, Heap, MemoryMap(M).HeapWords);
  if (!Description)
    return false;
  Function *Routine = createRoutine(*Heap.Code, "", Wanted.arg_size());
  Routine->setAttributes(Wanted.getAttributes());
  Routine->addFnAttr(AllocatesAttr, *Description);
  bool IsFixed = Request.Words && SpecialisesFixed && Heap.AllocateFixed;
  CallInst &Call = defineRequest(
      *Routine, Request, IsFixed ? *Heap.AllocateFixed : *Heap.Allocate);
  if (specialises(Request))
    inlineCall(Call);
  if (!Wanted.use_empty()) {
    auto &Site = cast<Instruction>(*Wanted.user_back());
    if (specialises(Request))
      Said.passed(Site, "the allocator is specialised for this request");
    else if (getFlag(M, "rpl.opt") && SpecialiseRequests.isOn())
      Said.missed(Site, "this request shares the general allocator");
  }
  exportRoutine(*Routine, Wanted.getName());
  return true;
}

void HeapLinker::callSetup() {
  Function &Entry = *M.getFunction(EntryName);
  IRBuilder<> B(&*Entry.front().getFirstNonPHIOrDbgOrAlloca());
  B.SetCurrentDebugLocation(headerLocation(Entry));
  Function *Setup = M.getFunction(SetupRoutine);
  CallInst *Call = B.CreateCall(Setup);
  if (getFlag(M, "rpl.opt") >= 2 && !getFlag(M, "rpl.no-inline") &&
      Setup->hasOneUse()) {
    inlineCall(*Call);
    Setup->eraseFromParent();
  }
}

bool HeapLinker::run() {
  // A mistake in the user's heap is reported even if nothing allocates.
  if (Wanted.empty() && !M.getModuleFlag("rpl.heap-source"))
    return true;
  std::optional<HeapInterface> Heap = HeapInterface::load(Compiler, M, Demand);
  if (!Heap || Wanted.empty())
    return Heap.has_value();

  if (Specialises && Heap->AllocateFixed)
    shareRoutines(*Heap);
  for (Function *Routine : Wanted)
    if (!defineRoutine(*Routine, *Heap))
      return false;
  bool IsBuddy = Heap->Source.IsBuiltIn && heapName(M) == "buddy";
  // malloc1 is whichever routine ends up with the code for any size: `allocate`
  // itself, or further down the request routine that it was inlined into.
  bool KeepsAllocate = RunTimeSized.empty() ? !SpecialisesFixed : !Specialises;
  if (IsBuddy && KeepsAllocate) {
    Heap->Allocate->setName(BuddyCore);
    Heap->Allocate->addFnAttr(Attribute::NoInline);
  }
  if (Heap->Setup)
    exportRoutine(*Heap->Setup, SetupRoutine);
  if (!optimizeAndLink(Compiler, M, std::move(Heap->Code)))
    return false;

  if (IsBuddy && !KeepsAllocate && !RunTimeSized.empty())
    M.getFunction(RunTimeSized.front())->setName(BuddyCore);
  if (Heap->Setup)
    callSetup();
  return true;
}

PreservedAnalyses LinkHeapPass::run(Module &M, ModuleAnalysisManager &) {
  if (!HeapLinker(M, Compiler).run())
    abandon(M);
  return PreservedAnalyses::none();
}
