//===- PISAImageStreamer.cpp - Collect a program in an image --------------===//
//
// An image is PISA's object file. Every instruction is one word and nothing is
// relaxed, so labels and annotations get their addresses as they come. Only the
// bits must wait until LLVM's assembler has applied the fixups.
//
//===----------------------------------------------------------------------===//

#include "PISAImageStreamer.h"
#include "MCTargetDesc/PISAFixups.h"
#include "MCTargetDesc/PISAMCTargetDesc.h"
#include "MCTargetDesc/PISATargetStreamer.h"
#include "llvm/MC/MCAssembler.h"
#include "llvm/MC/MCContext.h"
#include "llvm/MC/MCExpr.h"
#include "llvm/MC/MCInst.h"
#include "llvm/MC/MCObjectStreamer.h"
#include "llvm/MC/MCObjectWriter.h"
#include "llvm/MC/MCValue.h"
#include "llvm/Support/Casting.h"
#include "llvm/Support/Endian.h"

using namespace llvm;

static void addNote(RplImage &Image, RplNoteKind Kind, const Twine &Text) {
  rpl_image_add_note(&Image,
                     {Kind, uint32_t(Image.words.count), Text.str().c_str()});
}

namespace {
class ImageWriter : public MCObjectWriter {
public:
  explicit ImageWriter(RplImage &Image) : Image(Image) {}

  void recordRelocation(MCAssembler &, const MCFragment *, const MCFixup &,
                        MCValue, uint64_t &) override {
    llvm_unreachable("PISA has no relocations");
  }

  uint64_t writeObject(MCAssembler &Asm) override {
    SmallString<0> Bytes;
    raw_svector_ostream OS(Bytes);
    Asm.writeSectionData(OS, &*Asm.begin());
    for (size_t Address = 0; Address < Image.words.count; ++Address)
      Image.words.items[Address].bits =
          support::endian::read32le(&Bytes[Address * PISA::InstructionBytes]);
    return Bytes.size();
  }

private:
  RplImage &Image;
};

class ImageTargetStreamer : public PISATargetStreamer {
public:
  ImageTargetStreamer(MCStreamer &Streamer, RplImage &Image)
      : PISATargetStreamer(Streamer), Image(Image) {}

  void emitLabel(MCSymbol *Label) override {
    addNote(Image, RPL_NOTE_LABEL, Label->getName());
  }
  void emitAnnotationLine(const Twine &Line) override {
    addNote(Image, RPL_NOTE_ANNOTATION, Line);
  }
  void emitStart(const MCExpr &Start) override { Entry = &Start; }
  void finish() override;

private:
  RplImage &Image;
  const MCExpr *Entry = nullptr;
};

class ImageStreamer : public MCObjectStreamer {
public:
  ImageStreamer(MCContext &Context, std::unique_ptr<MCAsmBackend> Backend,
                std::unique_ptr<MCCodeEmitter> Emitter, RplImage &Image)
      : MCObjectStreamer(Context, std::move(Backend),
                         std::make_unique<ImageWriter>(Image),
                         std::move(Emitter)),
        Image(Image) {}

  // PAL has no way to ask for any of these.
  bool emitSymbolAttribute(MCSymbol *, MCSymbolAttr) override { return false; }
  void emitCommonSymbol(MCSymbol *, uint64_t, Align) override {}
  void emitZerofill(MCSection *, MCSymbol *, uint64_t, Align, SMLoc) override {}

private:
  void emitInstToData(const MCInst &MI, const MCSubtargetInfo &STI) override;

  RplImage &Image;
};
} // namespace

void ImageTargetStreamer::finish() {
  if (const auto *Number = dyn_cast_or_null<MCConstantExpr>(Entry)) {
    Image.entry = Number->getValue();
  } else if (Entry) {
    std::string Name(cast<MCSymbolRefExpr>(Entry)->getSymbol().getName());
    if (!rpl_image_find_label(&Image, Name.c_str(), &Image.entry))
      Streamer.getContext().reportError(Entry->getLoc(),
                                        "undefined label '" + Name + "'");
  }
}

void ImageStreamer::emitInstToData(const MCInst &MI,
                                   const MCSubtargetInfo &STI) {
  if (Image.words.count == RPL_IMAGE_MAX_WORDS)
    return getContext().reportError(MI.getLoc(),
                                    "the program is longer than the limit of " +
                                        Twine(RPL_IMAGE_MAX_WORDS) + " words");

  MCDataFragment &Fragment = *getOrCreateDataFragment(&STI);
  uint32_t Offset = Fragment.getContents().size();
  SmallVector<MCFixup, 1> Fixups;
  getAssembler().getEmitter().encodeInstruction(MI, Fragment.getContents(),
                                                Fixups, STI);
  for (MCFixup &Fixup : Fixups) {
    Fixup.setOffset(Offset);
    Fragment.getFixups().push_back(Fixup);
  }

  std::string Label;
  raw_string_ostream OS(Label);
  for (const MCOperand &Operand : MI)
    if (Operand.isExpr())
      Operand.getExpr()->print(OS, getContext().getAsmInfo());
  rpl_image_add_word(&Image, /*bits=*/0, MI.getOpcode() == PISA::DATA,
                     Label.empty() ? nullptr : Label.c_str());
}

std::unique_ptr<MCStreamer> llvm::createPISAImageStreamer(
    MCContext &Context, std::unique_ptr<MCAsmBackend> Backend,
    std::unique_ptr<MCCodeEmitter> Emitter, RplImage &Image) {
  auto Streamer = std::make_unique<ImageStreamer>(Context, std::move(Backend),
                                                  std::move(Emitter), Image);
  // A target streamer gives itself to its streamer, which deletes it.
  new ImageTargetStreamer(*Streamer, Image);
  return Streamer;
}
