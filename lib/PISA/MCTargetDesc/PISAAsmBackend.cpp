//===- PISAAsmBackend.cpp - Put labels' addresses into words --------------===//
//
// LLVM counts in bytes and PISA in words, so the target evaluates its fixups
// itself. A program is one file and is never linked: each fixup is resolved
// here, or is an error.
//
//===----------------------------------------------------------------------===//

#include "PISAFixups.h"
#include "PISAMCTargetDesc.h"
#include "llvm/BinaryFormat/ELF.h"
#include "llvm/MC/MCAsmBackend.h"
#include "llvm/MC/MCAssembler.h"
#include "llvm/MC/MCContext.h"
#include "llvm/MC/MCELFObjectWriter.h"
#include "llvm/MC/MCFixupKindInfo.h"
#include "llvm/MC/MCValue.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/Endian.h"

using namespace llvm;

constexpr unsigned Absolute = MCFixupKindInfo::FKF_IsTarget;
constexpr unsigned Relative = Absolute | MCFixupKindInfo::FKF_IsPCRel;

/// In the order of PISA::Fixup: the name, the lowest bit, the width and flags.
static const MCFixupKindInfo FixupInfos[] = {
    {"fixup_simm16", 0, 16, Absolute},
    {"fixup_uimm5", 0, 5, Absolute},
    {"fixup_word32", 0, 32, Absolute},
    {"fixup_offset16", 0, 16, Relative},
    {"fixup_offset26", 0, 26, Relative}};

namespace {
/// LLVM's text streamer makes an object writer in order to show encodings,
/// though it writes nothing with it.
struct UnusedObjectWriter : MCELFObjectTargetWriter {
  UnusedObjectWriter()
      : MCELFObjectTargetWriter(/*Is64Bit_=*/false, ELF::ELFOSABI_NONE,
                                ELF::EM_NONE, /*HasRelocationAddend_=*/false) {}
  unsigned getRelocType(MCContext &, const MCValue &, const MCFixup &,
                        bool) const override {
    llvm_unreachable("PISA has no relocations");
  }
};

class PISAAsmBackend : public MCAsmBackend {
public:
  PISAAsmBackend() : MCAsmBackend(endianness::little) {}

  unsigned getNumFixupKinds() const override { return std::size(FixupInfos); }
  const MCFixupKindInfo &getFixupKindInfo(MCFixupKind Kind) const override {
    return Kind < FirstTargetFixupKind
               ? MCAsmBackend::getFixupKindInfo(Kind)
               : FixupInfos[Kind - FirstTargetFixupKind];
  }

  bool evaluateTargetFixup(const MCAssembler &Asm, const MCFixup &Fixup,
                           const MCFragment *Fragment, const MCValue &Target,
                           const MCSubtargetInfo *, uint64_t &Value,
                           bool &) override;
  void applyFixup(const MCAssembler &Asm, const MCFixup &Fixup, const MCValue &,
                  MutableArrayRef<char> Data, uint64_t Value, bool,
                  const MCSubtargetInfo *) const override;

  /// Nothing is aligned, so nothing is padded.
  bool writeNopData(raw_ostream &, uint64_t Count,
                    const MCSubtargetInfo *) const override {
    return Count == 0;
  }
  std::unique_ptr<MCObjectTargetWriter>
  createObjectTargetWriter() const override {
    return std::make_unique<UnusedObjectWriter>();
  }
};
} // namespace

bool PISAAsmBackend::evaluateTargetFixup(
    const MCAssembler &Asm, const MCFixup &Fixup, const MCFragment *Fragment,
    const MCValue &Target, const MCSubtargetInfo *, uint64_t &Value, bool &) {
  Value = Target.getConstant();
  for (auto [Label, Sign] :
       {std::pair(Target.getSymA(), 1), std::pair(Target.getSymB(), -1)}) {
    if (!Label)
      continue;
    const MCSymbol &Symbol = Label->getSymbol();
    if (Symbol.isUndefined()) {
      Asm.getContext().reportError(Fixup.getLoc(), "undefined label '" +
                                                       Symbol.getName() + "'");
      Value = 0;
      return true;
    }
    Value += Sign * (Asm.getSymbolOffset(Symbol) / PISA::InstructionBytes);
  }
  if (PISA::isOffset(Fixup.getKind()))
    Value -= (Asm.getFragmentOffset(*Fragment) + Fixup.getOffset()) /
             PISA::InstructionBytes;
  return true;
}

void PISAAsmBackend::applyFixup(const MCAssembler &Asm, const MCFixup &Fixup,
                                const MCValue &, MutableArrayRef<char> Data,
                                uint64_t Value, bool,
                                const MCSubtargetInfo *) const {
  unsigned Width = getFixupKindInfo(Fixup.getKind()).TargetSize;
  bool IsSigned = Fixup.getTargetKind() != PISA::fixup_uimm5;
  int64_t Least = IsSigned ? minIntN(Width) : 0;
  int64_t Most = IsSigned ? maxIntN(Width) : int64_t(maxUIntN(Width));
  int64_t Number = SignExtend64<32>(Value); // As the machine's addresses wrap
  if (Number < Least || Number > Most)
    return Asm.getContext().reportError(
        Fixup.getLoc(),
        Twine(PISA::isOffset(Fixup.getKind()) ? "the distance to the target"
                                              : "the label's value") +
            " is " + Twine(Number) + ", but must be from " + Twine(Least) +
            " to " + Twine(Most));

  char *Word = &Data[Fixup.getOffset()];
  support::endian::write32le(Word, support::endian::read32le(Word) |
                                       (Value & maxUIntN(Width)));
}

void llvm::registerPISAAsmBackend() {
  TargetRegistry::RegisterMCAsmBackend(
      getThePISATarget(),
      [](const Target &, const MCSubtargetInfo &, const MCRegisterInfo &,
         const MCTargetOptions &) -> MCAsmBackend * {
        return new PISAAsmBackend;
      });
}
