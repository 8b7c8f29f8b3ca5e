//===- HeapInterface.cpp - Check a heap, and ask it about itself ----------===//
//
// A heap is one class in the library dialect, ours or the user's. This file
// compiles it, finds the methods of docs/heaps.md in it, and reports a mistake
// at its place in the heap's source.
//
// Two of the methods never reach the program. `capacity` and `regions` are
// questions that the compiler asks, and it runs them here in an interpreter.
//
//===----------------------------------------------------------------------===//

#include "HeapInterface.h"
#include "Target/PISALayout.h"
#include "rpl/IR/Messages.h"
#include "rpl/IR/Structure.h"
#include "rpl/Transforms/Evaluate.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/SourceMgr.h"

using namespace rpl;

constexpr StringLiteral SourceFlag = "rpl.heap-source";
constexpr StringLiteral AllocateSignature =
    "allocate(int size, int kind, int block)";

/// A method's name without the number that tells overloads apart.
static StringRef sourceName(const Function &Method) {
  return Method.getName().split('/').first;
}

static StringRef lineOf(StringRef Text, unsigned Line) {
  for (; Line > 1; --Line)
    Text = Text.split('\n').second;
  return Text.split('\n').first;
}

bool HeapInterface::refuse(unsigned Line, unsigned Column,
                           const Twine &Message) const {
  SourceMgr Sources;
  SMDiagnostic(Sources, SMLoc(), Source.Path, Line, Column - 1,
               SourceMgr::DK_Error, Message.str(), lineOf(Source.Text, Line),
               {})
      .print(nullptr, messages());
  return false;
}

bool HeapInterface::refuse(const Function &Method, const Twine &Message) const {
  unsigned Line = Method.getSubprogram()->getLine();
  return refuse(Line, lineOf(Source.Text, Line).find(sourceName(Method)) + 1,
                Message);
}

/// Fails if there are methods of that name, but none with those parameters.
bool HeapInterface::findMethod(Function *&Method, StringRef Signature) const {
  Method = nullptr;
  // Every parameter is an int, so each "int " in the signature is one of them.
  Function *Namesake = nullptr;
  for (Function &F : *Code)
    if (sourceName(F) == Signature.split('(').first)
      (F.arg_size() == Signature.count("int ") ? Method : Namesake) = &F;
  return Method || !Namesake ||
         refuse(*Namesake,
                formatv("a heap's '{0}' must be 'method {1}', but this one has "
                        "{2} parameter{3}",
                        sourceName(*Namesake), Signature, Namesake->arg_size(),
                        Namesake->arg_size() == 1 ? "" : "s"));
}

// Text would come out backwards whenever a block is freed.
bool HeapInterface::hasNoOutput() const {
  const DILocation *Output = nullptr;
  for (Function &F : *Code)
    walk(F, [&](CallInst &Statement, Op Kind) {
      if (!Output && (Kind == Op::Print || Kind == Op::Show))
        Output = Statement.getDebugLoc();
    });
  return !Output || refuse(Output->getLine(), Output->getColumn(),
                           "a heap cannot print; 'pisa-sim --trace-heap' logs "
                           "each allocation");
}

