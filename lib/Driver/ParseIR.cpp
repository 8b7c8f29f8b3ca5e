//===- ParseIR.cpp - Read a .ll or .bc file without trusting it -----------===//
//
// LLVM's parser recurses without limit, and its verifier follows the links of a
// source location before it has checked them. Both are looked at here first.
// Bitcode is turned into text, and then takes the same way.
//
//===----------------------------------------------------------------------===//

#include "rpl/Backend.h"
#include "rpl/IR/Messages.h"
#include "llvm/AsmParser/LLParser.h"
#include "llvm/Bitcode/BitcodeReader.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Support/CrashRecoveryContext.h"
#include "llvm/Support/SourceMgr.h"

using namespace llvm;
using rpl::messages;

constexpr unsigned DeepestBrackets = 10000;

/// The first bracket that nests too deeply, or null.
static const char *findDeepBracket(StringRef Text) {
  unsigned Depth = 0;
  for (size_t At = 0; At < Text.size(); ++At) {
    char C = Text[At];
    if (C == '"' || C == ';')
      At = std::min(Text.find(C == ';' ? '\n' : '"', At + 1), Text.size());
    else if (StringRef("([{<").contains(C) && ++Depth > DeepestBrackets)
      return &Text.data()[At];
    else if (StringRef(")]}>").contains(C) && Depth)
      --Depth;
  }
  return nullptr;
}

/// Whether each link of a location, through its blocks and then its callers, is
/// of the right kind and none is circular. \p Sound has those known to be so.
static bool leadsToSubprogram(const Metadata *Node,
                              DenseSet<const Metadata *> &Sound) {
  SmallPtrSet<const Metadata *, 8> Locations;
  while (Node && !Sound.contains(Node)) {
    auto *Location = dyn_cast<DILocation>(Node);
    if (!Location || !Locations.insert(Location).second)
      return false;
    SmallPtrSet<const Metadata *, 8> Blocks;
    const Metadata *Scope = Location->getRawScope();
    while (isa_and_nonnull<DILexicalBlockBase>(Scope) &&
           Blocks.insert(Scope).second)
      Scope = cast<DILexicalBlockBase>(Scope)->getRawScope();
    if (!isa_and_nonnull<DISubprogram>(Scope))
      return false;
    Node = Location->getRawInlinedAt();
  }
  Sound.insert(Locations.begin(), Locations.end());
  return true;
}

static bool verifyLocations(const Module &M, raw_ostream &Problems) {
  DenseSet<const Metadata *> Sound;
  for (const Function &F : M)
    for (const Instruction &I : instructions(F))
      if (!leadsToSubprogram(I.getDebugLoc().getAsMDNode(), Sound)) {
        Problems << "a location in '" << F.getName()
                 << "' does not lead to a subprogram\n";
        return false;
      }
  return true;
}

/// Reads the module piece by piece, since reading it whole would run LLVM's
/// verifier.
static Error disassemble(MemoryBufferRef Bitcode, raw_ostream &Text) {
  LLVMContext Scratch;
  std::unique_ptr<Module> M;
  if (Error Problem = getLazyBitcodeModule(Bitcode, Scratch).moveInto(M))
    return Problem;
  if (Error Problem = M->materializeMetadata())
    return Problem;
  for (Function &F : *M)
    if (Error Problem = F.materialize())
      return Problem;
  M->print(Text, nullptr);
  return Error::success();
}

/// LLVM's reader trusts the indices in a file, so a damaged one can crash it.
static std::optional<std::string> textOfBitcode(MemoryBufferRef Bitcode) {
  std::string Text, Problem = "it is damaged";
  raw_string_ostream OS(Text);
  CrashRecoveryContext::Enable();
  CrashRecoveryContext().RunSafely(
      [&] { Problem = toString(disassemble(Bitcode, OS)); });
  CrashRecoveryContext::Disable();
  if (Problem.empty())
    return Text;
  messages() << Bitcode.getBufferIdentifier()
             << ": error: invalid LLVM bitcode: " << Problem << '\n';
  return std::nullopt;
}

static LLVMModuleRef parseText(LLVMContextRef Context, const char *Name,
                               StringRef Text) {
  SourceMgr Sources;
  unsigned File = Sources.AddNewSourceBuffer(
      MemoryBuffer::getMemBufferCopy(Text, Name), SMLoc());
  Sources.setDiagHandler([](const SMDiagnostic &Warning, void *) {
    Warning.print(nullptr, messages());
  });
  StringRef Copy = Sources.getMemoryBuffer(File)->getBuffer();
  if (const char *Bracket = findDeepBracket(Copy)) {
    auto [Line, Column] =
        Sources.getLineAndColumn(SMLoc::getFromPointer(Bracket));
    messages() << Name << ':' << Line << ':' << Column
               << ": error: brackets nest too deeply: the limit is "
               << DeepestBrackets << '\n';
    return nullptr;
  }

  // parseAssembly would abort on a module whose debug information is broken.
  auto M = std::make_unique<Module>(Name, *unwrap(Context));
  SMDiagnostic Error;
  if (LLParser(Copy, Sources, Error, M.get(), nullptr, M->getContext())
          .Run(/*UpgradeDebugInfo=*/false)) {
    Error.print(nullptr, messages());
    return nullptr;
  }
  std::string Problems;
  raw_string_ostream OS(Problems);
  if (!verifyLocations(*M, OS) || verifyModule(*M, &OS)) {
    messages() << Name << ": error: invalid LLVM IR: " << Problems;
    return nullptr;
  }
  M->setDataLayout("");
  return wrap(M.release());
}

bool rpl_is_bitcode(const char *Bytes, size_t Length) {
  constexpr size_t MagicBytes = 4;
  auto *Start = reinterpret_cast<const unsigned char *>(Bytes);
  return Length >= MagicBytes && isBitcode(Start, Start + Length);
}

LLVMModuleRef rpl_parse_ir(LLVMContextRef Context, const char *Name,
                           const char *Text, size_t Length) {
  if (!rpl_is_bitcode(Text, Length))
    return parseText(Context, Name, {Text, Length});
  std::optional<std::string> Disassembly =
      textOfBitcode(MemoryBufferRef({Text, Length}, Name));
  return Disassembly ? parseText(Context, Name, *Disassembly) : nullptr;
}
