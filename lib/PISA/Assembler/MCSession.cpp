//===- MCSession.cpp - The objects of the MC layer, for one file ----------===//

#include "MCSession.h"
#include "AsmParser/PISAAsmParser.h"
#include "Disassembler/PISADisassembler.h"
#include "MCTargetDesc/PISAFixups.h"
#include "MCTargetDesc/PISAMCTargetDesc.h"
#include "PISAImageStreamer.h"
#include "llvm/Support/FormattedStream.h"
#include "llvm/Support/MemoryBuffer.h"

extern "C" {
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Text.h"
}

using namespace llvm;
using namespace rpl;

constexpr unsigned MaxMessages = 20;
constexpr StringLiteral NoTriple = "unknown";

static const Target &registeredTarget() {
  if (!getThePISATarget().hasMCAsmBackend()) {
    registerPISATargetMC();
    registerPISACodeEmitter();
    registerPISAAsmBackend();
    registerPISADisassembler();
  }
  return getThePISATarget();
}

MCSession::MCSession(const char *Name)
    : Name(Name), PISA(registeredTarget()),
      Registers(PISA.createMCRegInfo(NoTriple)),
      Instructions(PISA.createMCInstrInfo()),
      AsmInfo(PISA.createMCAsmInfo(*Registers, NoTriple, Options)),
      Subtarget(PISA.createMCSubtargetInfo(NoTriple, "generic", "")),
      Context(Triple(NoTriple), AsmInfo.get(), Registers.get(), Subtarget.get(),
              &Sources, &Options) {
  Options.AsmVerbose = true; // An encoding is shown in a comment.
  Context.setDiagnosticHandler([this](const SMDiagnostic &Diagnostic,
                                      auto &&...) { report(Diagnostic); });
}

void MCSession::report(const SMDiagnostic &Diagnostic) {
  bool IsError = Diagnostic.getKind() == SourceMgr::DK_Error;
  if ((IsError ? Errors++ : Warnings++) >= MaxMessages)
    return;
  RplPlace Place = {};
  Place.file = Name;
  if (Diagnostic.getLoc().isValid()) {
    Place.line = Diagnostic.getLineNo();
    Place.column = Diagnostic.getColumnNo() + 1;
    Place.line_text =
        Diagnostic.getLoc().getPointer() - Diagnostic.getColumnNo();
  }
  rpl_report(IsError ? RPL_ERROR : RPL_WARNING, Place, "%s",
             Diagnostic.getMessage().str().c_str());
}

std::unique_ptr<MCAsmBackend> MCSession::createBackend() const {
  return std::unique_ptr<MCAsmBackend>(
      PISA.createMCAsmBackend(*Subtarget, *Registers, Options));
}

std::unique_ptr<MCCodeEmitter> MCSession::createEmitter() {
  return std::unique_ptr<MCCodeEmitter>(
      PISA.createMCCodeEmitter(*Instructions, Context));
}

std::unique_ptr<MCStreamer> MCSession::createImageStreamer(RplImage &Image) {
  return createPISAImageStreamer(Context, createBackend(), createEmitter(),
                                 Image);
}

std::unique_ptr<MCStreamer> MCSession::createTextStreamer(raw_ostream &OS,
                                                          bool ShowsEncoding) {
  return std::unique_ptr<MCStreamer>(PISA.createAsmStreamer(
      Context, std::make_unique<formatted_raw_ostream>(OS),
      PISA.createMCInstPrinter(Triple(NoTriple), /*SyntaxVariant=*/0, *AsmInfo,
                               *Instructions, *Registers),
      ShowsEncoding ? createEmitter() : nullptr,
      ShowsEncoding ? createBackend() : nullptr));
}

bool MCSession::parse(const char *Text, MCStreamer &Out) {
  RplArena Arena = {};
  std::unique_ptr<MemoryBuffer> Source =
      MemoryBuffer::getMemBufferCopy(rpl_with_ascii_spaces(&Arena, Text), Name);
  rpl_arena_free(&Arena);
  StringRef Lines = Source->getBuffer();
  Sources.AddNewSourceBuffer(std::move(Source), SMLoc());

  parsePAL(Lines, Out, *Instructions);
  // A line with an error made no word, so the addresses after it are wrong.
  if (!Errors)
    Out.finish();
  if (Errors > MaxMessages)
    rpl_error(Name, "too many errors; stopping here");
  return !Errors;
}