bool HeapInterface::compile(Module &M, HeapDemand Demand) {
  MemoryMap Map(M);
  const RplConstant Constants[] = {
      {"heap_base", MemoryMap::HeapBase},
      {"heap_size", int32_t(Map.HeapWords)},
      {"region_count", int32_t(Map.regionCount())},
      {"table_base", int32_t(Map.tableBase())},
      {"class_count", int32_t(ClassTable(M).size())},
      {"largest_object", int32_t(Demand.LargestObject)},
      {"sizes_vary", Demand.SizesVary},
      {"sizes_vary_often", Demand.SizesVaryOften},
  };
  Code = compileLibrary(Compiler, M, Source, "heap", Constants);
  if (!Code)
    return false;
  const std::pair<Function *&, StringRef> Methods[] = {
      {Allocate, AllocateSignature},
      {AllocateFixed, "allocate_fixed(int size, int kind, int block)"},
      {Setup, "setup()"},
      {Capacity, "capacity(int size, int kind, int words)"},
      {Regions, "regions(int count)"},
  };
  bool Matches = true;
  for (auto [Method, Signature] : Methods)
    Matches &= findMethod(Method, Signature);
  if (Matches && !Allocate) {
    // The IR has no place for the class itself, so find it in the text.
    SmallVector<StringRef> Header;
    Regex("^[ \t]*(class)", Regex::Newline).match(Source.Text, &Header);
    StringRef Before(Source.Text.data(),
                     Header.empty() ? 0
                                    : Header[1].data() - Source.Text.data());
    return refuse(Before.count('\n') + 1, Before.size() - Before.rfind('\n'),
                  "a heap needs 'method " + AllocateSignature + "'");
  }
  return hasNoOutput() && Matches;
}

/// Runs \p Method on \p Inputs and a last argument of 0, and returns that one.
std::optional<int32_t> HeapInterface::ask(Function &Method,
                                          ArrayRef<int32_t> Inputs) const {
  std::optional<int32_t> Answer = evaluate(Method, Inputs);
  if (!Answer)
    refuse(Method, "'" + sourceName(Method) +
                       "' runs while compiling, so it must end soon, must not "
                       "fail, and cannot use fields or memory");
  return Answer;
}

std::optional<uint32_t> HeapInterface::capacityFor(int32_t Size,
                                                   int32_t Kind) const {
  if (!Capacity)
    return powerOfTwoFor(Size);
  std::optional<int32_t> Words = ask(*Capacity, {Size, Kind});
  if (!Words || *Words >= Size)
    return Words;
  refuse(*Capacity, formatv("'capacity' gives {0} for a size of {1}, which is "
                            "too few words",
                            *Words, Size));
  return std::nullopt;
}

/// Shrinks the regions until as many fit in memory as the heap asks for. Their
/// size is a constant in its source, so it is compiled and asked again each
/// time.
bool HeapInterface::fitRegions(Module &M, HeapDemand Demand) {
  const uint32_t Wanted = MemoryMap(M).HeapWords;
  while (Regions) {
    MemoryMap Map(M);
    std::optional<int32_t> Count = ask(*Regions, {});
    if (!Count)
      return false;
    if (*Count <= int64_t(Map.regionCount()))
      break;
    uint32_t Words =
        bit_floor((Map.stackBase() - MemoryMap::HeapBase) / *Count);
    if (Words < 2)
      return refuse(*Regions, Twine(*Count) + " regions do not fit in memory");
    setFlag(M, "rpl.heap-size", Words);
    if (!compile(M, Demand))
      return false;
  }
  if (MemoryMap(M).HeapWords != Wanted)
    messages() << formatv(
        "{0}: warning: the regions of the heap '{1}' have {2} "
        "words each, as {3} would not fit in memory\n",
        M.getSourceFileName(), heapName(M), MemoryMap(M).HeapWords, Wanted);
  return true;
}

std::optional<HeapInterface> HeapInterface::load(LibraryCompiler Compiler,
                                                 Module &M, HeapDemand Demand) {
  HeapInterface Heap;
  Heap.Compiler = Compiler;
  if (M.getModuleFlag(SourceFlag)) {
    Heap.Source = {heapName(M).str(), getTextFlag(M, SourceFlag).str(), false};
  } else if (auto BuiltIn = LibrarySource::builtIn(heapName(M))) {
    Heap.Source = *BuiltIn;
  } else {
    messages() << M.getModuleIdentifier() << ": error: no heap is called '"
               << heapName(M) << "'\n";
    return std::nullopt;
  }
  if (!Heap.compile(M, Demand) || !Heap.fitRegions(M, Demand))
    return std::nullopt;
  return Heap;
}
