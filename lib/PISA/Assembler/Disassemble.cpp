//===- Disassemble.cpp - From an image to PAL -----------------------------===//
//
// The listing goes through the same streamer as the compiler's output. It takes
// two passes, since a branch may need a label invented on an earlier word.
//
//===----------------------------------------------------------------------===//

#include "MCSession.h"
#include "MCTargetDesc/PISAFixups.h"
#include "MCTargetDesc/PISAMCTargetDesc.h"
#include "MCTargetDesc/PISATargetStreamer.h"
#include "rpl/PISA/Assembler.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/MC/MCDisassembler/MCDisassembler.h"
#include "llvm/MC/MCExpr.h"
#include "llvm/MC/MCInstBuilder.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/Format.h"

using namespace llvm;

namespace {
using WordBytes = std::array<uint8_t, PISA::InstructionBytes>;

class Lister {
public:
  Lister(const char *Name, RplImage &Image, raw_ostream &OS, bool ShowsEncoding)
      : Image(Image), ShowsEncoding(ShowsEncoding), Session(Name),
        Context(Session.context()),
        Decoder(Session.target().createMCDisassembler(
            *Context.getSubtargetInfo(), Context)),
        Out(Session.createTextStreamer(OS, /*ShowsEncoding=*/false)) {}

  void nameOperands();
  void list();

private:
  WordBytes bytesAt(uint32_t Address) const;
  MCInst decode(uint32_t Address) const;
  const MCExpr *labelNamed(StringRef Operand);
  void listWord(uint32_t Address);

  RplImage &Image;
  bool ShowsEncoding;
  rpl::MCSession Session;
  MCContext &Context;
  std::unique_ptr<MCDisassembler> Decoder;
  std::unique_ptr<MCStreamer> Out;
};
} // namespace

/// The immediate or the target, which comes last, or null if there is none.
static MCOperand *numberIn(MCInst &MI) {
  MCOperand *Last = MI.size() ? &MI.getOperand(MI.size() - 1) : nullptr;
  return Last && Last->isImm() ? Last : nullptr;
}

WordBytes Lister::bytesAt(uint32_t Address) const {
  WordBytes Bytes;
  support::endian::write32le(Bytes.data(), Image.words.items[Address].bits);
  return Bytes;
}

MCInst Lister::decode(uint32_t Address) const {
  const RplImageWord &Word = Image.words.items[Address];
  MCInst MI;
  uint64_t Size;
  if (!Word.is_data &&
      Decoder->getInstruction(MI, Size, bytesAt(Address), Address, nulls()))
    return MI;
  return MCInstBuilder(PISA::DATA).addImm(int32_t(Word.bits));
}

void Lister::nameOperands() {
  for (uint32_t Address = 0; Address < Image.words.count; ++Address) {
    RplImageWord &Word = Image.words.items[Address];
    MCInst MI = decode(Address);
    if (MI.getOpcode() == PISA::DATA && !Word.is_data)
      Context.reportWarning(
          SMLoc(), "word " + Twine(Address) + " is 0x" +
                       utohexstr(Word.bits, /*LowerCase=*/true, 8) +
                       ", which is no instruction; listing it as DATA");
    if (const MCOperand *Number = numberIn(MI)) {
      // Other numbers are marked as immediates.
      const MCOperandInfo &Info =
          Session.instructions().get(MI.getOpcode()).operands().back();
      rpl_image_name_operand(&Image, Address, Number->getImm(),
                             Info.OperandType != MCOI::OPERAND_IMMEDIATE);
    }
  }
}

const MCExpr *Lister::labelNamed(StringRef Operand) {
  bool IsNegated = Operand.consume_front("-");
  const MCExpr *Label =
      MCSymbolRefExpr::create(Context.getOrCreateSymbol(Operand), Context);
  return IsNegated ? MCUnaryExpr::createMinus(Label, Context) : Label;
}

void Lister::listWord(uint32_t Address) {
  const RplImageWord &Word = Image.words.items[Address];
  if (Word.invented_label)
    Out->emitLabel(Context.getOrCreateSymbol(Word.invented_label));
  MCInst MI = decode(Address);
  if (MCOperand *Number = numberIn(MI); Number && Word.operand)
    *Number = MCOperand::createExpr(labelNamed(Word.operand));
  // The streamer would encode the word again, and leave labels unresolved.
  if (ShowsEncoding) {
    raw_ostream &Comment = Out->getCommentOS() << "encoding: [";
    ListSeparator Comma(",");
    for (uint8_t Byte : bytesAt(Address))
      Comment << Comma << format_hex(Byte, strlen("0xff"));
    Comment << "]\n";
  }
  Out->emitInstruction(MI, *Context.getSubtargetInfo());
}

void Lister::list() {
  PISATargetStreamer &Directives = PISATargetStreamer::of(*Out);
  Directives.beginProgram();
  if (Image.entry) {
    const char *Label = rpl_image_name_entry(&Image);
    Directives.emitStart(Label ? *labelNamed(Label)
                               : *MCConstantExpr::create(Image.entry, Context));
  }
  uint32_t Address = 0;
  for (const RplImageNote &Note :
       ArrayRef(Image.notes.items, Image.notes.count)) {
    while (Address < Note.address)
      listWord(Address++);
    if (Note.kind == RPL_NOTE_LABEL)
      Out->emitLabel(Context.getOrCreateSymbol(Note.text));
    else
      Directives.emitAnnotationLine(Note.text);
  }
  while (Address < Image.words.count)
    listWord(Address++);
}

void rpl_disassemble(RplBuffer *Out, const char *Name, RplImage *Image,
                     bool ShowsEncoding) {
  std::string Listing;
  raw_string_ostream OS(Listing);
  {
    Lister Words(Name, *Image, OS, ShowsEncoding); // Flushes as it ends
    Words.nameOperands();
    Words.list();
  }
  rpl_buffer_append(Out, Listing.data(), Listing.size());
}
